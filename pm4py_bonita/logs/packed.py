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
