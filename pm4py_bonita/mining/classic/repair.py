"""An addition to the paper: make the model sound by dropping as few concurrent pairs as it can.

Without parallel gateways a model is sound whenever each node is on a path from start to end.
The repair starts from there, and takes back each piece of concurrency that leaves it sound.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.classic.step4_branching import branching_parallel
from pm4py_bonita.mining.digraph import Neighbours, both_ways, neighbours
from pm4py_bonita.mining.edges import END, START, Edge, Pair, pair_of
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.model.reachability import reachable

# The model of a filtered graph and its parallel pairs, or None where that is not sound.
Build = Callable[[Set[Edge], Set[Pair]], Mined | None]

# The search is bounded by work, not by the clock, so that its result repeats.
MOST_EDGES_TRIED = 500_000
FEWEST_TRIALS = 20


def sound_model(
    build: Build, follows: Counter[Edge], filtered: Counter[Edge], evidence: Mapping[Pair, int]
) -> Mined:
    """The paper's model where that is sound, and else a repaired one."""
    trials = _Trials(build, follows, filtered, evidence)
    mined = (
        trials.keeping(frozenset(evidence), strays={})
        or _regained(trials, _plausible_pairs(filtered, evidence))
        or trials.keeping(frozenset(), strays={})
    )
    assert mined, "a connected graph of choices is sound"
    return mined


def with_fewer_overlaps(variants: Variants, mined: Mined) -> Variants:
    """Forget the rarer half of the overlaps that the model does not show.

    They must leave no mark on the edges, and without them the commoner half may find a place.
    """
    unshown = sorted(variants.overlaps.keys() - mined.parallel)
    unshown.sort(key=variants.overlaps.__getitem__, reverse=True)
    forgotten = set(unshown[len(unshown) // 2 :])
    overlaps = {pair: n for pair, n in variants.overlaps.items() if pair not in forgotten}
    return replace(variants, overlaps=overlaps)


@dataclass(frozen=True)
class _Trials:
    build: Build
    follows: Counter[Edge]
    filtered: Counter[Edge]
    evidence: Mapping[Pair, int]

    def keeping(self, pairs: frozenset[Pair], strays: Mapping[Pair, list[_Stray]]) -> Mined | None:
        """The sound model, if there is one, with these pairs parallel and the others given up."""
        while True:
            in_the_way = [stray for pair in pairs for stray in strays.get(pair, ())]
            edges = _without_strays(self.filtered.keys(), in_the_way)
            mined = self.build(_with_orders(edges, self._given_up(pairs), self.follows), pairs)
            if not mined or pairs <= mined.parallel:
                return mined
            pairs &= mined.parallel  # no gateway came of the others, so they are given up too

    def _given_up(self, kept: Set[Pair]) -> list[Edge]:
        """The commoner order of each other pair, unless it cuts into a weightier region."""
        weight: Counter[int] = Counter()
        for region in _regions(kept):
            total = sum(self.evidence[pair] for pair in region)
            weight.update(dict.fromkeys(chain.from_iterable(region), total))
        return [
            (a, b)
            for a, b in self._commoner_orders
            if pair_of(a, b) not in kept and self.follows[a, b] > max(weight[a], weight[b])
        ]

    @cached_property
    def _commoner_orders(self) -> list[Edge]:
        orders = [max(pair, pair[::-1], key=self.follows.__getitem__) for pair in self.evidence]
        return sorted(orders, key=self.follows.__getitem__, reverse=True)


def _regained(trials: _Trials, strays: Mapping[Pair, list[_Stray]]) -> Mined | None:
    """Add groups of pairs to a model that has none, the best attested first. None if none fits."""
    untried = deque(_groups(trials.filtered.keys(), {p: trials.evidence[p] for p in strays}))
    refused: list[frozenset[Pair]] = []
    kept: frozenset[Pair] = frozenset()
    best, stride = None, 1
    trials_left = max(FEWEST_TRIALS, MOST_EDGES_TRIED // len(trials.filtered))
    while untried and trials_left:
        # While groups fit, ever more are tried at once, so that a long process takes few trials.
        batch = [untried.popleft() for _ in range(min(stride, len(untried)))]
        if (wider := kept.union(*batch)) == kept:
            continue
        trials_left -= 1
        mined = trials.keeping(wider, strays)
        if mined and wider & mined.parallel > kept:
            gained = set(chain.from_iterable(wider & mined.parallel - kept))
            best, kept, stride = mined, wider & mined.parallel, 2 * stride
            # A group may fit now that its neighbours are in.
            untried += [group for group in refused if gained & set(chain.from_iterable(group))]
            refused = [group for group in refused if not gained & set(chain.from_iterable(group))]
        elif len(batch) > 1:
            untried.extendleft(reversed(batch))
            stride = 1
        else:
            refused += batch
            stride = 1
    return best


def _groups(edges: Set[Edge], evidence: Mapping[Pair, int]) -> list[frozenset[Pair]]:
    """Pairs that may stand or fall together: whole regions first, then two branches at a time."""
    partners = both_ways(evidence)
    successors, _ = neighbours(edges)
    regions = sorted(_regions(evidence.keys()), key=lambda pairs: -sum(evidence[p] for p in pairs))
    couples = []
    for a, b in sorted(branching_parallel(edges, evidence), key=lambda pair: -evidence[pair]):
        one = reachable([a], successors, within=partners[b])
        other = reachable([b], successors, within=partners[a])
        couples.append(frozenset(pair_of(x, y) for x in one for y in other & partners[x]))
    return list(dict.fromkeys(regions + couples))


def _regions(pairs: Set[Pair]) -> list[frozenset[Pair]]:
    """The pairs, in sets that have no activity in common."""
    partners = both_ways(pairs)
    regions = []
    placed: set[int] = set()
    for activity in sorted(partners):
        if activity not in placed:
            placed |= (members := reachable([activity], partners))
            regions.append(frozenset((a, b) for a in members for b in partners[a] if a < b))
    return regions


@dataclass(frozen=True)
class _Stray:
    """An edge into or out of one parallel branch alone, and the one that the other branch lacks."""

    edge: Edge
    counterpart: Edge


def _plausible_pairs(
    filtered: Counter[Edge], evidence: Mapping[Pair, int]
) -> dict[Pair, list[_Stray]]:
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
                strays += [_Stray((a, x), (b, x)) for x in _unshared(a, b, successors, partners)]
                strays += [_Stray((x, a), (x, b)) for x in _unshared(a, b, predecessors, partners)]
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


def _without_strays(edges: Set[Edge], strays: list[_Stray]) -> Set[Edge]:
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


def _with_orders(edges: Set[Edge], orders: Iterable[Edge], follows: Counter[Edge]) -> set[Edge]:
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
