"""Predicts the silent steps of the net that `pm4py.convert_to_petri_net` makes of a model.

Of the copies of a task, pm4py's token replay takes one that is enabled at once. If none is, it
takes the one whose name sorts last, and only then looks for silent steps. So it can find at most
one copy behind a silent step, and only if that copy has the last name.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from pm4py_bonita.model.graph import FlowGraph, Kind


def copied_tasks(graph: FlowGraph) -> set[int]:
    """The tasks that share their label with another."""
    uses = Counter(graph.nodes)
    return {i for i, node in enumerate(graph.nodes) if node.kind is Kind.TASK and uses[node] > 1}


def tasks_behind_silent_steps(graph: FlowGraph, tasks: Iterable[int]) -> set[int]:
    """Those of the tasks that get a token from a silent transition.

    pm4py fuses a gateway with the task before it or after it where it can. It cannot between two
    gateways that choose or merge, nor where a parallel split follows one of those.
    """
    before, after = graph.predecessors, graph.successors
    kinds = [node.kind for node in graph.nodes]

    def is_silent(node: int) -> bool:
        """Whether the node does not fire as a part of some task before it."""
        for _ in graph.nodes:  # a faulty model may have a ring of gateways
            if kinds[node] is Kind.TASK:
                return False
            if len(before[node]) != 1 or _chooses(graph, before[node][0]):
                break
            node = before[node][0]
        return True

    def waits(task: int) -> bool:
        fused = [task]  # with the gateways that fire as a part of it
        for node in fused:
            merges = _merges(graph, node)
            for earlier in before[node]:
                if merges and _chooses(graph, earlier):
                    return True
                if is_silent(earlier):
                    if merges or len(after[earlier]) > 1:
                        return True
                    if earlier not in fused:
                        fused.append(earlier)
        return False

    return set(filter(waits, tasks))


def kept_transitions(graph: FlowGraph) -> tuple[list[int], list[int]]:
    """The nodes and the flows that are transitions in pm4py's net: the tasks and silent steps."""
    before, after = graph.predecessors, graph.successors

    def fuses_back(node: int) -> bool:
        return len(before[node]) == 1 and not _chooses(graph, before[node][0])

    def fuses_forward(node: int) -> bool:
        return len(after[node]) == 1 and not _merges(graph, after[node][0])

    nodes = [index for index, node in enumerate(graph.nodes) if node.kind is Kind.TASK]
    for first in range(len(graph.nodes)):
        if fuses_back(first) and fuses_forward(before[first][0]):
            continue
        chain = [first]  # nodes that always fire one after the other
        while fuses_forward(chain[-1]) and fuses_back(after[chain[-1]][0]):
            chain.append(after[chain[-1]][0])
        is_silent = all(graph.nodes[node].kind is not Kind.TASK for node in chain)
        if is_silent and not fuses_back(first) and not fuses_forward(chain[-1]):
            nodes.append(first)
    flows = [i for i, (a, b) in enumerate(graph.flows) if _chooses(graph, a) and _merges(graph, b)]
    return nodes, flows


def _chooses(graph: FlowGraph, node: int) -> bool:
    return len(graph.successors[node]) > 1 and graph.nodes[node].kind is not Kind.PARALLEL


def _merges(graph: FlowGraph, node: int) -> bool:
    return len(graph.predecessors[node]) > 1 and graph.nodes[node].kind is not Kind.PARALLEL
