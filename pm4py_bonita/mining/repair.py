"""Past the paper: a sound model, at the price of as little concurrency as can be found.

Without parallel gateways a model is sound whenever each node is on a path from start to end.
The repair starts from there, and takes back each piece of concurrency that leaves it sound.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from dataclasses import dataclass, replace

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.branching import branching_parallel
from pm4py_bonita.mining.concurrency import Pair, pair_of
from pm4py_bonita.mining.digraph import Neighbours, both_ways, neighbours, reachable
from pm4py_bonita.mining.directly_follows import END, START, Edge
from pm4py_bonita.mining.mined import Mined

# The model of a filtered graph and its parallel pairs, or None where that is not sound.
Build = Callable[[Set[Edge], Set[Pair]], Mined | None]


@dataclass(frozen=True)
class _Stray:
    """An edge into or out of one parallel branch alone, and the one that the other branch lacks."""

    edge: Edge
    counterpart: Edge


@dataclass(frozen=True)
class _Solution:
    edges: Set[Edge]
    mined: Mined


def sound_model(
    build: Build, follows: Counter[Edge], filtered: Counter[Edge], evidence: Mapping[Pair, int]
) -> Mined:
    """The paper's model where that is sound, and else a repaired one."""
    mined = build(filtered.keys(), evidence.keys())
    best = _Solution(filtered.keys(), mined) if mined else _regained(build, filtered, evidence)
    given_up = evidence.keys() - best.mined.parallel
    return _in_commoner_order(build, best, given_up, follows)


def with_fewer_overlaps(variants: Variants, mined: Mined) -> Variants:
    """Forget the rarer half of the overlaps that the model does not show.

    They must leave no mark on the edges, and without them the commoner half may find a place.
    """
    unshown = sorted(variants.overlaps.keys() - mined.parallel)
    unshown.sort(key=variants.overlaps.__getitem__, reverse=True)
    forgotten = set(unshown[len(unshown) // 2 :])
    overlaps = {pair: n for pair, n in variants.overlaps.items() if pair not in forgotten}
    return replace(variants, overlaps=overlaps)


def _regained(build: Build, filtered: Counter[Edge], evidence: Mapping[Pair, int]) -> _Solution:
    """Add groups of parallel pairs to a model that has none, the best attested first."""
    strays = _plausible_pairs(filtered, evidence)
    untried = _groups(filtered.keys(), {pair: evidence[pair] for pair in strays})
    best = None
    edges: Set[Edge] = filtered.keys()
    parallel: Set[Pair] = frozenset()
    while untried:
        refused, before = [], parallel
        for group in untried:
            if group <= parallel:
                continue
            mended = _mended(edges, [stray for pair in group for stray in strays[pair]])
            mined = build(mended, parallel | group)
            # No edge is touched for the sake of a pair that the model then does not show.
            if mined and mined.parallel > parallel and (mended == edges or group <= mined.parallel):
                best, edges, parallel = _Solution(mended, mined), mended, mined.parallel
            else:
                refused.append(group)
        # A group may fit once its neighbours are in.
        gained = {activity for pair in parallel - before for activity in pair}
        untried = [group for group in refused if any(gained.intersection(p) for p in group)]
    if best:
        return best
    mined = build(edges, parallel)
    assert mined, "a connected graph of choices is sound"
    return _Solution(edges, mined)


def _plausible_pairs(
    filtered: Counter[Edge], evidence: Mapping[Pair, int]
) -> dict[Pair, list[_Stray]]:
    """The pairs that were seen at least as often as their stray edges, each with those edges.

    This spares the search nearly all the pairs of a large and tangled log.
    """
    successors, predecessors = neighbours(filtered)
    pairs = sorted(evidence)
    while True:
        partners = both_ways(pairs)
        kept = {}
        for pair in pairs:
            strays = [
                stray
                for a, b in (pair, pair[::-1])
                for stray in (
                    *(_Stray((a, x), (b, x)) for x in _unshared(a, b, successors, partners)),
                    *(_Stray((x, a), (x, b)) for x in _unshared(a, b, predecessors, partners)),
                )
            ]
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


def _groups(edges: Set[Edge], evidence: Mapping[Pair, int]) -> list[frozenset[Pair]]:
    """Pairs that may stand or fall together: whole regions first, then two branches at a time."""
    partners = both_ways(evidence)
    successors, _ = neighbours(edges)
    regions, couples = [], []
    for a, b in sorted(branching_parallel(edges, evidence), key=lambda pair: -evidence[pair]):
        region = reachable([a], partners)
        regions.append(frozenset(pair for pair in evidence if pair[0] in region))
        one = reachable([a], successors, within=partners[b])
        other = reachable([b], successors, within=partners[a])
        couples.append(frozenset(evidence.keys() & {pair_of(x, y) for x in one for y in other}))
    return list(dict.fromkeys(regions + couples))


def _mended(edges: Set[Edge], strays: list[_Stray]) -> Set[Edge]:
    """Leave the stray edges out. Where an activity hangs on them, give each branch one instead."""
    if not strays:
        return edges
    fewer = edges - {stray.edge for stray in strays}
    successors, predecessors = neighbours(fewer)
    connected = reachable([START], successors) & reachable([END], predecessors)
    if all(connected.issuperset(stray.edge) for stray in strays):
        return fewer
    return edges | {stray.counterpart for stray in strays}


def _in_commoner_order(
    build: Build, best: _Solution, given_up: Set[Pair], follows: Counter[Edge]
) -> Mined:
    """Let each pair that the model does not run in parallel at least run in its commoner order."""
    orders = sorted(
        {max(pair, pair[::-1], key=follows.__getitem__) for pair in given_up} & follows.keys(),
        key=lambda order: (-follows[order], order),
    )
    batches = [orders]
    for batch in batches:
        edges = set(best.edges)
        restored = list(_restore(edges, batch, follows))
        if not restored:
            continue
        mined = build(edges, best.mined.parallel)
        if mined and mined.parallel >= best.mined.parallel:
            best = _Solution(edges, mined)
        elif len(restored) > 1:
            batches += [restored[: len(restored) // 2], restored[len(restored) // 2 :]]
    return best.mined


def _restore(edges: set[Edge], orders: list[Edge], follows: Counter[Edge]) -> Iterator[Edge]:
    """Put each `a, b` into `edges` unless a path leads that way already, and yield those put in.

    The rarer order `b, a` also left a way in to `b` and a way out of `a`. They go, if it accounts
    for all their use and the new edge gives a way around.
    """
    successors, predecessors = neighbours(edges)
    for a, b in orders:
        if b in successors[a] or successors[a] & predecessors[b] or b in reachable([a], successors):
            continue
        echoes = [(x, b) for x in predecessors[a] & predecessors[b] - {a, b}]
        echoes += [(a, x) for x in successors[a] & successors[b] - {a, b}]
        for source, target in echoes:
            if follows[source, target] <= follows[b, a]:
                edges.remove((source, target))
                successors[source].remove(target)
                predecessors[target].remove(source)
        edges.add((a, b))
        successors[a].add(b)
        predecessors[b].add(a)
        yield a, b
