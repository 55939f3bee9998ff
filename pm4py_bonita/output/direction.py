"""Which flows of a model go back, and which way through it is the main one.

`counts` says how often each flow is used. Without a log every count is 0.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import count

import networkx as nx

from pm4py_bonita.model.graph import FlowGraph, Kind


def back_flows(graph: FlowGraph, counts: Sequence[int]) -> frozenset[int]:
    """The flows that close a loop. Where there is a choice, it falls on the least used."""
    network = forward_network(graph, frozenset(range(len(graph.flows))))
    back = set()
    for flow in _most_forward_first(graph, counts):
        source, target = graph.flows[flow]
        if nx.has_path(network, target, source):
            back.add(flow)
        else:
            network.add_edge(source, target)
    return frozenset(back)


def _most_forward_first(graph: FlowGraph, counts: Sequence[int]) -> list[int]:
    """The flows of a tree that grows from the start along the most used, then all the others."""
    leaving: list[list[int]] = [[] for _ in graph.nodes]
    for flow, (source, _) in enumerate(graph.flows):
        leaving[source].append(flow)
    tree: list[int] = []
    others: list[int] = []
    frontier: list[tuple[int, int, int]] = []
    reached: set[int] = set()
    age = count()

    def reach(node: int) -> None:
        reached.add(node)
        for flow in leaving[node]:
            heapq.heappush(frontier, (-counts[flow], next(age), flow))

    for root in (graph.start, *range(len(graph.nodes))):  # a faulty model has several roots
        if root not in reached:
            reach(root)
        while frontier:
            flow = heapq.heappop(frontier)[-1]
            target = graph.flows[flow][1]
            if target in reached:
                others.append(flow)
            else:
                tree.append(flow)
                reach(target)
    return tree + sorted(others, key=lambda flow: -counts[flow])


def forward_network(graph: FlowGraph, back: frozenset[int]) -> nx.DiGraph:
    """The model without its back flows. Each edge has the index of its `flow`."""
    network = nx.DiGraph()
    network.add_nodes_from(range(len(graph.nodes)))
    network.add_edges_from(
        (*ends, {"flow": flow}) for flow, ends in enumerate(graph.flows) if flow not in back
    )
    return network


def ways_back(graph: FlowGraph, back: frozenset[int]) -> frozenset[int]:
    """The back flows, with the plain sequences of tasks that lead to nothing but one of them."""
    flow_into = {target: flow for flow, (_, target) in enumerate(graph.flows)}
    found = set(back)
    for flow in back:
        node = graph.flows[flow][0]
        while len(graph.predecessors[node]) == len(graph.successors[node]) == 1:
            if flow_into[node] in found:
                break
            found.add(flow_into[node])
            node = graph.predecessors[node][0]
    return frozenset(found)


def main_path(graph: FlowGraph, counts: Sequence[int], back: frozenset[int]) -> tuple[int, ...]:
    """The flows of the way from start to end whose tasks are done most often."""
    network = forward_network(graph, back)
    best: dict[int, tuple[tuple[int, int, int], tuple[int, ...]]] = {graph.start: ((0, 0, 0), ())}
    for node in nx.topological_sort(network):
        if node not in best:
            continue
        (work, tasks, use), path = best[node]
        for _, target, flow in network.out_edges(node, data="flow"):
            is_task = graph.nodes[target].kind is Kind.TASK
            score = (work + is_task * counts[flow], tasks + is_task, use + counts[flow])
            if target not in best or score > best[target][0]:
                best[target] = score, (*path, flow)
    return best[graph.end][1] if graph.end in best else ()
