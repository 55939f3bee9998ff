"""Detect a log that is too unstructured for any model to have both fitness and precision.

The measure is the share of cases with a directly-follows step that occurs nowhere else. By Good
and Turing's estimate, that is the chance that the next case takes a step never seen before.
"""

from __future__ import annotations

from itertools import pairwise

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.variants import Variants, cases_per_activity
from pm4py_bonita.mining.classic.step1_directly_follows import directly_follows
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.constants import COMMON
from pm4py_bonita.phrases import counted, percent

# Noise in 30% of the cases is still noise, and cannot reach this share.
_LEAST_SHARE = 0.4
# In a smaller log, even an orderly process shows many of its steps only once.
_FEWEST_CASES = 100


def warn_of_little_order(variants: Variants) -> None:
    cases = variants.cases
    if cases < _FEWEST_CASES or variants.counts.count(1) < _LEAST_SHARE * cases:
        return
    once = {step for step, times in directly_follows(variants).items() if times == 1}
    if len(once) < _LEAST_SHARE * cases:
        return
    novel = sum(not once.isdisjoint(pairwise((START, *trace, END))) for trace in variants.traces)
    if novel < _LEAST_SHARE * cases:
        return
    rare = sum(own < COMMON * cases for own in cases_per_activity(variants).values())
    first = "Keep only the activities that matter to you"
    if rare:
        first = (
            f"Filter out the {counted(rare, 'activity', 'activities')} (of "
            f"{len(variants.activities):,}) that fewer than {percent(COMMON)} of the cases have"
        )
    warn(
        f"The log has little order: {percent(novel / cases)} of the cases take a step from one "
        "activity to the next that no other case takes, so a true model of it is loose. "
        f"{first}, or mine one kind of case or one period at a time."
    )
