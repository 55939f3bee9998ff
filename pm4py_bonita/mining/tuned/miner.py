"""The default miner, from variants to a model. It is made of four known methods.

- **The model** is POWL with choice graphs (Kourani, Park and van der Aalst): graphs of exclusive
  choices whose nodes are tasks or partial orders of such graphs. See `structure.py`.
- **The objective** is minimum description length, as in Proseqo (Wiegand, Klakow and Vreeken) and
  entropic relevance (Polyvyanyy et al.). The log is coded by its alignments. See `objective.py`.
- **The search** is iterated local search, which Augusto et al. ran over Split Miner. It keeps to
  guarantees, some of which are Declare constraints. See `search/` and `rules.py`.
- **Duplicate tasks** are told apart by their context, as in Fodina (vanden Broucke and De Weerdt).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.mined import Mined, Rung
from pm4py_bonita.mining.options import Options
from pm4py_bonita.mining.tuned.building import build
from pm4py_bonita.mining.tuned.constants import COMMON, FEWEST_CASES, FEWEST_SHARE, REFUTED_FROM
from pm4py_bonita.mining.tuned.coverage import Ladder
from pm4py_bonita.mining.tuned.noise_threshold import within_threshold
from pm4py_bonita.mining.tuned.rules import broken_rules, judged_rules
from pm4py_bonita.mining.tuned.sample import commonest_with, marked, packed, sample_of
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Problem, Work
from pm4py_bonita.mining.tuned.search.completion import completed
from pm4py_bonita.mining.tuned.search.local_search import best_from
from pm4py_bonita.mining.tuned.search.starts import starts


def mine_tuned(variants: Variants, options: Options, advance: Callable[[float], object]) -> Mined:
    """Search for the shortest description of the log that keeps the guarantees."""
    best = best_candidate(variants, options, Work(advance))
    if options.coverage is not None:
        mined = Ladder(best, variants, options.keep).covering(options.coverage).mined()
    elif options.noise_threshold is None:
        mined = build(completed(best, variants.activities), variants.activities)
    else:  # not completed, since a shorter run can lower the fitness
        mined = build(
            within_threshold(best, options.noise_threshold).structure, variants.activities
        )

    def ladder() -> Iterator[Rung]:
        plain = replace(options, noise_threshold=None)
        base = best_candidate(variants, plain, Work()) if options.noise_threshold == 0 else best
        yield from Ladder(base, variants, options.keep)

    return replace(mined, ladder=ladder)


def best_candidate(variants: Variants, options: Options, work: Work) -> Candidate:
    return best_from(starts(problem_of(variants, options, work)))


def problem_of(variants: Variants, options: Options, work: Work) -> Problem:
    whole = packed(variants)
    common = COMMON * whole.cases * (1 - 1e-9)
    enough = min(common, max(FEWEST_CASES, FEWEST_SHARE * whole.cases * (1 - 1e-9)))
    required = {*np.flatnonzero(whole.cases_per_activity >= enough).tolist()}
    required.update(map(variants.activities.index, options.keep))
    traces = commonest_with(variants, options.keep)
    traces |= {
        trace
        for trace, cases in zip(variants.traces, variants.counts, strict=True)
        if cases >= common
    }
    refuted, kept = judged_rules(whole)
    log = sample_of(variants, whole, required, traces, refuted)
    return Problem(
        whole,
        log,
        must_fit=marked(log, traces) | (options.noise_threshold == 0),
        required=frozenset(required),
        refuted=refuted,
        evident=refuted & broken_rules(log, whole.activities, REFUTED_FROM / 2),
        kept=kept,
        may_duplicate=options.duplicate_tasks,
        work=work,
    )
