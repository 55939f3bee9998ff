"""An addition to the paper: update the filtered graph when a concurrent pair is kept or dropped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

from pm4py_bonita.mining.digraph import Neighbours, both_ways, neighbours
from pm4py_bonita.mining.edges import END, START, Edge, Pair
from pm4py_bonita.model.reachability import reachable


@dataclass(frozen=True)
class Stray:
    """An edge into or out of one parallel branch alone, and the one that the other branch lacks."""

    edge: Edge
    counterpart: Edge


def plausible_pairs(
    filtered: Counter[Edge], evidence: Mapping[Pair, int]
) -> dict[Pair, list[Stray]]:
    """The pairs that were seen at least as often as their stray edges, each with those edges.

    An edge is stray unless the other branch shares it, or is concurrent with its far end. So one
    pair's fall can bring down the next, and little is left of a large and tangled log's pairs.
    """
    successors, predecessors = neighbours(filtered)
    pairs = list(evidence)
    while True:
        partners = both_ways(pairs)
        kept = {}
        for pair in pairs:
            strays = []
            for a, b in (pair, pair[::-1]):
                strays += [Stray((a, x), (b, x)) for x in _unshared(a, b, successors, partners)]
                strays += [Stray((x, a), (x, b)) for x in _unshared(a, b, predecessors, partners)]
            if sum(filtered[stray.edge] for stray in strays) <= evidence[pair]:
                kept[pair] = strays
        if len(kept) == len(pairs):
            return kept
        pairs = list(kept)


def _unshared(a: int, b: int, following: Neighbours, partners: Neighbours) -> set[int]:
    """What follows `a` although it is neither beside `b` nor after the branch of `b`."""
    odd = following[a] - following[b] - partners[b]
    if odd:
        for member in reachable([b], following, within=partners[a]):
            odd -= following[member]
    return odd


def without_strays(edges: Set[Edge], strays: list[Stray]) -> Set[Edge]:
    """Leave the stray edges out. Where an activity hangs on one, add its counterpart instead."""
    if not strays:
        return edges
    mended = set(edges - {stray.edge for stray in strays})
    successors, predecessors = neighbours(mended)
    entered, left = reachable([START], successors), reachable([END], predecessors)
    for stray in strays:
        if stray.edge[0] not in left or stray.edge[1] not in entered:
            mended |= {stray.edge, stray.counterpart}
    return mended


def with_orders(edges: Set[Edge], orders: Iterable[Edge], follows: Counter[Edge]) -> set[Edge]:
    """Put each order `a, b` back, unless a path leads that way already.

    The order `b, a` also left a way in to `b` and a way out of `a`. They go where it accounts for
    all their use, since the new edge gives a way around them.
    """
    successors, predecessors = neighbours(edges)
    for a, b in orders:
        if successors[a] & predecessors[b] or b in reachable([a], successors):
            continue
        echoes = [(x, b) for x in predecessors[a] & predecessors[b] - {a, b}]
        echoes += [(a, x) for x in successors[a] & successors[b] - {a, b}]
        for source, target in echoes:
            if follows[source, target] <= follows[b, a]:
                successors[source].remove(target)
                predecessors[target].remove(source)
        successors[a].add(b)
        predecessors[b].add(a)
    return {(source, target) for source, targets in successors.items() for target in targets}
