"""Find the parallel blocks of a log: those that describe it in the fewest bits.

A branch is priced as a flat graph, which wrongs a block that has blocks inside. So close rivals
for one place are each searched to the bottom before one of them is chosen.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Level
from pm4py_bonita.mining.tuned.candidates import Appraiser, candidates
from pm4py_bonita.mining.tuned.description_length import Appraisal
from pm4py_bonita.mining.tuned.folding import fold
from pm4py_bonita.mining.tuned.proposals import mergers
from pm4py_bonita.mining.tuned.sample import sampled

_CONTENDERS = 30
_MOST_BRANCHES_TO_MERGE = 5
_DEEPEST = 8


@dataclass(frozen=True)
class Effort:
    """Work is counted in events read."""

    sample_events: int
    work_per_activity: float  # for the candidates of the top level
    work_for_rivals: float  # when it is spent, the best flat price decides
    climbs: int  # from so many first guesses that share activities
    rivals: int  # at the top level; one fewer at each level below
    merges: bool  # whether a winner's branches are tried two as one


QUICK = Effort(4_500, work_per_activity=5e4, work_for_rivals=4e6, climbs=2, rivals=2, merges=False)
THOROUGH = Effort(
    15_000, work_per_activity=5e5, work_for_rivals=3e7, climbs=4, rivals=3, merges=True
)


@dataclass(frozen=True)
class Nest:
    """A block, the blocks nested in its branches, and the bits that they save together."""

    block: Block
    inner: dict[Level, list[Nest]]  # by branch
    saving: float

    def opened(self) -> list[Nest]:
        """What is left to try where this block is given up."""
        return [nest for nests in self.inner.values() for nest in nests]


def blocks_of(nests: Sequence[Nest], level: Level = TOP) -> dict[Level, tuple[Block, ...]]:
    blocks = {level: tuple(sorted(nest.block for nest in nests))}
    for nest in nests:
        for branch, below in nest.inner.items():
            blocks |= blocks_of(below, branch)
    return blocks


def nests_in(log: Packed, effort: Effort) -> list[Nest]:
    """The outermost blocks, which share no activity, the best first."""
    return _Finder(effort, log.cases).nests(log, depth=0)


@dataclass
class _Finder:
    effort: Effort
    cases: float
    spent: float = 0  # below the top level
    known: dict[tuple[bytes, bytes], list[Nest]] = field(default_factory=dict)

    def nests(self, log: Packed, depth: int) -> list[Nest]:
        if not len(log.events) or depth > _DEEPEST:
            return []
        appraiser = Appraiser(sampled(log, self.effort.sample_events), self.cases)
        work = max(QUICK.work_per_activity, self.effort.work_per_activity / 3**depth)
        pool, favourites = candidates(appraiser, work, self.effort.climbs)
        self.spent += appraiser.spent if depth else 0
        nest = cache(partial(self._nest, appraiser.log, depth))
        chosen = []
        while pool:
            best, *others = _choices(pool, favourites, self.effort.rivals - depth)
            for other in others:
                if self._affords_rivals() and _saving(other, nest) > _saving(best, nest):
                    best = other
            winner = best[0]
            if self.effort.merges and depth < 2:
                winner = self._merged(winner, appraiser, nest)
            chosen.append(nest(winner))
            pool = [found for found in pool if not found.overlaps(winner)]
        return chosen

    def _affords_rivals(self) -> bool:
        return self.spent < self.effort.work_for_rivals

    def _nest(self, log: Packed, depth: int, found: Appraisal) -> Nest:
        inner: dict[Level, list[Nest]] = {}
        saving = found.saving
        for branch, own in zip(found.block.branches, fold(log, found.block)[1], strict=True):
            if len(branch) > 1:
                key = (own.events.tobytes(), own.bounds.tobytes())  # rivals share many branches
                if key not in self.known:
                    self.known[key] = self.nests(own, depth + 1)
                inner[branch] = self.known[key]
                saving += sum(below.saving for below in self.known[key])
        return Nest(found.block, inner, saving)

    def _merged(
        self, best: Appraisal, appraiser: Appraiser, nest: Callable[[Appraisal], Nest]
    ) -> Appraisal:
        """Two branches may be one, with a block inside that holds only part of each."""
        while 2 < len(best.block.branches) <= _MOST_BRANCHES_TO_MERGE and self._affords_rivals():
            options = [f for f in map(appraiser.appraisal, mergers(best.block.branches)) if f.mixes]
            better = max([best, *options], key=lambda found: nest(found).saving)
            if better is best:
                break
            best = better
        return best


def _saving(choice: list[Appraisal], nest: Callable[[Appraisal], Nest]) -> float:
    return sum(nest(found).saving for found in choice)


def _choices(
    pool: list[Appraisal], favourites: list[Appraisal], rivals: int
) -> list[list[Appraisal]]:
    """The best block and its rivals, each with the blocks that it leaves room for."""
    contenders = [found for found in pool if found.overlaps(pool[0])]
    choices = [_disjoint([first, *pool]) for first in contenders[:_CONTENDERS]]
    choices.sort(key=lambda choice: -sum(found.saving for found in choice))
    if rivals <= 0:
        return choices[:1]
    standing_out = [_disjoint([first, *pool]) for first in favourites if first in contenders]
    return choices[:1] + standing_out + choices[1:rivals]


def _disjoint(ranked: list[Appraisal]) -> list[Appraisal]:
    taken: list[Appraisal] = []
    for found in ranked:
        if not any(map(found.overlaps, taken)):
            taken.append(found)
    return taken
