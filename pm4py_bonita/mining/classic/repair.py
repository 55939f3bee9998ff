"""An addition to the paper: make the model sound by dropping as few concurrent pairs as it can.

Without parallel gateways a model is sound whenever each node is on a path from start to end.
The repair starts from there, and takes back each piece of concurrency that leaves it sound.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.classic.repair_edges import (
    Stray,
    plausible_pairs,
    with_orders,
    without_strays,
)
from pm4py_bonita.mining.classic.step4_branching import branching_parallel
from pm4py_bonita.mining.digraph import both_ways, neighbours
from pm4py_bonita.mining.edges import Edge, Pair, pair_of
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
        or _regained(trials, plausible_pairs(filtered, evidence))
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

    def keeping(self, pairs: frozenset[Pair], strays: Mapping[Pair, list[Stray]]) -> Mined | None:
        """The sound model, if there is one, with these pairs parallel and the others given up."""
        while True:
            in_the_way = [stray for pair in pairs for stray in strays.get(pair, ())]
            edges = without_strays(self.filtered.keys(), in_the_way)
            mined = self.build(with_orders(edges, self._given_up(pairs), self.follows), pairs)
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


def _regained(trials: _Trials, strays: Mapping[Pair, list[Stray]]) -> Mined | None:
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
