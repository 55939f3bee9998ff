"""Repair a candidate that breaks a guarantee, with the least growth in description length.

A fault is mended with flows that cases take. The runs of some cases are corrected to what the log
says of the activities concerned, and those that need the fewest new flows for that get them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from pm4py_bonita.mining.packed import Flags, Floats
from pm4py_bonita.mining.tuned.alignment.alignments import forced, unaligned
from pm4py_bonita.mining.tuned.alignment.tables import tables_of
from pm4py_bonita.mining.tuned.alignment.tallies import DISORDER, tallies_of
from pm4py_bonita.mining.tuned.constants import FEWEST_RUNS, PLACED_FROM, SEEN_FROM
from pm4py_bonita.mining.tuned.rules import Rules, breakers
from pm4py_bonita.mining.tuned.sample import marked, traces_of
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change
from pm4py_bonita.mining.tuned.search.duplicates import joinings, one_for_each_way_in
from pm4py_bonita.mining.tuned.search.runs import (
    corrected,
    detours,
    implied_rules,
    moves_of,
    placed_events,
)
from pm4py_bonita.mining.tuned.structure import TOP
from pm4py_bonita.mining.tuned.token_replay import misleading_duplicates
from pm4py_bonita.model.graph import Flow

_RULES_AT_ONCE = 500  # among which the next one to mend is chosen


@dataclass(frozen=True)
class _Fault:
    """A broken guarantee, and the traces and moves that can mend it."""

    activities: Sequence[int]
    traces: Flags  # that show it
    moves: Flags  # of their alignments that are to be corrected
    cases: float  # that it takes to mend it
    is_binding: bool  # if no few flows help, then a whole trace must be let in


def repaired(candidate: Candidate, most_bits: float = np.inf) -> Candidate | None:
    """The candidate with every guarantee kept, or None if that takes `most_bits` or more.

    One remedy may undo another, so the cheapest is taken that leads somewhere new. Where none does
    and there is no bound, one more trace is made to fit. An activity gets more duplicates at most
    once for each task that it had. So the rounds end.
    """
    spreads = Counter({activity: len(own) for activity, own in candidate.structure.tasks.items()})
    seen: set[frozenset[Flow]] = set()
    candidate = candidate.trimmed()
    while candidate.bits < most_bits:
        is_stuck = candidate.structure.flows in seen
        if is_stuck and most_bits < np.inf:
            return None
        seen.add(candidate.structure.flows)
        stated = candidate.problem.refuted & candidate.stated
        remedies = (
            _for_misfits(candidate)
            or _for_faults(candidate, _false_rules(candidate, stated), is_stuck)
            or _for_misleading_duplicates(candidate, spreads)
            or _for_faults(candidate, _misplaced_activities(candidate), is_stuck)
            or _for_faults(candidate, _false_rules(candidate, implied_rules(candidate)), is_stuck)
        )
        if not remedies:
            return candidate
        for remedy in sorted(remedies, key=lambda option: option.bits):
            if remedy.bits >= most_bits:
                return None
            if (candidate := remedy.trimmed()).structure.flows not in seen:
                break
    return None


def mended(candidate: Candidate) -> Candidate:
    """The `repaired` candidate, however many bits it takes."""
    found = repaired(candidate)
    assert found is not None
    return found


def on_whole_log(candidate: Candidate) -> Candidate:
    """Aligned with every trace, and no longer with a sample."""
    problem = candidate.problem
    if problem.log is problem.whole:
        return candidate
    must_fit = marked(problem.whole, set(compress(traces_of(problem.log), problem.must_fit)))
    return mended(candidate.realigned(replace(problem, log=problem.whole, must_fit=must_fit)))


def with_nearest_misfits(candidate: Candidate, gains: Floats, wanted: float) -> Candidate:
    """Make traces fit until their `gains` reach `wanted`, the fewest deviations a case first."""
    problem, misfits = candidate.problem, np.flatnonzero(candidate.deviations)
    distances = candidate.deviations[misfits] / problem.log.weights[misfits]
    nearest, must_fit = misfits[distances.argsort(kind="stable")], problem.must_fit.copy()
    must_fit[nearest[: np.searchsorted(np.cumsum(gains[nearest]), wanted) + 1]] = True
    wider = mended(candidate.changed(must_fit=must_fit))
    return mended(wider.realigned(wider.problem))  # the new flows serve others too


def _for_misfits(candidate: Candidate) -> list[Candidate]:
    """Add the tasks and flows that are lacking for the traces that must fit."""
    problem, edit = candidate.problem, candidate.structure.edit()
    log, misfits = problem.log, problem.must_fit & (candidate.deviations > 0)
    if not misfits.any():
        return []
    for activity in np.unique(log.events[misfits[log.owners]]).tolist():
        if activity not in candidate.structure.tasks:
            edit.add(activity, TOP)
    tables = tables_of(edit.untrimmed(), problem.activities)
    alignments = forced(log, tables, candidate.alignments, misfits)
    edit.flows.update(*alignments.flows_beyond(tables).values())
    while True:
        structure = edit.untrimmed()
        tables = tables_of(structure, problem.activities)
        tallies = tallies_of(log, tables, alignments)
        problem.work.spend(len(log.events))
        if not tallies.deviations[problem.must_fit, DISORDER].any():
            return [Candidate(problem, structure, tables, alignments, tallies)]
        edit.order.clear()


def _for_misleading_duplicates(candidate: Candidate, spreads: Counter[int]) -> list[Candidate]:
    """Make one task of the two, or take the silent step from one while `spreads` are left."""
    structure = candidate.structure
    if not (pair := candidate.problem.heeds_token_replay and misleading_duplicates(structure)):
        return []
    changes = joinings(candidate, *pair)
    if spreads[activity := structure.labels[pair[0]]] > 0:
        spreads[activity] -= 1
        changes += [change for task in pair for change in one_for_each_way_in(candidate, task)]
    return list(map(candidate.after, changes))


def _misplaced_activities(candidate: Candidate) -> Iterator[_Fault]:
    """A required activity needs a task at the place where it happens."""
    log, required = candidate.problem.log, sorted(candidate.problem.required)
    lacking = PLACED_FROM * log.events_per_activity[required] - placed_events(candidate)[required]
    for index in np.flatnonzero(lacking > 0).tolist():
        activity = required[index]
        holders = np.bincount(log.owners[log.events == activity], minlength=len(log)) > 0
        moves, is_absent = moves_of(candidate), activity not in candidate.structure.tasks
        yield _Fault([activity], holders, detours(moves, activity), lacking[index], is_absent)


def _false_rules(candidate: Candidate, false: Rules) -> Iterator[_Fault]:
    """Those about the commonest activities first."""
    log, having = candidate.problem.log, candidate.problem.whole.cases_per_activity
    rules = islice(false, _RULES_AT_ONCE) if false else ()
    ranked = sorted(rules, key=lambda rule: -min(having[rule.a], having[rule.b]))
    for rule, traces in zip(ranked, breakers(log, ranked), strict=True):
        labels = moves_of(candidate).log.events
        cases = max(FEWEST_RUNS, SEEN_FROM * float(log.weights @ traces))
        moves = (labels == rule.a) | (labels == rule.b)
        yield _Fault(sorted({rule.a, rule.b}), traces, moves, cases, rule in candidate.stated)


def _for_faults(candidate: Candidate, faults: Iterator[_Fault], is_stuck: bool) -> list[Candidate]:
    """The remedies for the first fault that has any."""
    problem = candidate.problem
    for fault in faults:
        fault = replace(fault, traces=fault.traces & (candidate.deviations > 0))
        if not fault.traces.any():
            continue
        if not is_stuck and (remedies := list(_admissions(candidate, fault))):
            return remedies
        if is_stuck or fault.is_binding:
            distances = np.where(fault.traces, candidate.deviations / problem.log.weights, np.inf)
            nearest = np.arange(len(distances)) == distances.argmin()
            return _for_misfits(candidate.changed(must_fit=problem.must_fit | nearest))
    return []


def _admissions(candidate: Candidate, fault: _Fault) -> Iterator[Candidate]:
    """Remedies that add flows: between the present tasks, and through new duplicates."""
    problem, structure = candidate.problem, candidate.structure
    runs, were_log_moves = corrected(moves_of(candidate), fault.moves)
    restored = set(runs.events[were_log_moves].tolist())
    absent = restored - structure.tasks.keys()
    options = [absent]
    if problem.may_duplicate and (own := absent | (restored & set(fault.activities))) != absent:
        options.append(own)
    for new in options:
        # A new task is offered in every scope, under a code that no other task has.
        edit, events = structure.edit(), runs.events.copy()
        offers: dict[int, tuple[int, int]] = {}
        for code, activity in enumerate(sorted(new), problem.activities):
            events[were_log_moves & (runs.events == activity)] = code
            offers |= {edit.add(code, scope): (activity, scope) for scope in structure.scopes}
        tables, log = (
            tables_of(edit.untrimmed(), problem.activities + len(new)),
            replace(runs, events=events),
        )
        needs = forced(log, tables, unaligned(log), fault.traces).flows_beyond(tables)
        problem.work.spend(len(events) / 2 + float(log.lengths @ fault.traces))
        # The first flows settle the scope of a new task.
        if flows := _cheapest(needs, log.weights, 0 if new else fault.cases):
            helped = [trace for trace, own in needs.items() if not own.isdisjoint(flows)]
            edit, taken = structure.edit(), offers.keys() & {source for source, _ in flows}
            task = {offer: edit.add(*offers[offer]) for offer in sorted(taken)}
            flows = {
                (task.get(source, source), task.get(target, target)) for source, target in flows
            }
            edit.flows |= flows
            yield candidate.after(Change(edit.untrimmed(), traces=helped), free=flows)


def _cheapest(needs: Mapping[int, set[Flow]], weights: Floats, wanted: float) -> set[Flow]:
    """Few flows that meet the needs of so many cases. Greedy, by the cases for each new flow."""
    flows: set[Flow] = set()
    while True:
        cases: dict[frozenset[Flow], float] = defaultdict(float)
        for trace, own in needs.items():
            cases[frozenset(own - flows)] += weights[trace]
        met = cases.pop(frozenset(), 0)
        if not cases or (flows and met >= wanted):
            return flows
        flows |= max(cases, key=lambda own: cases[own] / len(own))
