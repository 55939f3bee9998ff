"""Where the search begins: the directly-follows graph, with the proposed blocks and without.

A third start has a duplicate task for each activity that cases do at two places.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pm4py_bonita.mining.packed import FlagTable, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.tallies import KINDS
from pm4py_bonita.mining.tuned.alignment.viterbi import Prices
from pm4py_bonita.mining.tuned.blocks.nesting import Nest, nests_in
from pm4py_bonita.mining.tuned.constants import COMMON, MOST_NOISE, MOST_SYMBOLS
from pm4py_bonita.mining.tuned.objective import code_lengths, element_bits
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Problem, first_candidate
from pm4py_bonita.mining.tuned.search.concurrency import laid_out
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import NOWHERE, TOP, Structure

_CLOSE = 1.1  # a start with so many times the bits of an earlier one does not catch up
_APART = 0.15  # the share of the doubt about an event's place that each neighbour must remove
_EFFORT = 4  # blocks around the whole process are the hardest to find, and matter most


def starts(problem: Problem) -> list[Candidate]:
    """The first candidates of the search. Each keeps the guarantees."""
    log = problem.log
    prices = code_lengths(log, np.full(KINDS, MOST_NOISE / 4 * log.weighted_events))
    found: list[Candidate] = []
    for bare, tasks, nests in _layouts(problem, prices):
        edit = bare.edit()
        counts = laid_out(edit, tasks, TOP, nests)
        edit.flows |= counts.keys()
        first = first_candidate(
            replace(problem, may_duplicate=False), Change(edit.finished(), counts), prices
        )
        if start := repaired(first, min((_CLOSE * each.bits for each in found), default=np.inf)):
            found.append(start.changed(may_duplicate=problem.may_duplicate))
    return found


def _layouts(problem: Problem, prices: Prices) -> Iterator[tuple[Structure, Packed, list[Nest]]]:
    """Tasks with no flows yet, the log in their numbers, and blocks of them."""
    log, edit = problem.log, Structure().edit()
    task_of = np.full(log.activities, NOWHERE)
    for activity, cases in enumerate(log.cases_per_activity.tolist()):
        if activity in problem.required or cases * prices.log_move > element_bits(log):
            task_of[activity] = edit.add(activity, NOWHERE)
    bare, tasks = edit.untrimmed(), log.with_events(task_of[log.events], task_of[log.events] >= 0)
    nests = problem.work.nests[tasks.events.tobytes()] = nests_in(tasks, _EFFORT)
    if nests:
        yield bare, tasks, nests
    yield bare, tasks, []
    if problem.may_duplicate and tasks.activities <= MOST_SYMBOLS:
        events = tasks.events.copy()
        for task, is_second in _second_places(tasks):
            events[is_second] = edit.add(bare.labels[task], NOWHERE)
        doubled = Packed(events, tasks.bounds, tasks.weights)
        # Without blocks, the search finds such duplicates itself.
        if len(edit.labels) > len(bare.labels) and (nests := nests_in(doubled)):
            yield edit.untrimmed(), doubled, nests


def _second_places(log: Packed) -> Iterator[tuple[int, Ints]]:
    """Each activity that cases do at two places, with its events at one of them.

    One task for both would look like a loop, and hide any block that holds one of the two. A
    landmark tells the places apart: an activity that has been done, or that is still to come.
    They are two if they differ both in what comes right before and in what comes right after.
    """
    size, places = log.activities, np.arange(len(log.events))
    first, last = log.spans(size)
    sources, targets, _ = log.pairs(size)
    neighbours = sources[places + log.owners], targets[places + log.owners + 1]
    for activity in np.flatnonzero(log.weights @ (first < last) >= COMMON * log.cases).tolist():
        begin, end = first[:, [activity]], last[:, [activity]]
        divides = np.hstack([(begin <= first) & (first < end), (begin < last) & (last <= end)])
        at = np.flatnonzero(log.events == activity)
        traces = log.owners[at]
        sides = np.hstack([first[traces] < at[:, None], last[traces] > at[:, None]])
        marks = np.flatnonzero(log.weights @ divides >= COMMON * log.cases)
        sides, weights = sides[:, marks], log.weights[traces]
        whole = _bits_of_sides(sides, weights, np.zeros(len(at), np.int64))
        told = [whole - _bits_of_sides(sides, weights, own[at]) for own in neighbours]
        share = np.minimum(*told) / np.maximum(whole, 1e-9)
        best = np.argmax((told[0] + told[1]) * (share > _APART))
        if share[best] > _APART:
            yield activity, at[sides[:, best]]


def _bits_of_sides(sides: FlagTable, weights: Floats, contexts: Ints) -> Floats:
    """For each column, the bits to say on which side each event is, given its context."""
    cases = (np.unique(contexts)[:, None] == contexts) * weights
    totals, ones = cases.sum(axis=1, keepdims=True), cases @ sides
    counts = np.maximum([ones, totals - ones], 1e-9)
    bits: Floats = (counts * np.log2(totals / counts)).sum(axis=(0, 1))
    return bits
