"""Finds the activities inside a branch of a model, before and after it, and those it skips."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import networkx as nx

from pm4py_bonita.model.direction import back_flows, forward_network, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.nearest_tasks import STOPS, nearest_tasks


def bypassed_activities(graph: FlowGraph, loads: Sequence[int]) -> dict[int, tuple[str, ...]]:
    """For each branch with no task of its own, the activities that it skips, the nearest first."""
    backward = ways_back(graph, back_flows(graph, loads))
    network = forward_network(graph, backward)
    found = {}
    for choice, flows in graph.choices.items():
        ahead = {
            flow: _activities(graph, nx.dfs_preorder_nodes(network, graph.flows[flow][1]))
            for flow in flows
            if flow not in backward
        }
        nearest_first = dict.fromkeys(graph.nodes[n].label for n in nx.bfs_tree(network, choice))
        for flow, own in ahead.items():
            others = set().union(*(each for other, each in ahead.items() if other != flow))
            if own < others:
                found[flow] = tuple(label for label in nearest_first if label in others - own)
    return found


def rival_activities(graph: FlowGraph) -> dict[int, set[str]]:
    """For each branch, the activities with which only the other branches of its choice begin."""
    found: dict[int, set[str]] = {}
    for flows in graph.choices.values():
        first = {flow: neighbouring_activities(graph, graph.flows[flow][1]) for flow in flows}
        of_all = {activity for each in first.values() for activity in each if activity}
        found |= {flow: of_all.difference(own) for flow, own in first.items()}
    return found


def parallel_branches(
    graph: FlowGraph, loads: Sequence[int]
) -> Iterator[tuple[list[int], set[str]]]:
    """The flows and the activities of each branch that runs beside others, the outer ones first."""
    network, branches = forward_network(graph, back_flows(graph, loads)), []
    for split, node in enumerate(graph.nodes):
        if node.kind in (Kind.PARALLEL, Kind.INCLUSIVE) and network.out_degree(split) > 1:
            ahead = [set(nx.dfs_preorder_nodes(network, first)) for first in network[split]]
            reached = Counter(each for nodes in ahead for each in nodes)
            branches += [{each for each in nodes if reached[each] == 1} for nodes in ahead]
    for nodes in sorted(branches, key=len, reverse=True):
        flows = [flow for flow, ends in enumerate(graph.flows) if not nodes.isdisjoint(ends)]
        yield flows, _activities(graph, nodes)


def _activities(graph: FlowGraph, nodes: Iterable[int]) -> set[str]:
    return {graph.nodes[node].label for node in nodes if graph.nodes[node].kind is Kind.TASK}


def neighbouring_activities(
    graph: FlowGraph, origin: int, *, backwards: bool = False, in_a_branch: bool = True
) -> tuple[str | None, ...]:
    """The node's own activity, or else the next ones from it. None is the start or the end.

    With `in_a_branch`, the search passes a parallel join whatever the other branches hold.
    """
    nodes = {origin}
    if graph.nodes[origin].kind not in STOPS:
        nodes = nearest_tasks(graph, origin, backwards=backwards, is_done=lambda _: in_a_branch)
    return tuple(label or None for label in sorted({graph.nodes[node].label for node in nodes}))
