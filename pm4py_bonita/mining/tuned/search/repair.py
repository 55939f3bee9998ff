"""Mend a candidate until it keeps the guarantees, at as few bits as can be found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import flows_to_fit
from pm4py_bonita.mining.tuned.alignment.tables import tables_of
from pm4py_bonita.mining.tuned.constants import BEAM_WIDTH
from pm4py_bonita.mining.tuned.guarantees.rules import Rule, breaking
from pm4py_bonita.mining.tuned.guarantees.statements import stated_rules
from pm4py_bonita.mining.tuned.guarantees.token_replay import misleading_copies
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change
from pm4py_bonita.mining.tuned.search.copies import joinings, one_for_each_way_in
from pm4py_bonita.mining.tuned.structure import TOP, Structure


def repaired(candidate: Candidate, most_bits: float = np.inf) -> Candidate | None:
    """None if that takes `most_bits` or more.

    A remedy adds flows, or drops for good a copy, an order of branches, or an activity that is not
    required. Each activity gets more copies once at most. So the rounds end.
    """
    spread: set[int] = set()
    while candidate.least_bits < most_bits and candidate.bits < most_bits:
        remedies = (
            _for_misfits(candidate)
            or _for_absent_activities(candidate)
            or _for_false_rules(candidate)
            or _for_misleading_copies(candidate, spread)
        )
        if not remedies:
            return candidate
        candidate = min(map(candidate.after, remedies), key=lambda option: option.bits)
    return None


def _for_misfits(candidate: Candidate) -> list[Change]:
    log, structure = candidate.problem.log, candidate.structure
    misfits = candidate.problem.must_fit & (candidate.deviations > 0)
    if not misfits.any():
        return []
    traces = log.with_traces(misfits, log.weights)
    wider = _admitting(structure, traces, traces.symbols, every=True)
    # Where nothing is to be added, the traces do fit, in a way that fell out of the beam.
    return [Change(wider, traces=np.flatnonzero(misfits).tolist())] * (wider != structure)


def _for_absent_activities(candidate: Candidate) -> list[Change]:
    log, structure = candidate.problem.log, candidate.structure
    if not (absent := candidate.problem.required - structure.copies.keys()):
        return []
    holders = np.bincount(log.owners[log.events == min(absent)], minlength=len(log)) > 0
    wider = _admitting(structure, _likeliest(log, holders), [min(absent)])
    return [Change(wider, traces=np.flatnonzero(holders).tolist())]


def _for_false_rules(candidate: Candidate) -> list[Change]:
    """Let in a trace that breaks the rule, or leave out one of its activities."""
    problem, structure = candidate.problem, candidate.structure
    if not (false := problem.refuted & candidate.stated):
        return []
    having = problem.whole.cases_per_activity
    rule = max(false, key=lambda rule: min(having[rule.a], having[rule.b]))
    breakers = breaking(problem.log, rule)
    if breakers.any():
        traces = _likeliest(problem.log, breakers)
    else:
        traces = _likeliest(problem.whole, breaking(problem.whole, rule))
    wider = _just_enough(structure, _admitting(structure, traces, []), rule)
    remedies = [Change(wider, traces=np.flatnonzero(breakers).tolist())]
    for activity in sorted({rule.a, rule.b} - problem.required):
        edit = structure.edit()
        edit.disconnect(set(structure.copies[activity]))
        remedies.append(Change(edit.finished()))
    return remedies


def _just_enough(structure: Structure, wider: Structure, rule: Rule) -> Structure:
    """Without the new flows that the trace needs only for its other oddities."""
    for flow in sorted(wider.flows - structure.flows):
        if flow in wider.flows:
            narrower = wider.without([flow])
            if rule not in stated_rules(narrower, {rule.a, rule.b}):
                wider = narrower
    return wider


def _for_misleading_copies(candidate: Candidate, spread: set[int]) -> list[Change]:
    """Make one task of the two, or take the silent step from one. `spread` has had that chance."""
    structure = candidate.structure
    if not (pair := misleading_copies(structure)):
        return []
    remedies = list(joinings(candidate, *pair))
    if (activity := structure.labels[pair[0]]) not in spread:
        spread.add(activity)
        remedies += [change for task in pair for change in one_for_each_way_in(candidate, task)]
    return remedies


def _likeliest(log: Packed, among: Flags) -> Packed:
    """The commonest few of these traces, and of those that are as common the shortest."""
    chosen = np.zeros(len(log), np.bool_)
    chosen[np.lexsort((log.lengths, -log.weights, ~among))[: BEAM_WIDTH**2]] = True
    return log.with_traces(chosen & among, log.weights)


def _admitting(
    structure: Structure, traces: Packed, activities: Iterable[int], every: bool = False
) -> Structure:
    """With a task for each of the activities, and flows for every trace or for the nearest one.

    Events that have no task are passed over.
    """
    edit = structure.edit()
    for activity in activities:
        if activity not in structure.copies:
            edit.add_task(activity, TOP)
    tables = tables_of(edit.untrimmed(), traces.activities)
    needs = [flows - structure.flows for flows in flows_to_fit(traces, tables)]
    new = set().union(*needs) if every else min(needs, key=len)
    if not new:  # every flow is there, so only the order of branches can be in the way
        return replace(structure, order=frozenset())
    edit.flows |= new
    return edit.finished()
