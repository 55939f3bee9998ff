"""The choices of a model, and the tasks that each branch goes around."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from pm4py_bonita.model.direction import back_flows, forward_network, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind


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
    graph: FlowGraph, origin: int, *, backwards: bool = False
) -> tuple[str | None, ...]:
    """Those at the node, or with no other task between. None is the start or the end."""
    ahead = graph.predecessors if backwards else graph.successors
    found: dict[str | None, None] = {}
    reached = [origin]
    for node in reached:
        if graph.nodes[node].kind is Kind.TASK:
            found[graph.nodes[node].label] = None
        elif node == (graph.start if backwards else graph.end):
            found[None] = None
        else:
            reached += [other for other in ahead[node] if other not in reached]
    return tuple(found)
