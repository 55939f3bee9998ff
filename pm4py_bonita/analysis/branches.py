"""The choices of a model, and the tasks that each branch goes around."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from pm4py_bonita.model.direction import back_flows, forward_network, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.nearest_tasks import STOPS, nearest_tasks


def choices_in(graph: FlowGraph) -> dict[int, list[int]]:
    """The flows out of each node at which a case has a choice."""
    leaving: dict[int, list[int]] = defaultdict(list)
    for flow, (source, _) in enumerate(graph.flows):
        if graph.nodes[source].kind is not Kind.PARALLEL and len(graph.successors[source]) > 1:
            leaving[source].append(flow)
    return dict(sorted(leaving.items()))


def bypassed_activities(graph: FlowGraph, loads: Sequence[int]) -> dict[int, tuple[str, ...]]:
    """For each branch that has no task of its own, what only the others do, the nearest first."""
    backward = ways_back(graph, back_flows(graph, loads))
    network = forward_network(graph, backward)
    found = {}
    for choice, flows in choices_in(graph).items():
        ahead = {
            flow: {
                node
                for node in nx.dfs_preorder_nodes(network, graph.flows[flow][1])
                if graph.nodes[node].kind is Kind.TASK
            }
            for flow in flows
            if flow not in backward
        }
        nearest_first = list(nx.bfs_tree(network, choice))
        for flow, own in ahead.items():
            others = set().union(*(tasks for other, tasks in ahead.items() if other != flow))
            if own < others:
                bypassed = others - own
                labels = (graph.nodes[node].label for node in nearest_first if node in bypassed)
                found[flow] = tuple(dict.fromkeys(labels))
    return found


def neighbouring_activities(
    graph: FlowGraph, origin: int, *, backwards: bool = False, in_a_branch: bool = True
) -> tuple[str | None, ...]:
    """Those at the node, or with no other task between. None is the start or the end.

    A node `in_a_branch` leads past a parallel join whatever the other branches hold.
    """
    nodes = {origin}
    if graph.nodes[origin].kind not in STOPS:
        nodes = nearest_tasks(graph, origin, backwards=backwards, is_done=lambda _: in_a_branch)
    return tuple(label or None for label in sorted({graph.nodes[node].label for node in nodes}))
