"""The tasks that a case can reach from a node through gateways alone."""

from __future__ import annotations

from collections.abc import Callable

from pm4py_bonita.model.graph import FlowGraph, Kind

STOPS = (Kind.TASK, Kind.START, Kind.END)


def nearest_tasks(
    graph: FlowGraph,
    origin: int,
    *,
    backwards: bool = False,
    is_done: Callable[[int], bool] = lambda branch_end: False,
) -> set[int]:
    """The tasks next after `origin`, or before it. The start and the end count as tasks here.

    A parallel join is passed only if the last node of each branch was passed too, or `is_done`. So
    a branch that can be skipped does not lead past the tasks of the others.
    """
    ahead, behind = graph.successors, graph.predecessors
    if backwards:
        ahead, behind = behind, ahead
    found, passed, pending = set(), {origin}, [origin]
    while pending:
        for node in ahead[pending.pop()]:
            if graph.nodes[node].kind in STOPS:
                found.add(node)
            elif node not in passed and (
                graph.nodes[node].kind is not Kind.PARALLEL
                or all(end in passed or is_done(end) for end in behind[node])
            ):
                passed.add(node)
                pending.append(node)
    return found
