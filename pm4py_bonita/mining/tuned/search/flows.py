"""Moves that remove a flow, and moves that give a deviation flows of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import log2

import numpy as np

from pm4py_bonita.mining.tuned.alignment.tables import LABEL
from pm4py_bonita.mining.tuned.constants import DUPLICATE_ELEMENTS
from pm4py_bonita.mining.tuned.objective import (
    bits_for_more_misfits,
    bits_for_one_more_way,
    element_bits,
    width_of_way,
)
from pm4py_bonita.mining.tuned.rules import stated_by
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Move, remembered
from pm4py_bonita.mining.tuned.search.scope_logs import scope_log
from pm4py_bonita.mining.tuned.structure import TOP, Structure
from pm4py_bonita.model.graph import Flow

_Flows = tuple[Flow, ...]
_Path = tuple[int, ...]  # symbols of a scope's log


def removals(candidate: Candidate, flows: Iterable[Flow] | None = None) -> Iterator[Move]:
    """Remove a flow that may save more bits than it has uses. The least used comes first."""
    structure, uses = candidate.structure, candidate.uses
    element = element_bits(candidate.problem.log)
    for flow in sorted(
        filter(uses.get, uses if flows is None else flows), key=lambda flow: (uses[flow], flow)
    ):
        if len(structure.successors[flow[0]]) > 1:
            saving = _bits_of_ways(candidate)[flow] + element * _elements_lost(structure, flow)
            if uses[flow] < saving:
                yield Move(("remove", flow), flow, partial(_without, flow, saving))


@remembered
def _bits_of_ways(candidate: Candidate) -> Mapping[Flow, float]:
    """What the cases at a choice pay in freedom for each of its ways."""
    tables, log = candidate.tables, candidate.problem.log
    widths = width_of_way(log, tables.nodes[LABEL][tables.targets], candidate.tallies.uses)
    others = np.bincount(tables.sources)[tables.sources] - 1
    bits = candidate.visits[tables.sources] * bits_for_one_more_way(others, widths)
    return dict(zip(candidate.uses, bits.tolist(), strict=True))


def _elements_lost(structure: Structure, flow: Flow) -> float:
    """The flow, and the task that only it leads to."""
    target = flow[1]
    if len(structure.predecessors[target]) > 1 or structure.labels[target] < 0:
        return 1
    is_duplicate = len(structure.tasks[structure.labels[target]]) > 1
    return 1 + len(structure.successors[target]) + is_duplicate * DUPLICATE_ELEMENTS


def _without(flow: Flow, saving: float, candidate: Candidate) -> Change | None:
    """None if the cases that take the flow would lose more than can be saved."""
    problem, log = candidate.problem, candidate.problem.log
    if flow not in candidate.structure.flows:
        return None
    spoilt = float((log.weights * (candidate.deviations == 0)) @ candidate.takers([flow]))
    loss = candidate.uses[flow] + problem.detail * bits_for_more_misfits(
        log, candidate.misfits, spoilt
    )
    if loss >= saving + candidate.missed_bits:
        return None
    stated = candidate.stated_without([flow])
    if problem.refuted & stated:  # other flows will have to do its job
        saving = 0
    if loss >= saving + candidate.missed_bits - problem.missed_bits(stated):
        return None
    return Change(candidate.structure.without([flow]))


@dataclass(frozen=True, order=True)
class _Addition:
    scope: int
    flows: _Flows  # `~a` stands for a new task of activity `a`


def additions(candidate: Candidate) -> Iterator[Move]:
    """Add flows, and perhaps tasks, that turn a deviation into a run. The best come first."""
    weights, wanted = candidate.problem.log.weights.tolist(), _wanted(candidate)
    fewest = element_bits(candidate.problem.log) / candidate.prices.log_move  # to pay for one flow
    promising = []
    for (scope, flows), traces in wanted.items():
        if (uses := sum(map(weights.__getitem__, traces))) > fewest:
            addition = _Addition(scope, flows)
            promising.append((-_most_gain(candidate, addition, uses), addition, uses, traces))
    for loss, addition, uses, traces in sorted(promising):
        if loss < 0:
            nodes = sorted({node for flow in addition.flows for node in flow if node >= 0})
            yield Move(addition, nodes, partial(_with, addition, uses, traces, -loss))


def _wanted(candidate: Candidate) -> Mapping[tuple[int, _Flows], list[int]]:
    """Flows in a scope that would mend a deviation, with the traces in which they would."""
    structure, may_duplicate = candidate.structure, candidate.problem.may_duplicate
    traces_of: dict[tuple[int, _Flows], list[int]] = defaultdict(list)
    for scope in structure.scopes:
        nodes, paths = _nodes_for_log_moves(candidate, scope), _deviating_paths(candidate, scope)
        barred = _activities_beside(structure, scope) if may_duplicate else structure.tasks.keys()
        barred_symbols = {~activity for activity in barred}
        for path, traces in paths.items():
            for flows in _remedies(structure, path, nodes, barred_symbols):
                traces_of[scope, flows] += traces
    return traces_of


def _most_gain(candidate: Candidate, addition: _Addition, uses: float) -> float:
    """An optimistic estimate: each flow saves a log move, and only one choice gains a way."""
    source, target = max(addition.flows)
    label = candidate.structure.labels[target] if target >= 0 else ~target
    width = width_of_way(candidate.problem.log, label, uses)
    visits, ways = candidate.visits[source], len(candidate.structure.successors[source])
    saved = len(addition.flows) * (
        uses * candidate.prices.log_move - element_bits(candidate.problem.log)
    )
    return float(
        saved - visits * bits_for_one_more_way(ways, width) - uses * log2(max(visits / uses, 1))
    )


def _activities_beside(structure: Structure, scope: int) -> set[int]:
    """The activities that run in parallel to the scope. Token replay bars their duplicates."""
    found = set()
    while scope != TOP:
        block = structure.parents[scope]
        beside = set(structure.within(block)).difference(structure.within(scope))
        found |= {structure.labels[node] for node in beside if structure.labels[node] >= 0}
        scope = structure.parents[block]
    return found


def _nodes_for_log_moves(candidate: Candidate, scope: int) -> Mapping[int, int]:
    """For `~a`, the busiest node of the scope that is a task of `a`, or else holds one."""
    structure = candidate.structure
    ranked = sorted(
        structure.children[scope], key=lambda n: (structure.labels[n] >= 0, candidate.visits[n])
    )
    return {
        ~structure.labels[inner]: node
        for node in ranked
        for inner in structure.within(node)
        if structure.labels[inner] >= 0
    }


@remembered
def _deviating_paths(candidate: Candidate, scope: int) -> Mapping[_Path, list[int]]:
    """Each longest stretch of the scope's log in which no step is a flow, with its traces."""
    own, tables = scope_log(candidate, scope, None), candidate.tables
    sources, targets, owners = own.log.pairs(scope)
    size = tables.nodes.shape[1] + 1  # the last row and column are for log moves
    is_flow = np.zeros(size * size, np.bool_)
    is_flow[tables.sources * size + tables.targets] = True
    is_odd = ~is_flow[np.maximum(sources, -1) * size + np.where(targets < 0, size - 1, targets)]
    traces = own.traces[owners]
    is_odd &= candidate.deviations[traces] > 0
    odd = np.flatnonzero(is_odd)
    is_last = ~np.append(is_odd, False)[odd + 1] | (targets[odd] == scope)
    symbols, lasts = sources[odd].tolist(), odd[is_last]
    spans = pairwise([0, *(np.flatnonzero(is_last) + 1).tolist()])
    paths = defaultdict(list)
    ends = zip(targets[lasts].tolist(), traces[lasts].tolist(), strict=True)
    for (begin, end), (target, trace) in zip(spans, ends, strict=True):
        paths[*symbols[begin:end], target].append(trace)
    return paths


def _remedies(
    structure: Structure, path: _Path, nodes: Mapping[int, int], barred: Set[int]
) -> set[_Flows]:
    """Sets of flows for a deviating path: all its steps, by old tasks or new, or one alone."""
    found = set()
    for steps in {tuple(map(nodes.get, path, path)), path}:
        flows = set(pairwise(steps)) - structure.flows
        if flows and barred.isdisjoint(steps):
            found.add(tuple(sorted(flows)))
        for flow in flows:
            if flow[0] >= 0 <= flow[1]:
                found.add((flow,))
    return found


def _with(
    addition: _Addition, uses: float, traces: list[int], most_gain: float, candidate: Candidate
) -> Change | None:
    structure, edit = candidate.structure, candidate.structure.edit()
    symbols = sorted({source for source, _ in addition.flows if source < 0})
    new = {symbol: edit.add(~symbol, addition.scope) for symbol in symbols}
    flows = {
        (new.get(source, source), new.get(target, target)) for source, target in addition.flows
    }
    if any(structure.scope_of(n) != addition.scope for f in addition.flows for n in f if n >= 0):
        return None
    edit.flows |= flows
    wider, problem = edit.untrimmed(), candidate.problem
    missed = problem.missed_bits(stated_by(wider, problem.activities))
    if missed - candidate.missed_bits >= most_gain:
        return None
    return Change(wider, dict.fromkeys(flows - structure.flows, uses), traces)
