"""Find the parallel blocks of a log: those that describe it in the fewest bits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from pm4py_bonita.logs.packed import Flags, Floats, Packed
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Level
from pm4py_bonita.mining.tuned.description_length import Appraisal, appraise, follows_matrix
from pm4py_bonita.mining.tuned.folding import fold
from pm4py_bonita.mining.tuned.proposals import (
    Branches,
    around_pair,
    chained,
    relations,
    strongest_pairs,
    variations,
    whole_groups,
)
from pm4py_bonita.mining.tuned.sample import sampled

_SAMPLE_EVENTS = 6_000
_WORK_PER_ACTIVITY = 60_000  # work is counted in events read
_WORK_PER_APPRAISAL = 2_000
_SEEDING = 0.4  # the share of the work that goes to first guesses
_RIVALS = 3
_CLIMBS_PER_PLACE = 3
_DEEPEST = 6


@dataclass(frozen=True)
class Nest:
    """A block, the blocks nested in its branches, and the bits that they save together."""

    block: Block
    inner: dict[Level, tuple[Block, ...]]
    saving: float


def blocks_of(nests: Iterable[Nest], level: Level = TOP) -> dict[Level, tuple[Block, ...]]:
    blocks = {level: tuple(sorted(nest.block for nest in nests))}
    for nest in nests:
        blocks |= nest.inner
    return blocks


def nests_in(log: Packed, cases: float, rivals: int = _RIVALS, depth: int = 0) -> list[Nest]:
    """The outermost blocks, which share no activity, the best first.

    A branch is priced as a flat graph, which wrongs a block with blocks inside. So the closest
    `rivals` are each searched to the bottom before one of them is chosen.
    """
    if not len(log.events) or depth > _DEEPEST:
        return []
    log = sampled(log, _SAMPLE_EVENTS)
    pool, favourites = _candidates(log, cases)

    @cache
    def nest(found: Appraisal) -> Nest:
        inner: dict[Level, tuple[Block, ...]] = {}
        saving = found.saving
        for branch, own in zip(found.block.branches, fold(log, found.block)[1], strict=True):
            if len(branch) > 1:
                below = nests_in(own, cases, rivals - 1, depth + 1)
                inner |= blocks_of(below, branch)
                saving += sum(each.saving for each in below)
        return Nest(found.block, inner, saving)

    chosen = []
    while pool:
        contested = [found for found in pool if _overlap(found, pool[0])]
        choices = [_disjoint([first, *pool]) for first in contested[:30]]
        choices.sort(key=lambda choice: -sum(found.saving for found in choice))
        del choices[max(1, rivals) :]
        if rivals > 0:
            choices += [_disjoint([first, *pool]) for first in favourites if first in contested]
        winner = max(choices, key=lambda choice: sum(nest(found).saving for found in choice))[0]
        chosen.append(nest(winner))
        pool = [found for found in pool if not _overlap(found, winner)]
    return chosen


def _overlap(one: Appraisal, other: Appraisal) -> bool:
    return not one.block.activities.isdisjoint(other.block.activities)


def _disjoint(ranked: list[Appraisal]) -> list[Appraisal]:
    taken: list[Appraisal] = []
    for found in ranked:
        if not any(_overlap(found, earlier) for earlier in taken):
            taken.append(found)
    return taken


@dataclass
class _Appraiser:
    """Appraises each proposal once, until its work is spent."""

    log: Packed
    follows: Floats
    cases: float
    work_left: float
    seen: dict[Branches, Appraisal] = field(default_factory=dict)

    def appraisal(self, branches: Branches) -> Appraisal:
        if branches not in self.seen:
            self.work_left -= len(self.log.events) + _WORK_PER_APPRAISAL
            self.seen[branches] = appraise(self.log, self.follows, branches, self.cases)
        return self.seen[branches]

    def worth(self, branches: Branches) -> float:
        """A block that does not mix is no answer, but may be a step on the way to one."""
        if len(branches) < 2 or (self.work_left <= 0 and branches not in self.seen):
            return -np.inf
        found = self.appraisal(branches)
        return found.saving if found.mixes else found.saving - abs(found.saving) / 2

    def climb(self, branches: Branches, related: Flags) -> Branches:
        while (best := max([branches, *variations(branches, related)], key=self.worth)) != branches:
            branches = best
        return branches


def _candidates(log: Packed, cases: float) -> tuple[list[Appraisal], list[Appraisal]]:
    """Every block found that saves bits, best first, and those among them that stand out."""
    follows = follows_matrix(log, int(log.events.max()) + 1)
    views = relations(log, follows, cases)
    related = views[0] | views[-1]
    work = _WORK_PER_ACTIVITY * max(12, np.count_nonzero(related.any(axis=0)))
    appraiser = _Appraiser(log, follows, cases, work)

    favourites = [group for view in views for group in whole_groups(view) if len(group) > 1]
    seeds = sorted(favourites, key=appraiser.worth)
    for a, b in strongest_pairs(follows, views[-1]):
        if appraiser.work_left < work * (1 - _SEEDING):
            break
        options = [((a,), (b,)), *(around_pair(view, a, b) for view in views if view[a, b])]
        seeds.append(max(options, key=appraiser.worth))
    tried = [appraiser.seen[seed] for seed in dict.fromkeys(seeds) if seed in appraiser.seen]
    peaks: list[Appraisal] = []
    for seed in sorted(tried, key=lambda found: (found.pays, found.saving), reverse=True):
        if sum(_overlap(seed, peak) for peak in peaks) < _CLIMBS_PER_PLACE:
            peaks.append(appraiser.appraisal(appraiser.climb(seed.block.branches, related)))

    # A plain block is preferred to one whose branches wait for each other.
    plain = {chained(found.block) for found in appraiser.seen.values() if found.pays}
    pool = [found for found in map(appraiser.appraisal, sorted(plain)) if found.pays]
    pool.sort(key=lambda found: -found.saving)
    standing_out = {*favourites, *(chained(peak.block) for peak in peaks)}
    return pool, [found for found in pool if found.block.branches in standing_out]
