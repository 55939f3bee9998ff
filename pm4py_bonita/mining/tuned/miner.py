"""The default miner, from variants to a model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.building import build
from pm4py_bonita.mining.tuned.constants import COMMON, SAMPLE_EVENTS
from pm4py_bonita.mining.tuned.detail_levels import completed_model, finer_models
from pm4py_bonita.mining.tuned.guarantees.rules import judged_rules
from pm4py_bonita.mining.tuned.promise import within_threshold
from pm4py_bonita.mining.tuned.sample import UNSHUFFLED, packed, sampled, with_overlaps
from pm4py_bonita.mining.tuned.search.candidate import Problem, Work
from pm4py_bonita.mining.tuned.search.local_search import best_from
from pm4py_bonita.mining.tuned.search.starts import starts

Advance = Callable[[float], object]


def mine_tuned(
    variants: Variants, noise_threshold: float | None, advance: Advance, duplicate_tasks: bool
) -> Mined:
    """Search for the shortest description of the log that keeps the guarantees."""
    problem = _problem(variants, Work(advance), duplicate_tasks)
    if noise_threshold == 0:
        problem = problem.demanding(np.ones(len(problem.log), np.bool_))
    best = best_from(starts(problem))
    if noise_threshold is None:
        mined = completed_model(best, variants.activities)
    else:  # not completed, since a shorter run can lower the fitness
        mined = build(within_threshold(best, float(noise_threshold)).structure, variants.activities)
    return replace(mined, finer=partial(finer_models, best, variants.activities))


def _problem(variants: Variants, work: Work, may_copy: bool) -> Problem:
    whole = packed(variants)
    enough = COMMON * whole.cases * (1 - 1e-9)
    required = frozenset(np.flatnonzero(whole.cases_per_activity >= enough).tolist())
    log = sampled(whole, SAMPLE_EVENTS, required)
    if variants.overlaps:
        log, enough = with_overlaps(log, variants), UNSHUFFLED * enough
    none = np.zeros(len(log), np.bool_)
    problem = Problem(whole, log, none, required, *judged_rules(whole), may_copy, work)
    return problem.demanding(log.weights >= enough)
