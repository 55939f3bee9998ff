"""Where the search begins: the directly-follows graph, with the proposed blocks and without."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.tuned.alignment.alignments import DeviationBits
from pm4py_bonita.mining.tuned.alignment.tallies import KINDS
from pm4py_bonita.mining.tuned.blocks.nesting import Nest, nests_in
from pm4py_bonita.mining.tuned.constants import COMMON, FEWEST_SHARE, MOST_NOISE
from pm4py_bonita.mining.tuned.objective import code_lengths, element_bits
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Problem, first_candidate
from pm4py_bonita.mining.tuned.search.regrouping import laid_out
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import NOWHERE, TOP, Structure

_CLOSE = 1.1  # a start with so many times the bits of an earlier one does not catch up
_EFFORT = 4  # blocks around the whole process are the hardest to find, and matter most


def starts(problem: Problem) -> list[Candidate]:
    """Each keeps the guarantees."""
    log = problem.log
    prices = code_lengths(log, np.full(KINDS, MOST_NOISE / 4 * log.weighted_events))
    found: list[Candidate] = []
    for bare, tasks, nests in _layouts(problem, prices):
        edit = bare.edit()
        counts = laid_out(edit, tasks, TOP, nests)
        edit.flows |= counts.keys()
        first = first_candidate(problem, Change(edit.finished(), counts), prices)
        if start := repaired(first, min((_CLOSE * each.bits for each in found), default=np.inf)):
            found.append(start)
    return found


def _layouts(
    problem: Problem, prices: DeviationBits
) -> Iterator[tuple[Structure, Packed, list[Nest]]]:
    """Tasks with no flows yet, the log in their numbers, and blocks of them."""
    log, edit = problem.log, Structure().edit()
    task_of = np.full(log.activities, NOWHERE)
    for activity, cases in enumerate(log.cases_per_activity.tolist()):
        if activity in problem.required or cases * prices.extra > element_bits(log):
            task_of[activity] = edit.add(activity, NOWHERE)
    bare, tasks = edit.untrimmed(), log.with_events(task_of[log.events], task_of[log.events] >= 0)
    if nests := nests_in(tasks, _EFFORT):
        yield bare, tasks, nests
    yield bare, tasks, []
    if problem.may_copy:
        for with_copies, own in _with_second_tasks(bare, tasks):
            if nests := nests_in(own):  # without blocks, the search finds such copies itself
                yield with_copies, own, nests


def _with_second_tasks(bare: Structure, log: Packed) -> Iterator[tuple[Structure, Packed]]:
    """What is done twice and never more is no loop, and hides any block that holds one of the two.

    The second task takes the first of two events, and then, in another log, the last.
    """
    edit, (firsts, lasts) = bare.edit(), (log.events.copy(), log.events.copy())
    for task in log.symbols:
        at = np.flatnonzero(log.events == task)
        times = np.bincount(log.owners[at], minlength=len(log))
        twice, more = log.weights @ (times == 2), log.weights @ (times > 2)
        if twice >= COMMON * log.cases and more <= FEWEST_SHARE * log.cases:
            is_repeat = np.diff(log.owners[at]) == 0
            firsts[at[:-1][is_repeat]] = lasts[at[1:][is_repeat]] = edit.add(
                bare.labels[task], NOWHERE
            )
    if len(edit.labels) > len(bare.labels):
        for events in (firsts, lasts):
            yield edit.untrimmed(), Packed(events, log.bounds, log.weights)
