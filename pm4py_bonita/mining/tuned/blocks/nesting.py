"""Find the parallel blocks of a log: those that describe it in the fewest bits.

A branch is priced as a flat graph, which underrates a block that has blocks inside. So where blocks
overlap and save about as much, the nested blocks of each are found before one of them is chosen.
"""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from pm4py_bonita.mining.digraph import cyclic_parts, neighbours
from pm4py_bonita.mining.packed import Packed
from pm4py_bonita.mining.tuned.blocks.folding import Block, fold
from pm4py_bonita.mining.tuned.blocks.hill_climbing import appraiser_for, paying_blocks
from pm4py_bonita.mining.tuned.blocks.savings import Appraisal
from pm4py_bonita.mining.tuned.constants import MOST_SYMBOLS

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


def flat_nest(block: Block) -> Nest:
    return Nest(block, ((),) * len(block.branches))


def nests_in(log: Packed, effort: int = 1, around: Set[int] | None = None) -> list[Nest]:
    """The outermost blocks, which share no activity, the best first.

    With `around`, they are looked for only where those activities are.
    """
    symbols = log.symbols
    if log.activities <= MOST_SYMBOLS:
        return _Finder(log.cases, effort).nests(log, 0, set(symbols) if around is None else around)
    # Only what lies on a cycle can occur in both orders. The rest stands between the runs.
    steps = zip(*(side.tolist() for side in log.pairs(-1)[:2]), strict=True)
    cyclic = sorted(set().union(*cyclic_parts(set(symbols), *neighbours(steps))))
    kept = sorted(sorted(cyclic, key=lambda a: -log.cases_per_activity[a])[: MOST_SYMBOLS - 1])
    codes = np.full(log.activities, len(kept))
    codes[kept] = range(len(kept))
    near = {code for code, symbol in enumerate(kept) if around is None or symbol in around}
    found = nests_in(Packed(codes[log.events], log.bounds, log.weights), effort, near)
    return [_renamed(nest, kept) for nest in found if len(kept) not in nest.block.activities]


def _renamed(nest: Nest, names: list[int]) -> Nest:
    branches = tuple(tuple(names[code] for code in branch) for branch in nest.block.branches)
    inner = tuple(tuple(_renamed(below, names) for below in nests) for nests in nest.inner)
    return Nest(replace(nest.block, branches=branches), inner, nest.saving)


@dataclass
class _Finder:
    cases: float
    effort: int  # a multiple of the usual work, for the top level
    spent: float = 0  # below the top level
    known: dict[tuple[bytes, bytes], list[Nest]] = field(default_factory=dict)

    def nests(self, log: Packed, depth: int, around: Set[int]) -> list[Nest]:
        if not len(log.events) or depth > _DEEPEST:
            return []
        appraiser = appraiser_for(log, self.cases)
        pool, favourites = paying_blocks(appraiser, 1 if depth else self.effort, around)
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
                self.known[key] = self.nests(own, depth + 1, set(branch)) if len(branch) > 1 else []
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
