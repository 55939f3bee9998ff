"""Step 2: tell concurrent pairs from short loops, and drop the edges that concurrency explains."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, pairwise

import numpy as np

from pm4py_bonita.logs.variants import Trace, Variants
from pm4py_bonita.mining.digraph import Neighbours, both_ways, neighbours
from pm4py_bonita.mining.edges import END, START, Edge, Pair, pair_of
from pm4py_bonita.mining.packed import Ints
from pm4py_bonita.model.reachability import reachable


@dataclass(frozen=True)
class Concurrency:
    """The concurrency that a log shows. The model may not be able to draw all of it."""

    pairs: Mapping[Pair, int]  # each with how often it was seen: overlapping, or in its rarer order
    in_step: frozenset[Pair]  # the pairs that repeat together, as in a loop around both


@dataclass(frozen=True)
class _Occurrences:
    """For one activity: the traces that have it, and where it is first and last, and how often."""

    traces: Ints
    firsts: Ints
    lasts: Ints
    counts: Ints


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


def short_loops(events: Ints, trace_of: Ints) -> set[Pair]:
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


def _occurrences(events: Ints, trace_of: Ints, activities: int) -> list[_Occurrences]:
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


def filtered_graph(
    variants: Variants, follows: Counter[Edge], concurrency: Concurrency
) -> Counter[Edge]:
    """The edges that stay, with their counts. Every activity is on a path from start to end."""
    partners = both_ways(concurrency.pairs)
    if variants.overlaps:
        # Activities that overlap may always complete in one order, which hides their real
        # neighbours. So every trace is read as a partial order.
        edges: Counter[Edge] = Counter()
        for trace, count in zip(variants.traces, variants.counts, strict=True):
            for edge in causal_steps(trace, partners):
                edges[edge] += count
        return edges
    edges = Counter({e: n for e, n in follows.items() if pair_of(*e) not in concurrency.pairs})
    for activity, times in _gaps(edges.keys(), len(variants.activities), concurrency):
        trace, count = next(
            (trace, count)
            for trace, count in zip(variants.traces, variants.counts, strict=True)
            if trace.count(activity) >= times
        )
        edges |= Counter(dict.fromkeys(causal_steps(trace, partners), count))
    return edges


def causal_steps(trace: Trace, partners: Neighbours) -> Iterator[Edge]:
    """From each event to the nearest later ones that are not concurrent with it.

    >>> sorted(causal_steps((0, 1), both_ways([(0, 1)])))
    [(-1, 0), (-1, 1), (0, -2), (1, -2)]
    """
    events = (START, *trace, END)
    for position, source in enumerate(events):
        still_open: Set[int] | None = None  # what is concurrent with all that followed `source`
        for later in range(position + 1, len(events)):
            target = events[later]
            if target in partners[source]:
                continue
            if still_open is None or target in still_open:
                yield source, target
            still_open = partners[target] if still_open is None else still_open & partners[target]
            if not still_open:
                break


def _gaps(edges: Set[Edge], activities: int, concurrency: Concurrency) -> list[tuple[int, int]]:
    """The activities that the edges cannot run as often as the log does: once, or twice.

    This is what a log with only some of the interleavings leaves.
    """
    successors, predecessors = neighbours(edges)
    connected = reachable([START], successors) & reachable([END], predecessors)
    repeating = sorted({activity for pair in concurrency.in_step for activity in pair})
    return [(activity, 1) for activity in range(activities) if activity not in connected] + [
        (activity, 2)
        for activity in repeating
        if activity not in reachable(successors[activity], successors)
    ]
