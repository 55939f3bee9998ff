"""Step 2, continued: the directly-follows graph without the edges that concurrency explains."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Set

from pm4py_bonita.logs.variants import Trace, Variants
from pm4py_bonita.mining.classic.step2_concurrency import Concurrency
from pm4py_bonita.mining.digraph import Neighbours, both_ways, neighbours
from pm4py_bonita.mining.edges import END, START, Edge, pair_of
from pm4py_bonita.model.reachability import reachable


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
