"""`noise_threshold`: the coarsest model that has the fitness asked for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pm4py_bonita.logs.packed import Floats
from pm4py_bonita.mining.tuned.alignment.routes import routes_of
from pm4py_bonita.mining.tuned.alignment.tallies import DISORDER, SWAP
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Problem, Work
from pm4py_bonita.mining.tuned.search.local_search import best_from
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import TOP

_STEPS = 4  # each doubles or halves the weight of deviations
_ROUNDING = 1e-9


def within_threshold(candidate: Candidate, noise_threshold: float) -> Candidate:
    """The mean alignment fitness on the whole log is then at least `1 - noise_threshold`."""
    allowance = max(0, noise_threshold - _ROUNDING) * candidate.problem.whole.cases
    if allowance:
        candidate = _with_detail_for(candidate, allowance)
    problem = candidate.problem
    if problem.log is not problem.whole:
        none = np.zeros(len(problem.whole), np.bool_)
        candidate = candidate.facing(replace(problem, log=problem.whole, must_fit=none))
    # Let in the nearest misfits until the bound holds. Each round adds some, so the rounds end.
    while (losses := _losses(candidate)).sum() > allowance:
        problem = candidate.problem
        ranked = np.argsort(
            np.where(losses > 0, losses / problem.log.weights, np.inf), kind="stable"
        )
        # Their flows help other traces too, so half of the excess is aimed at.
        excess = (losses.sum() - allowance) / 2 if allowance else np.inf
        admitted = np.zeros(len(losses), np.bool_)
        admitted[ranked[: np.searchsorted(np.cumsum(losses[ranked]), excess) + 1]] = True
        candidate = repaired_for(candidate, problem.demanding(admitted))
    return candidate


def _with_detail_for(candidate: Candidate, allowance: float) -> Candidate:
    """Search on, with deviations made cheaper or dearer, until the bound is about to be crossed."""
    has_slack = _losses(candidate).sum() <= allowance
    for _ in range(_STEPS):
        problem = candidate.problem
        detail = problem.detail * (0.5 if has_slack else 2)
        other = best_from([repaired_for(candidate, replace(problem, detail=detail, work=Work()))])
        if (_losses(other).sum() <= allowance) != has_slack:
            return candidate  # a few flows more cost less than a whole step of detail
        candidate = other
    return candidate


def repaired_for(candidate: Candidate, problem: Problem) -> Candidate:
    found = repaired(candidate.facing(problem))
    assert found is not None  # there is no bound on its bits
    return found


def _losses(candidate: Candidate) -> Floats:
    """For each trace, its cases times one less its fitness. An optimal alignment may lose less."""
    log, tables, deviations = candidate.problem.log, candidate.tables, candidate.tallies.deviations
    shortest = float(routes_of(tables, np.zeros(len(tables.flows)), 1.0, 1.0).bits[TOP, TOP])
    costs = candidate.deviations + deviations[:, SWAP]  # a swap is one event missing and one extra
    shares = np.minimum(1, costs / np.maximum(1, log.lengths + shortest))
    shares[deviations[:, DISORDER] > 0] = 1
    losses: Floats = log.weights * shares * ~candidate.problem.must_fit
    return losses
