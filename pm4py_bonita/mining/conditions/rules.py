"""Whether guards make a net state a rule that the log refutes.

A net states a rule if all its runs obey it: always a, once a, a needs b, a excludes b, a before b.
Sets of activities are bit masks here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain
from operator import and_, or_

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.guards.states import States

Step = tuple[int, int, int]  # from a state, by the bit of an activity or 0, to a state
Places = NDArray[np.int64]


class Statements:
    """What a sound net says of all its runs."""

    def __init__(self, states: States, activities: Sequence[str]) -> None:
        assert states.end is not None
        bit: dict[str | None, int] = {name: 1 << code for code, name in enumerate(activities)}
        steps = [(state, bit.get(label, 0), to) for state, label, to in states.steps]
        backwards = [(to, own, state) for state, own, to in steps]
        surely_before = _on_paths(0, steps, states.count, and_)
        surely_after = _on_paths(states.end, backwards, states.count, and_)
        maybe_after = _on_paths(states.end, backwards, states.count, or_)
        self.always = surely_after[0]
        self.needs: dict[int, int] = {}
        self.followers: dict[int, int] = {}
        for state, own, to in steps:
            if own:
                a = own.bit_length() - 1
                self.needs[a] = self.needs.get(a, -1) & (surely_before[state] | surely_after[to])
                self.followers[a] = self.followers.get(a, 0) | maybe_after[to]


def _on_paths(
    root: int, steps: Iterable[Step], count: int, combine: Callable[[int, int], int]
) -> dict[int, int]:
    """For each state, the activities on every path (`and_`) or any path (`or_`) from the root."""
    leaving: list[list[Step]] = [[] for _ in range(count)]
    for step in steps:
        leaving[step[0]].append(step)
    found, queue, queued = {root: 0}, [root], {root}
    for state in queue:
        queued.remove(state)
        for _, own, to in leaving[state]:
            offer = found[state] | own
            if (merged := combine(found.get(to, offer), offer)) != found.get(to):
                found[to] = merged
                if to not in queued:
                    queued.add(to)
                    queue.append(to)
    return found


class Refutations:
    """How far the whole log disagrees with a rule."""

    def __init__(self, variants: Variants) -> None:
        self._events = np.fromiter(chain.from_iterable(variants.traces), np.int32)
        self._ends = np.fromiter(map(len, variants.traces), np.int64).cumsum()
        self._cases = np.array(variants.counts)
        self._spans = cache(self._find_spans)

    def _find_spans(self, activity: int) -> tuple[Places, Places]:
        """By trace, the activity's first event and its last. Both are -1 where it has none."""
        events = np.flatnonzero(self._events == activity)
        stops = np.searchsorted(events, self._ends)
        starts = np.concatenate([[0], stops[:-1]])
        padded, has = np.append(events, -1), starts < stops
        return np.where(has, padded[starts], -1), np.where(has, padded[stops - 1], -1)

    def of_new_rules(self, old: Statements, new: Statements) -> Iterator[float]:
        """For each rule that only `new` states, the share of the cases concerned that break it."""

        def has(activity: int) -> NDArray[np.bool_]:
            return self._spans(activity)[0] >= 0

        def share(breaking: NDArray[np.bool_], *concerned: NDArray[np.bool_]) -> float:
            fewest = min((self._cases @ own for own in concerned), default=self._cases.sum())
            return float(self._cases @ breaking / max(1, fewest))

        for a in _members(new.always & ~old.always):
            yield share(~has(a))
        for a, followers in new.followers.items():
            for b in _members(new.needs[a] & ~old.needs[a] & ~(1 << a)):
                yield share(has(a) & ~has(b), has(a))
            for b in _members(old.followers[a] & ~followers):
                both = has(a) & has(b)
                if a == b or new.followers[b] >> a & 1:  # once a, or b before a
                    yield share(both & (self._spans(a)[0] < self._spans(b)[1]), both)
                else:
                    yield share(both, has(a), has(b))


def _members(activities: int) -> Iterator[int]:
    return (code for code in range(activities.bit_length()) if activities >> code & 1)
