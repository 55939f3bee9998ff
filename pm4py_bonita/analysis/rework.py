"""The loops of a model, each with how often cases go round it again and how long that takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np

from pm4py_bonita.analysis.passages import Passage, passages_of
from pm4py_bonita.analysis.times import first_events
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.model.direction import back_flows, forward_network
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.nearest_tasks import nearest_tasks


@dataclass(frozen=True)
class Loop:
    """After one of the tasks `last`, a case may take `flow` back to one of the tasks `first`."""

    flow: int
    body: frozenset[int]
    first: tuple[str, ...]
    last: tuple[str, ...]


@dataclass(frozen=True)
class Rework:
    """Rework lasts from the last event before a case goes back to its last event in the loop."""

    loop: Loop
    cases: int  # with at least one repeat
    repeats: int
    most_repeats: int  # in one case
    median_seconds: float | None  # among those cases
    total_seconds: float | None


def loops_of(graph: FlowGraph, counts: Sequence[int]) -> list[Loop]:
    """One loop for each flow that the diagram draws backwards, given the same counts."""
    back = back_flows(graph, counts)
    forward, whole = forward_network(graph, back), forward_network(graph, frozenset())
    loops = []
    for flow in sorted(back):
        tail, head = graph.flows[flow]
        inside = nx.descendants(forward, head)
        body = frozenset({head, tail})
        if tail != head:
            body |= nx.ancestors(whole.subgraph(inside), tail)
        inner = FlowGraph(graph.nodes, tuple(forward.subgraph(body).edges))
        first, last = _outermost(inner, head), _outermost(inner, tail, backwards=True)
        loops.append(Loop(flow, body, first, last))
    return loops


def _outermost(body: FlowGraph, node: int, *, backwards: bool = False) -> tuple[str, ...]:
    """The labels of the tasks in the body that are nearest to one of its ends."""
    tasks = (
        nearest_tasks(body, node, backwards=backwards) if body.nodes[node].is_gateway else {node}
    )
    return tuple(sorted({body.nodes[task].label for task in tasks}))


def rework_of(aligned: AlignedLog, loops: Sequence[Loop], timeline: Timeline) -> list[Rework]:
    """The rework in each loop, the costliest first."""
    graph, completed = aligned.graph, timeline.completed
    by_flow = {loop.flow: loop for loop in loops}
    repeats: dict[Loop, list[tuple[int, int]]] = {loop: [] for loop in loops}
    seconds: dict[Loop, list[np.ndarray]] = {loop: [] for loop in loops}
    for alignment, firsts in zip(aligned.alignments, first_events(timeline), strict=True):
        taken = [by_flow[flow] for flow in by_flow.keys() & alignment.flows]
        passages = passages_of(graph, alignment) if taken else []
        for loop in taken:
            if not (rounds := list(_repeats(graph, loop, passages))):
                continue
            repeats[loop].append((len(rounds), len(firsts)))
            if completed is not None:
                spans = [
                    completed[firsts + end] - completed[firsts + begin] for begin, end in rounds
                ]
                seconds[loop].append(np.maximum(spans, 0).sum(axis=0))
    found = []
    for loop in loops:
        per_case = np.concatenate(seconds[loop]) if seconds[loop] else None
        found.append(
            Rework(
                loop,
                cases=sum(cases for _, cases in repeats[loop]),
                repeats=sum(times * cases for times, cases in repeats[loop]),
                most_repeats=max((times for times, _ in repeats[loop]), default=0),
                median_seconds=None if per_case is None else float(np.median(per_case)),
                total_seconds=None if per_case is None else float(per_case.sum()),
            )
        )
    return sorted(found, key=lambda rework: (-(rework.total_seconds or 0), -rework.repeats))


def _repeats(
    graph: FlowGraph, loop: Loop, passages: Sequence[Passage]
) -> Iterator[tuple[int, int]]:
    """For each further round, the last event before it and the last event in it.

    A round with no event is no repeat. So where a loop has its only task on the way back, a case
    that does that task once has repeated nothing.
    """
    begin = None
    for passage in passages:
        source, target = graph.flows[passage.flow]
        goes_back = passage.flow == loop.flow
        if goes_back or (source in loop.body and target not in loop.body):
            if begin is not None and passage.after is not None and passage.after > begin:
                yield begin, passage.after
            begin = passage.after if goes_back else None
