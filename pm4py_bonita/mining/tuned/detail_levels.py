"""Models that let ever more cases fit than the default one does, for the report's slider."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.building import build, graph_of
from pm4py_bonita.mining.tuned.constants import MOST_WORK
from pm4py_bonita.mining.tuned.promise import repaired_for
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Work
from pm4py_bonita.mining.tuned.search.completion import completed
from pm4py_bonita.mining.tuned.search.local_search import best_from

_DETAILS = (3, 9)  # the weights of deviations, where the default has 1
_WORK = MOST_WORK / 8  # for each; it goes on from the model before
_MISFITS_LEFT = 0.01  # by the last model, in the sample that the search sees


def completed_model(candidate: Candidate, names: tuple[str, ...]) -> Mined:
    size_of = cache(lambda structure: len(graph_of(structure, names).nodes))
    return build(completed(candidate, size_of), names)


def finer_models(candidate: Candidate, names: tuple[str, ...]) -> Iterator[Mined]:
    """Each is sound by construction, and is searched for only when it is asked for."""
    for detail in _DETAILS:
        problem = replace(candidate.problem, detail=detail, work=Work(left=_WORK))
        candidate = best_from([repaired_for(candidate, problem)])
        yield completed_model(candidate, names)
    yield completed_model(_with_few_misfits(candidate), names)


def _with_few_misfits(candidate: Candidate) -> Candidate:
    """Let in the nearest misfits, half of the excess at a time, since their flows help others."""
    while True:
        problem, weights = candidate.problem, candidate.problem.log.weights
        misfits = np.flatnonzero((candidate.deviations > 0) & ~problem.must_fit)
        excess = weights[misfits].sum() - _MISFITS_LEFT * weights.sum()
        if excess <= 0:
            return candidate
        nearest = misfits[np.argsort((candidate.deviations / weights)[misfits], kind="stable")]
        admitted = np.zeros(len(weights), np.bool_)
        admitted[nearest[: np.searchsorted(np.cumsum(weights[nearest]), excess / 2) + 1]] = True
        candidate = repaired_for(candidate, problem.demanding(admitted))
