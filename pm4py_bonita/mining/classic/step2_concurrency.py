"""Step 2: which activities are concurrent, and which only take turns in a short loop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.edges import Edge, Pair

Numbers = NDArray[np.int64]


@dataclass(frozen=True)
class Concurrency:
    """The evidence in a log, before any model has had its say."""

    pairs: Mapping[Pair, int]  # each with how often it was seen: overlapping, or in its rarer order
    in_step: frozenset[Pair]  # the pairs of which both repeat, round for round


@dataclass(frozen=True)
class _Occurrences:
    """For one activity: the traces that have it, and where it is first and last, and how often."""

    traces: Numbers
    firsts: Numbers
    lasts: Numbers
    counts: Numbers


@dataclass(frozen=True)
class _Meeting:
    """How two activities behave in the cases that have both."""

    either_begins: bool  # each is the first of the two in some case
    either_ends: bool
    one_keeps_up: bool  # one of them never occurs less often than the other
    both_repeat: bool  # in one and the same case
    inseparable: bool  # no case has one without the other

    @property
    def either_order(self) -> bool:
        return self.either_begins and self.either_ends

    def is_parallel(self, short_loop: bool) -> bool:
        """Whether concurrency, rather than a loop, is why the two follow each other both ways.

        A loop of one and then the other always begins or ends with the same one. A loop around a
        choice of the two lets either outnumber the other, and lets a case do with only one.
        """
        if not short_loop:
            return self.either_begins or self.either_ends
        return self.either_order and (self.one_keeps_up or self.inseparable)


def concurrent_pairs(variants: Variants, follows: Counter[Edge]) -> Concurrency:
    """The pairs that overlap in time, or that follow each other both ways and are no mere loop."""
    two_way = {
        (a, b): min(count, follows[b, a])
        for (a, b), count in follows.items()
        if a < b and (b, a) in follows
    }
    if not two_way and not variants.overlaps:
        return Concurrency({}, frozenset())
    events = np.fromiter(chain.from_iterable(variants.traces), dtype=np.int64)
    trace_of = np.repeat(np.arange(len(variants.traces)), [len(t) for t in variants.traces])
    looped = short_loops(events, trace_of)
    occurrences = _occurrences(events, trace_of, len(variants.activities))

    @cache
    def meeting(pair: Pair) -> _Meeting:
        return _meeting(occurrences[pair[0]], occurrences[pair[1]])

    pairs = {pair for pair in two_way if meeting(pair).is_parallel(pair in looped)}
    pairs.update(variants.overlaps)
    pairs.update(pair for pair in _block_mates(pairs, occurrences) if meeting(pair).either_order)
    return Concurrency(
        {pair: two_way.get(pair, 0) + variants.overlaps.get(pair, 0) for pair in sorted(pairs)},
        frozenset(p for p in pairs if meeting(p).both_repeat and meeting(p).one_keeps_up),
    )


def short_loops(events: Numbers, trace_of: Numbers) -> set[Pair]:
    """The pairs that follow each other both ways within one trace. `events` is all the traces."""
    activities, traces = int(events.max()) + 1, int(trace_of[-1]) + 1
    a, b = events[:-1], events[1:]
    steps = (np.minimum(a, b) * activities + np.maximum(a, b)) * traces + trace_of[1:]
    # The last bit is the direction, so the two directions in one trace sort next to each other.
    steps = np.sort((steps * 2 + (a < b))[trace_of[:-1] == trace_of[1:]])
    turns = steps[1:][steps[1:] ^ steps[:-1] == 1]
    return {divmod(pair, activities) for pair in set((turns // (2 * traces)).tolist())}


def _block_mates(pairs: set[Pair], occurrences: list[_Occurrences]) -> set[Pair]:
    """The pairs that are concurrent with a third activity, all three in the very same cases.

    In a wide parallel block, it takes many cases until every two have met directly both ways.
    """
    cases = [activity.traces.tobytes() for activity in occurrences]
    partners = both_ways(pair for pair in pairs if cases[pair[0]] == cases[pair[1]])
    return {pair for mates in partners.values() for pair in combinations(sorted(mates), 2)} - pairs


def _occurrences(events: Numbers, trace_of: Numbers, activities: int) -> list[_Occurrences]:
    # Each activity's positions in the log, in rising order.
    ranked, positions = np.divmod(
        np.sort(events * len(events) + np.arange(len(events))), len(events)
    )
    traces = trace_of[positions]
    begins = np.flatnonzero(np.diff(ranked, prepend=-1) | np.diff(traces, prepend=-1))
    counts = np.diff(begins, append=len(events))
    columns = traces[begins], positions[begins], positions[begins + counts - 1], counts
    bounds = np.searchsorted(ranked[begins], np.arange(activities + 1)).tolist()
    return [
        _Occurrences(*(column[low:high] for column in columns)) for low, high in pairwise(bounds)
    ]


def _meeting(a: _Occurrences, b: _Occurrences) -> _Meeting:
    in_b = b.traces.searchsorted(a.traces)
    in_a = (b.traces.take(in_b, mode="clip") == a.traces).nonzero()[0]
    in_b, shared = in_b[in_a], len(in_a)
    a_begins = np.count_nonzero(a.firsts[in_a] < b.firsts[in_b])
    a_ends = np.count_nonzero(a.lasts[in_a] > b.lasts[in_b])
    of_a, of_b = a.counts[in_a], b.counts[in_b]
    return _Meeting(
        either_begins=bool(0 < a_begins < shared),
        either_ends=bool(0 < a_ends < shared),
        one_keeps_up=not (np.count_nonzero(of_a < of_b) and np.count_nonzero(of_a > of_b)),
        both_repeat=bool(np.count_nonzero(np.minimum(of_a, of_b) > 1)),
        inseparable=shared == len(a.traces) == len(b.traces),
    )
