"""Traces as flat arrays, the form that compiled loops work on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# With two axes, or three. Only Numba tells these from the above.
IntTable = NDArray[np.int64]
FloatTable = NDArray[np.float64]
FlagTable = NDArray[np.bool_]
IntCube = NDArray[np.int64]


@dataclass(frozen=True)
class Packed:
    """Trace `i` is `events[bounds[i]:bounds[i + 1]]`, and stands for `weights[i]` cases."""

    events: Ints
    bounds: Ints
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def cases(self) -> float:
        return float(self.weights.sum())

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    @cached_property
    def owners(self) -> Ints:
        """The trace that each event belongs to."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def longest(self) -> int:
        return int(self.lengths.max(initial=0))

    @cached_property
    def symbols(self) -> list[int]:
        """The codes that occur, in order."""
        return np.bincount(self.events).nonzero()[0].tolist()

    @cached_property
    def activities(self) -> int:
        """One more than the highest code."""
        return int(self.events.max(initial=-1)) + 1

    @cached_property
    def weighted_events(self) -> float:
        """The events of all cases."""
        return float(self.lengths @ self.weights)

    @cached_property
    def cases_per_activity(self) -> Floats:
        keys = np.sort(self.owners * self.activities + self.events)
        owners, events = np.divmod(keys[np.diff(keys, prepend=-1) > 0], self.activities or 1)
        return np.bincount(events, self.weights[owners], self.activities).astype(np.float64)

    @cached_property
    def events_per_activity(self) -> Floats:
        return np.bincount(self.events, self.weights[self.owners]).astype(np.float64)

    def pairs(self, terminal: int) -> tuple[Ints, Ints, Ints]:
        """Each event, the next, and their trace. `terminal` stands for the start and the end."""
        sources, targets = np.full((2, len(self.events) + len(self)), terminal)
        places = np.arange(len(self.events)) + self.owners
        sources[places + 1] = targets[places] = self.events
        return sources, targets, np.repeat(np.arange(len(self)), self.lengths + 1)

    def spans(self, activities: int) -> tuple[IntTable, IntTable]:
        """By trace and activity, the first event and the last. With none, first > last."""
        places, cells = np.arange(len(self.events)), self.owners * activities + self.events
        first, last = (
            np.full(len(self) * activities, len(places)),
            np.full(len(self) * activities, -1),
        )
        np.minimum.at(first, cells, places)
        np.maximum.at(last, cells, places)
        return first.reshape(-1, activities), last.reshape(-1, activities)

    def with_events(self, events: Ints, kept: Flags) -> Packed:
        """The same traces with other events in their places, of which only some are kept."""
        lengths = np.bincount(self.owners[kept], minlength=len(self))
        return grouped(events[kept], lengths, self.weights)

    def with_traces(self, chosen: Flags, weights: Floats) -> Packed:
        return grouped(self.events[chosen[self.owners]], self.lengths[chosen], weights[chosen])


def grouped(events: Ints, lengths: Ints, weights: Floats) -> Packed:
    return Packed(events, np.concatenate(([0], np.cumsum(lengths))), weights)


def pack(traces: Sequence[Sequence[int]], weights: Sequence[float]) -> Packed:
    return grouped(
        np.fromiter(chain.from_iterable(traces), np.int64),
        np.fromiter(map(len, traces), np.int64),
        np.array(weights, np.float64),
    )
