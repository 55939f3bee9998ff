"""Where the search begins: the directly-follows graph, with the proposed blocks and without."""

from __future__ import annotations

import numpy as np

from pm4py_bonita.mining.tuned.alignment.tallies import KINDS
from pm4py_bonita.mining.tuned.blocks.nesting import nests_in
from pm4py_bonita.mining.tuned.constants import MOST_NOISE
from pm4py_bonita.mining.tuned.objective import code_lengths, element_bits
from pm4py_bonita.mining.tuned.search.candidate import (
    Candidate,
    Change,
    Problem,
    first_candidate,
)
from pm4py_bonita.mining.tuned.search.regrouping import laid_out
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import NOWHERE, TOP, Structure

_CLOSE = 1.1  # a start with so many times the bits of the other does not catch up
_EFFORT = 4  # blocks around the whole process are the hardest to find, and matter most


def starts(problem: Problem) -> list[Candidate]:
    """Each keeps the guarantees."""
    log, edit = problem.log, Structure().edit()
    prices = code_lengths(log, np.full(KINDS, MOST_NOISE / 4 * log.weighted_events))
    task_of = np.full(log.activities, NOWHERE)
    for activity, cases in enumerate(log.cases_per_activity.tolist()):
        if activity in problem.required or cases * prices.extra > element_bits(log):
            task_of[activity] = edit.add(activity, NOWHERE)
    tasks, bare = log.with_events(task_of[log.events], task_of[log.events] >= 0), edit.untrimmed()
    found: list[Candidate] = []
    for nests in dict.fromkeys([tuple(nests_in(tasks, _EFFORT)), ()]):
        edit = bare.edit()
        counts = laid_out(edit, tasks, TOP, nests)
        edit.flows |= counts.keys()
        first = first_candidate(problem, Change(edit.finished(), counts), prices)
        most_bits = min((_CLOSE * other.bits for other in found), default=np.inf)
        if start := repaired(first, most_bits):
            found.append(start)
    return found
