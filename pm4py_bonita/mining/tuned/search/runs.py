"""The model runs that a candidate's alignments take, for checking the rules that they imply."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pm4py_bonita.mining.packed import Flags, Floats, Ints, Packed, grouped
from pm4py_bonita.mining.tuned.alignment.alignments import NO_EVENT, NO_SOURCE
from pm4py_bonita.mining.tuned.alignment.tables import LABEL
from pm4py_bonita.mining.tuned.constants import FEWEST_RUNS, SEEN_FROM
from pm4py_bonita.mining.tuned.rules import Rules, rules_where
from pm4py_bonita.mining.tuned.search.candidate import Candidate, remembered


@dataclass(frozen=True)
class AlignmentMoves:
    """The moves of the alignments, but for log moves of activities that the model may lack."""

    log: Packed  # the activity of each move
    is_log_move: Flags
    is_model_move: Flags
    swaps: tuple[Ints, Ints]  # the moves that come early, and those that come late

    @property
    def deviates(self) -> Flags:
        found = self.is_log_move | self.is_model_move
        found[np.concatenate(self.swaps)] = True
        return found


@remembered
def moves_of(candidate: Candidate) -> AlignmentMoves:
    problem, (sources, targets, events) = candidate.problem, candidate.alignments.columns
    log_moves, labels = np.flatnonzero(sources == NO_SOURCE), candidate.tables.nodes[LABEL][targets]
    labels[log_moves] = problem.log.events[events[log_moves]]
    matters = np.zeros(problem.activities + 2, np.bool_)  # blocks and scopes have negative labels
    matters[[*problem.required, *candidate.structure.tasks]] = True
    kept = np.flatnonzero(matters[labels])
    lengths, events = np.diff(kept.searchsorted(candidate.alignments.bounds)), events[kept]
    real = np.flatnonzero(events != NO_EVENT)
    swaps = np.flatnonzero(np.diff(events[real]) < 0)
    return AlignmentMoves(
        grouped(labels[kept], lengths, problem.log.weights),
        sources[kept] == NO_SOURCE,
        events == NO_EVENT,
        (real[swaps], real[swaps + 1]),
    )


def corrected(moves: AlignmentMoves, chosen: Flags) -> tuple[Packed, Flags]:
    """The runs with the chosen deviations undone, and which of their events were log moves."""
    labels, (early, late) = moves.log.events.copy(), moves.swaps
    undone = chosen[early] | chosen[late]
    labels[early[undone]], labels[late[undone]] = labels[late[undone]], labels[early[undone]]
    kept = ~np.where(chosen, moves.is_model_move, moves.is_log_move)
    return moves.log.with_events(labels, kept), moves.is_log_move[kept]


def detours(moves: AlignmentMoves, activity: int) -> Flags:
    """The activity's moves, each with all the deviations right before it and right after it."""
    is_own = moves.log.events == activity
    is_part = is_own | moves.deviates
    stretches = np.cumsum(~is_part) + moves.log.owners
    found: Flags = is_part & (np.bincount(stretches, is_own) > 0)[stretches]
    return found


def placed_events(candidate: Candidate) -> Floats:
    """By activity, the events that a task takes with no deviation right before or after."""
    moves = moves_of(candidate)
    log, deviates = moves.log, moves.deviates
    is_off, is_inner = deviates.copy(), log.owners[1:] == log.owners[:-1]
    is_off[1:] |= deviates[:-1] & is_inner
    is_off[:-1] |= deviates[1:] & is_inner
    weights = log.weights[log.owners] * ~is_off
    return np.bincount(log.events, weights, candidate.problem.activities).astype(np.float64)


def implied_rules(candidate: Candidate) -> Rules:
    """The refuted rules that next to no run breaks, so that the counts on the flows imply them."""
    problem, moves = candidate.problem, moves_of(candidate)
    if not problem.evident:
        return problem.evident
    runs = moves.log.with_events(moves.log.events, ~moves.is_log_move)
    problem.work.spend(len(runs.events) / 2 + len(candidate.structure.tasks) * problem.activities)
    (implied,) = rules_where(
        runs,
        problem.activities,
        lambda broken, cases: (cases > 0) & (broken < np.maximum(SEEN_FROM * cases, FEWEST_RUNS)),
    )
    return (problem.evident & implied).among(candidate.structure.tasks)
