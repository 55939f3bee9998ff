"""Improve first guesses at parallel blocks, one activity at a time, by the bits that they save."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import chain

import numpy as np

from pm4py_bonita.mining.packed import Flags, Floats, Packed
from pm4py_bonita.mining.tuned.blocks.folding import Block, Branch, Branches
from pm4py_bonita.mining.tuned.blocks.proposals import (
    around_pair,
    branches_of,
    chained,
    relations,
    seen_in_both_orders,
    strongest_pairs,
    variations,
    whole_groups,
)
from pm4py_bonita.mining.tuned.blocks.savings import (
    EDGE_BITS,
    Appraisal,
    Runs,
    appraise,
    follows_matrix,
    runs_among,
)
from pm4py_bonita.mining.tuned.constants import BLOCK_EVENTS, BLOCK_PROPOSALS, COMMON, MOST_NOISE
from pm4py_bonita.mining.tuned.sample import sampled

# Bounds on work, which is counted in events read.
_WORK_PER_APPRAISAL = 2_000  # beside the events that it reads
_FEWEST_ACTIVITIES = 12  # a smaller process gets the work of one this large
_WORK_PER_ACTIVITY = 5e4
_CLIMBS = 2  # from so many first guesses that share activities
_SEEDING = 0.4  # the share of the work that goes to first guesses


@dataclass
class Appraiser:
    """Appraises each proposal once, and counts the work."""

    log: Packed
    cases: float
    budget: float = 0
    spent: float = 0
    seen: dict[Branches, Appraisal] = field(default_factory=dict)

    @cached_property
    def follows(self) -> Floats:
        return follows_matrix(self.log, int(self.log.events.max()) + 1)

    @cached_property
    def views(self) -> list[Flags]:
        return relations(self.log, self.follows, self.cases)

    @cached_property
    def _runs_among(self) -> Callable[[Branch], Runs]:
        """Proposals that follow each other often have the same activities."""
        return lru_cache(maxsize=64)(partial(runs_among, self.log, self.follows))

    def appraisal(self, branches: Branches) -> Appraisal:
        if branches not in self.seen:
            self.spent += len(self.log.events) + _WORK_PER_APPRAISAL
            members = tuple(sorted(chain.from_iterable(branches)))
            self.seen[branches] = appraise(
                self.log, self._runs_among(members), branches, self.cases
            )
        return self.seen[branches]

    def worth(self, branches: Branches) -> float:
        """The score to climb by. Branches that do not interleave lower it, but may lead on."""
        if len(branches) < 2 or (self.spent >= self.budget and branches not in self.seen):
            return -np.inf
        found = self.appraisal(branches)
        return found.saving if found.mixes else found.saving - abs(found.saving) / 2

    def climb(self, branches: Branches, related: Flags) -> Appraisal:
        while (best := max([branches, *variations(branches, related)], key=self.worth)) != branches:
            branches = best
        return self.appraisal(branches)


def appraiser_for(log: Packed, cases: float) -> Appraiser:
    return Appraiser(sampled(log, BLOCK_EVENTS), cases)


def paying_blocks(
    appraiser: Appraiser, effort: int, around: Set[int]
) -> tuple[list[Appraisal], list[Appraisal]]:
    """Every block found that pays, best first, and those among them that stand out.

    Each first guess holds one of the activities in `around`.
    """
    views = appraiser.views
    related = views[0] | views[-1]
    appraiser.budget = (
        effort * _WORK_PER_ACTIVITY * max(_FEWEST_ACTIVITIES, int(related.any(axis=0).sum()))
    )

    groups = [group for view in views for group in whole_groups(view) if len(group) > 1]
    groups = [group for group in groups if not all(map(around.isdisjoint, group))]
    seeds = sorted(groups, key=appraiser.worth)
    for a, b in strongest_pairs(appraiser.follows, views[-1]):
        if appraiser.spent > appraiser.budget * _SEEDING:
            break
        if a not in around and b not in around:
            continue
        options = [((a,), (b,)), *(around_pair(view, a, b) for view in views if view[a, b])]
        seeds.append(max(options, key=appraiser.worth))
    tried = [appraiser.seen[seed] for seed in dict.fromkeys(seeds) if seed in appraiser.seen]
    peaks: list[Appraisal] = []
    for seed in sorted(tried, key=lambda found: (found.pays, found.saving), reverse=True):
        if sum(map(seed.overlaps, peaks)) < _CLIMBS:
            peaks.append(appraiser.climb(seed.block.branches, related))

    # A plain block is preferred to one whose branches wait for each other.
    plain = {chained(found.block) for found in appraiser.seen.values() if found.pays}
    pool = [found for found in map(appraiser.appraisal, sorted(plain)) if found.pays]
    pool.sort(key=lambda found: -found.saving)
    standing_out = {*groups, *(chained(peak.block) for peak in peaks)}
    return pool, [found for found in pool if found.block.branches in standing_out]


def improvements(appraiser: Appraiser, branches: Branches) -> list[Appraisal]:
    """Blocks near this one that save more, the best first."""
    views = appraiser.views
    appraiser.budget = _WORK_PER_ACTIVITY * _FEWEST_ACTIVITIES
    saving = appraiser.appraisal(branches).saving
    appraiser.climb(branches, views[0] | views[-1])
    found = [f for f in appraiser.seen.values() if f.mixes and f.saving > saving]
    return sorted(found, key=lambda f: -f.saving)


def mixing_pairs(appraiser: Appraiser) -> list[Block]:
    """The smallest blocks that pay but for their four edges. In a few cases no block pays more."""
    visits = appraiser.follows[:-1].sum(axis=1)
    related = seen_in_both_orders(appraiser.follows[:-1, :-1], visits, appraiser.cases)
    pairs = strongest_pairs(appraiser.follows, related)[: 2 * BLOCK_PROPOSALS]
    found = [appraiser.appraisal(((a,), (b,))) for a, b in pairs]
    return [each.block for each in found if each.mixes and each.saving > -4 * EDGE_BITS]


def side_branches(appraiser: Appraiser, seeds: Iterable[int]) -> Iterator[Block]:
    """For each seed, the block that saves most with it on a branch beside a long stretch.

    This is for activities that can happen at almost any time. Such a block is too large to be found
    one activity at a time. So only the side branch is searched for, and the stretch follows.
    """
    for seed in seeds:
        proposals = {
            branches_of(np.flatnonzero(part).tolist() for part in (side, stretch))
            for side in _sides(appraiser.follows, seed)
            for stretch in _stretches(appraiser.follows, side)
            if stretch.any()
        }
        found = [each for each in map(appraiser.appraisal, sorted(proposals)) if each.mixes]
        if found:
            yield max(found, key=lambda each: each.saving).block


def _sides(follows: Floats, seed: int) -> Iterator[Flags]:
    """The seed, and then with each activity that mostly follows those so far.

    Only where cases come to them from one place after another, and go back to where they were.
    """
    side = np.arange(len(follows)) == seed
    arrivals = follows.sum(axis=0)
    if not _is_scattered(follows[~side, seed]):
        return
    while True:
        if _is_scattered(follows[side].sum(axis=0)[~side]):
            yield side[:-1]
        followers = ~side & (follows[side].sum(axis=0) > arrivals / 2)
        followers[-1] = False
        if not followers.any():
            return
        side = side | followers


def _is_scattered(counts: Floats) -> bool:
    return bool(counts.max(initial=0) < (1 - COMMON) * counts.sum())


def _stretches(follows: Floats, side: Flags) -> Iterator[Flags]:
    """What lies between the places of the side branch; all from the first place on; and all."""
    rest = ~side & follows[:-1].any(axis=1)
    into, out = follows[:-1, :-1] @ side * rest, side @ follows[:-1, :-1] * rest
    visits = follows[:-1].sum(axis=1)
    steps = follows[:-1, :-1] > MOST_NOISE * np.minimum.outer(visits, visits)
    steps &= np.outer(rest, rest)
    later = _closure(out > MOST_NOISE * np.minimum(visits, out.sum()), steps)
    earlier = _closure(into > MOST_NOISE * np.minimum(visits, into.sum()), steps.T)
    yield from (later & earlier, later, rest)


def _closure(found: Flags, steps: Flags) -> Flags:
    while (fresh := steps[found].any(axis=0) & ~found).any():
        found = found | fresh
    return found
