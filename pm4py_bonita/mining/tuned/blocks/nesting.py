"""Find the parallel blocks of a log: those that describe it in the fewest bits.

A branch is priced as a flat graph, which wrongs a block that has blocks inside. So close rivals
for one place are each searched to the bottom before one of them is chosen.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.tuned.blocks.block import Block
from pm4py_bonita.mining.tuned.blocks.candidates import appraiser_for, candidates
from pm4py_bonita.mining.tuned.blocks.folding import fold
from pm4py_bonita.mining.tuned.blocks.savings import Appraisal

# Bounds on work, which is counted in events read.
_WORK_FOR_RIVALS = 4e6  # when it is spent, the best flat price decides
_CONTENDERS = 30
_RIVALS = 2  # at the top level; one fewer at each level below
_DEEPEST = 8


@dataclass(frozen=True)
class Nest:
    """A block, the blocks nested in its branches, and the bits that they save together."""

    block: Block
    inner: tuple[tuple[Nest, ...], ...]  # by branch
    saving: float = field(default=0.0, compare=False)


def plain(block: Block) -> Nest:
    return Nest(block, ((),) * len(block.branches))


def nests_in(log: Packed, effort: int = 1) -> list[Nest]:
    """The outermost blocks, which share no activity, the best first."""
    return _Finder(log.cases, effort).nests(log, depth=0)


@dataclass
class _Finder:
    cases: float
    effort: int  # a multiple of the usual work, for the top level
    spent: float = 0  # below the top level
    known: dict[tuple[bytes, bytes], list[Nest]] = field(default_factory=dict)

    def nests(self, log: Packed, depth: int) -> list[Nest]:
        if not len(log.events) or depth > _DEEPEST:
            return []
        appraiser = appraiser_for(log, self.cases)
        pool, favourites = candidates(appraiser, 1 if depth else self.effort)
        self.spent += appraiser.spent if depth else 0
        nest = cache(partial(self._nest, appraiser.log, depth))
        chosen = []
        while pool:
            best, *others = _choices(pool, favourites, _RIVALS - depth)
            for other in others:
                if self.spent < _WORK_FOR_RIVALS and _saving(other, nest) > _saving(best, nest):
                    best = other
            winner = best[0]
            chosen.append(nest(winner))
            pool = [found for found in pool if not found.overlaps(winner)]
        return chosen

    def _nest(self, log: Packed, depth: int, found: Appraisal) -> Nest:
        inner = []
        for branch, own in zip(found.block.branches, fold(log, found.block)[1], strict=True):
            key = (own.events.tobytes(), own.bounds.tobytes())  # rivals share many branches
            if key not in self.known:
                self.known[key] = self.nests(own, depth + 1) if len(branch) > 1 else []
            inner.append(tuple(self.known[key]))
        saving = found.saving + sum(below.saving for nests in inner for below in nests)
        return Nest(found.block, tuple(inner), saving)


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
