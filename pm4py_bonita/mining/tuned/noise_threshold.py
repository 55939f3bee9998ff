"""`noise_threshold`: the coarsest model that has the fitness asked for."""

from __future__ import annotations

import numpy as np

from pm4py_bonita.mining.packed import Floats
from pm4py_bonita.mining.tuned.alignment.tables import routes_of
from pm4py_bonita.mining.tuned.alignment.tallies import DISORDER, SWAP
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Work
from pm4py_bonita.mining.tuned.search.local_search import descended
from pm4py_bonita.mining.tuned.search.repair import on_whole_log, with_nearest_misfits
from pm4py_bonita.mining.tuned.structure import TOP

_STEPS = 4  # each doubles or halves the weight of deviations
_ROUNDING = 1e-9


def within_threshold(candidate: Candidate, noise_threshold: float) -> Candidate:
    """The mean alignment fitness on the whole log is then at least `1 - noise_threshold`."""
    allowance = max(0, noise_threshold - _ROUNDING) * candidate.problem.whole.cases
    if allowance:
        candidate = _with_detail_for(candidate, allowance)
    candidate = on_whole_log(candidate)
    while (losses := _losses(candidate)).sum() > allowance:
        # The flows of those that are let in help others too, so half of the excess is aimed at.
        excess = (losses.sum() - allowance) / 2 if allowance else np.inf
        candidate = with_nearest_misfits(candidate, losses, excess)
    return candidate


def _with_detail_for(candidate: Candidate, allowance: float) -> Candidate:
    """Search on, with deviations made cheaper or dearer, until the bound is about to be crossed."""
    has_slack = _losses(candidate).sum() <= allowance
    for _ in range(_STEPS):
        detail = candidate.problem.detail * (0.5 if has_slack else 2)
        other = descended(candidate.changed(detail=detail, work=Work()))
        if (_losses(other).sum() <= allowance) != has_slack:
            return candidate  # a few flows more cost less than a whole step of detail
        candidate = other
    return candidate


def _losses(candidate: Candidate) -> Floats:
    """For each trace, its cases times one less its fitness. An optimal alignment may lose less."""
    log, tables, deviations = candidate.problem.log, candidate.tables, candidate.tallies.deviations
    shortest = float(routes_of(tables, np.zeros(len(tables.sources)), 1.0, 1.0).bits[TOP, TOP])
    costs = candidate.deviations + deviations[:, SWAP]  # a swap is a log move and a model move
    shares = np.minimum(1, costs / np.maximum(1, log.lengths + shortest))
    shares[deviations[:, DISORDER] > 0] = 1
    losses: Floats = log.weights * shares
    return losses
