"""Find the parallel blocks of a log: those that describe it in the fewest bits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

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
    sample_events: int
    work_per_activity: float  # in events read
    rivals: int  # how many blocks for one place are searched to the bottom
    merges: bool  # whether the winner's branches are tried two as one

    def one_level_down(self) -> Effort:
        """Rivals multiply with depth, so each level affords fewer."""
        work = max(QUICK.work_per_activity, self.work_per_activity / 3)
        merges = self.merges and self.rivals > 2
        return Effort(self.sample_events, work, self.rivals - 1, merges)


QUICK = Effort(sample_events=6_000, work_per_activity=60_000, rivals=2, merges=False)
THOROUGH = Effort(sample_events=15_000, work_per_activity=500_000, rivals=3, merges=True)


@dataclass(frozen=True)
class Nest:
    """A block, the blocks nested in its branches, and the bits that they save together."""

    block: Block
    inner: dict[Level, tuple[Block, ...]]
    saving: float


def blocks_of(nests: Sequence[Nest], level: Level = TOP) -> dict[Level, tuple[Block, ...]]:
    blocks = {level: tuple(sorted(nest.block for nest in nests))}
    for nest in nests:
        blocks |= nest.inner
    return blocks


def nests_in(log: Packed, cases: float, effort: Effort, depth: int = 0) -> list[Nest]:
    """The outermost blocks, which share no activity, the best first.

    A branch is priced as a flat graph, which wrongs a block that has blocks inside. So close
    rivals are each searched to the bottom before one of them is chosen.
    """
    if not len(log.events) or depth > _DEEPEST:
        return []
    log = sampled(log, effort.sample_events)
    appraiser = Appraiser(log, cases)
    pool, favourites = candidates(appraiser, effort.work_per_activity)

    @cache
    def nest(found: Appraisal) -> Nest:
        inner: dict[Level, tuple[Block, ...]] = {}
        saving = found.saving
        for branch, own in zip(found.block.branches, fold(log, found.block)[1], strict=True):
            if len(branch) > 1:
                below = nests_in(own, cases, effort.one_level_down(), depth + 1)
                inner |= blocks_of(below, branch)
                saving += sum(each.saving for each in below)
        return Nest(found.block, inner, saving)

    chosen = []
    while pool:
        choices = _choices(pool, favourites, effort.rivals)
        winner = max(choices, key=lambda choice: sum(nest(found).saving for found in choice))[0]
        if effort.merges:
            winner = _merged(winner, appraiser, lambda found: nest(found).saving)
        chosen.append(nest(winner))
        pool = [found for found in pool if not found.overlaps(winner)]
    return chosen


def _choices(
    pool: list[Appraisal], favourites: list[Appraisal], rivals: int
) -> list[list[Appraisal]]:
    """The best block and its rivals, each with the blocks that it leaves room for."""
    contenders = [found for found in pool if found.overlaps(pool[0])]
    choices = [_disjoint([first, *pool]) for first in contenders[:_CONTENDERS]]
    choices.sort(key=lambda choice: -sum(found.saving for found in choice))
    if rivals <= 0:
        return choices[:1]
    return choices[:rivals] + [_disjoint([f, *pool]) for f in favourites if f in contenders]


def _disjoint(ranked: list[Appraisal]) -> list[Appraisal]:
    taken: list[Appraisal] = []
    for found in ranked:
        if not any(map(found.overlaps, taken)):
            taken.append(found)
    return taken


def _merged(
    best: Appraisal, appraiser: Appraiser, saving: Callable[[Appraisal], float]
) -> Appraisal:
    """Two branches may be one, with a block inside that holds only part of each."""
    while 2 < len(best.block.branches) <= _MOST_BRANCHES_TO_MERGE:
        options = [f for f in map(appraiser.appraisal, mergers(best.block.branches)) if f.mixes]
        better = max(options, key=saving, default=best)
        if saving(better) <= saving(best):
            break
        best = better
    return best
