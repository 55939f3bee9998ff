"""Choose edges by replay: try one change at a time, and keep it when the score rises."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import inf

from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint, Level
from pm4py_bonita.mining.tuned.goals import Goal
from pm4py_bonita.mining.tuned.moves import Move, moved, moves_for
from pm4py_bonita.mining.tuned.states import is_too_wide
from pm4py_bonita.mining.tuned.steps import Counts
from pm4py_bonita.mining.tuned.trial import Bench, Trial, at_best, replay

_PATIENCE = 8  # a move that lost `d` gets another try when the score has risen by this many `d`
_WORTH_A_ROUND = 0.003  # after a round of moves that gains less, the next seldom gains at all
_WORK_PER_EDGE = 20  # to make a move, in the units of `Trial.work`


@dataclass
class Search:
    """A bench and a budget. Work is counted, never timed, so that results repeat."""

    bench: Bench
    budget: float
    advance: Callable[[float], object]  # told each share of the budget as it is spent
    spent: float = 0

    def attempt(self, blueprint: Blueprint) -> Trial | None:
        """Replay the blueprint, unless it cannot be or leaves out a required activity."""
        if (
            not all(blueprint.edges[level] for level in blueprint.levels)
            or not self.bench.required <= blueprint.activities()
            or any(blueprint.may_be_empty(b) for own in blueprint.blocks.values() for b in own)
            or any(is_too_wide(blueprint, block) for block in blueprint.blocks.get(TOP, ()))
        ):
            return None
        trial = replay(blueprint, self.bench)
        self.spent += trial.work
        self.advance(trial.work / self.budget)
        return trial

    def best_of(self, blueprints: Iterable[Blueprint], goal: Goal) -> Trial | None:
        distinct: list[Blueprint] = []
        for blueprint in blueprints:
            if blueprint not in distinct:
                distinct.append(blueprint)
        return max(filter(None, map(self.attempt, distinct)), key=goal, default=None)

    def climb(
        self,
        best: Trial,
        goal: Goal,
        counts: Mapping[Level, Counts],
        share: float = 1.0,
        allowed: Callable[[Move], bool] = lambda move: True,
    ) -> Trial:
        """Make `allowed` moves while they help, until `share` of the remaining work is spent."""
        limit = self.spent + share * (self.budget - self.spent)
        score, before = goal(best), -inf
        retry_at: dict[Move, float] = {}
        while score > before + _WORTH_A_ROUND and self.spent < limit:
            before = score
            for move, mends in moves_for(best.blueprint, self.bench.log, best.matched, counts):
                if self.spent >= limit:
                    break
                if retry_at.get(move, score) > score or not allowed(move):
                    continue
                trial = self._after(best, move, mends, goal)
                gain = goal(trial) - score if trial else 0.0
                if trial and gain > 1e-9:
                    best, score = trial, score + gain
                else:
                    retry_at[move] = score - _PATIENCE * gain + 1e-9
        return best

    def _after(self, best: Trial, move: Move, mends: float, goal: Goal) -> Trial | None:
        """The trial of the move, or a guess at it where even a hopeful guess is no gain."""
        self.spent += _WORK_PER_EDGE * len(best.blueprint.edges[move.level])
        changed = moved(best.blueprint, move)
        if changed == best.blueprint:
            return None
        if mends and goal(guess := at_best(best, changed, self.bench, mends)) <= goal(best):
            return guess
        return self.attempt(changed)
