"""Moves that remove a flow or a task, and moves that give a deviation flows of its own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import log2

import numpy as np

from pm4py_bonita.mining.tuned.constants import COPY_ELEMENTS
from pm4py_bonita.mining.tuned.objective import (
    bits_for_more_misfits,
    bits_for_one_more_way,
    element_bits,
)
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, remembered
from pm4py_bonita.mining.tuned.search.move import Move
from pm4py_bonita.mining.tuned.search.scope_logs import scope_log
from pm4py_bonita.mining.tuned.structure import TOP, Structure
from pm4py_bonita.model.graph import Flow

_Flows = tuple[Flow, ...]
_Path = tuple[int, ...]  # symbols of a scope's log

# A removal is tried if it seems to cost less than so many times what it saves. Its cases may find
# another way, and the model may state more rules without it.
_BENEFIT_OF_DOUBT = 5


def removals(candidate: Candidate) -> Iterator[Move]:
    """The least used first, and only those that may save what their cases would lose."""
    structure, log = candidate.structure, candidate.problem.log
    element, fitting = element_bits(log), log.weights * (candidate.deviations == 0)
    misfits = log.cases - float(fitting.sum())

    def may_pay(flows: Sequence[Flow], saving: float) -> bool:
        uses = sum(candidate.uses[flow] for flow in flows)
        if uses >= saving:  # a deviation costs a bit more than a step, at least
            return False
        takes = np.bincount(candidate.traces_taking(flows), minlength=len(log)) > 0
        spoilt = bits_for_more_misfits(log, misfits, float(fitting @ takes))
        return uses + candidate.problem.detail * spoilt < _BENEFIT_OF_DOUBT * saving

    for flow in sorted(structure.flows, key=lambda flow: (candidate.uses[flow], flow)):
        if other_ways := len(structure.successors[flow[0]]) - 1:
            saving = element * _elements_lost(structure, flow)
            saving += candidate.visits[flow[0]] * bits_for_one_more_way(other_ways)
            if may_pay([flow], saving):
                yield Move(("remove", flow), flow, partial(_without, [flow]))
    for tasks in structure.copies.values():
        for task in tasks:
            flows = [(source, task) for source in sorted(structure.predecessors[task])]
            if len(flows) > 1 and may_pay(flows, element * (len(flows) + COPY_ELEMENTS)):
                yield Move(("remove", task), [task], partial(_without, flows))


def _elements_lost(structure: Structure, flow: Flow) -> float:
    """The flow, and the task that only it leads to."""
    target = flow[1]
    if len(structure.predecessors[target]) > 1 or structure.labels[target] < 0:
        return 1
    is_copy = len(structure.copies[structure.labels[target]]) > 1
    return 1 + len(structure.successors[target]) + is_copy * COPY_ELEMENTS


def _without(flows: Sequence[Flow], candidate: Candidate) -> Change:
    return Change(candidate.structure.without(flows))


@dataclass(frozen=True, order=True)
class _Addition:
    scope: int
    flows: _Flows  # `~a` stands for a new task of activity `a`


def additions(candidate: Candidate, may_copy: bool) -> Iterator[Move]:
    """The most promising first."""
    weights, wanted = candidate.problem.log.weights.tolist(), _wanted(candidate, may_copy)
    fewest = element_bits(candidate.problem.log) / candidate.prices.extra  # to pay for one flow
    promising = []
    for (scope, flows), traces in wanted.items():
        if (uses := sum(map(weights.__getitem__, traces))) > fewest:
            addition = _Addition(scope, flows)
            promising.append((-_most_gain(candidate, addition, uses), addition, uses, traces))
    for loss, addition, uses, traces in sorted(promising):
        if loss < 0:
            nodes = sorted({node for flow in addition.flows for node in flow if node >= 0})
            yield Move(addition, nodes, partial(_with, addition, uses, traces))


def _wanted(candidate: Candidate, may_copy: bool) -> Mapping[tuple[int, _Flows], list[int]]:
    """Flows in a scope that would mend a deviation, with the traces in which they would."""
    structure = candidate.structure
    traces_of: dict[tuple[int, _Flows], list[int]] = defaultdict(list)
    for scope in structure.scopes:
        nodes, paths = _nodes_for_extras(candidate, scope), _deviating_paths(candidate, scope)
        barred = _activities_beside(structure, scope) if may_copy else structure.copies.keys()
        barred_symbols = {~activity for activity in barred}
        with_tasks = {~activity for activity in structure.copies}
        left_out: dict[int, list[_Path]] = defaultdict(list)
        for path, traces in paths.items():
            for flows in _remedies(structure, path, nodes, barred_symbols):
                traces_of[scope, flows] += traces
            if (inner := path[1:-1]) and with_tasks.isdisjoint(inner) and max(inner) < 0:
                left_out[path[0]].append(path)
        # Rare alternatives at one choice may pay together, though the first alone does not.
        for own in left_out.values():
            flows = tuple(sorted({flow for path in own for flow in pairwise(path)}))
            traces_of[scope, flows] = [trace for path in own for trace in paths[path]]
    return traces_of


def _most_gain(candidate: Candidate, addition: _Addition, uses: float) -> float:
    """If each flow saves the dearest deviation, and only one choice gets a further way."""
    source = max(source for source, _ in addition.flows)
    visits, ways = candidate.visits[source], len(candidate.structure.successors[source])
    saved = len(addition.flows) * (
        uses * candidate.prices.extra - element_bits(candidate.problem.log)
    )
    return float(saved - visits * bits_for_one_more_way(ways) - uses * log2(max(visits / uses, 1)))


def _activities_beside(structure: Structure, scope: int) -> set[int]:
    """Those of other branches: token replay could not tell a copy here from their tasks."""
    found = set()
    while scope != TOP:
        block = structure.parents[scope]
        beside = set(structure.within(block)).difference(structure.within(scope))
        found |= {structure.labels[node] for node in beside if structure.labels[node] >= 0}
        scope = structure.parents[block]
    return found


def _nodes_for_extras(candidate: Candidate, scope: int) -> Mapping[int, int]:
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
    size = tables.nodes.shape[1] + 1  # the last row and column are for extra events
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
    """All flows of the path, through the tasks that are there or through new ones; or just one."""
    found = set()
    for steps in {tuple(map(nodes.get, path, path)), path}:
        flows = set(pairwise(steps)) - structure.flows
        if flows and barred.isdisjoint(steps):
            found.add(tuple(sorted(flows)))
        for flow in flows:
            if flow[0] >= 0 <= flow[1]:
                found.add((flow,))
    return found


def _with(addition: _Addition, uses: float, traces: list[int], candidate: Candidate) -> Change:
    structure, edit = candidate.structure, candidate.structure.edit()
    symbols = sorted({source for source, _ in addition.flows if source < 0})
    new = {symbol: edit.add_task(~symbol, addition.scope) for symbol in symbols}
    flows = {
        (new.get(source, source), new.get(target, target)) for source, target in addition.flows
    }
    if any(structure.scope_of(n) != addition.scope for f in addition.flows for n in f if n >= 0):
        return Change(structure)
    edit.flows |= flows
    return Change(edit.finished(), dict.fromkeys(flows - structure.flows, uses), traces)
