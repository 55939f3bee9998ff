"""Find a model's back flows, its main path, and the order in which people read its nodes.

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
    """The flows of a spanning tree, grown along the most used flows; then all the others."""
    tree: list[int] = []
    others: list[int] = []
    frontier: list[tuple[int, int, int]] = []
    reached: set[int] = set()
    age = count()

    def reach(node: int) -> None:
        reached.add(node)
        for flow in graph.flows_out[node]:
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


def reading_order(graph: FlowGraph, counts: Sequence[int]) -> list[int]:
    """A topological order that follows each branch to its end, the busiest branch first."""
    network = forward_network(graph, back_flows(graph, counts))
    waiting = dict(network.in_degree)
    order, ready = [], [node for node in reversed(waiting) if not waiting[node]]
    while ready:
        order.append(node := ready.pop())
        for target in sorted(network[node], key=lambda to: counts[network[node][to]["flow"]]):
            waiting[target] -= 1
            if not waiting[target]:
                ready.append(target)
    return order


def ways_back(graph: FlowGraph, back: frozenset[int]) -> frozenset[int]:
    """The back flows, with the plain sequences of tasks that lead to nothing but one of them."""
    found = set(back)
    for flow in back:
        node, head = graph.flows[flow]
        sequence: list[int] = []
        while node != head and len(graph.predecessors[node]) == len(graph.successors[node]) == 1:
            sequence += graph.flows_in[node]
            node = graph.predecessors[node][0]
        if node != head:  # else the sequence is the whole loop, and its tasks must read forwards
            found.update(sequence)
    return frozenset(found)


def main_path(graph: FlowGraph, counts: Sequence[int], back: frozenset[int]) -> tuple[int, ...]:
    """The flows of the path from start to end with the highest expected number of tasks.

    A task counts by the share of cases that follow the path up to it. Without a log, this is the
    path with the most tasks.
    """
    network = forward_network(graph, back)
    # For each node: the tasks that a case can expect to do on the best way on, and all its tasks.
    ends = [index for index, node in enumerate(graph.nodes) if node.kind is Kind.END]
    worth: dict[int, tuple[float, int]] = dict.fromkeys(ends, (0, 0))
    way_on: dict[int, int] = {}
    for node in reversed(list(nx.topological_sort(network))):
        leaving = [flow for _, _, flow in network.out_edges(node, data="flow")]
        total = sum(counts[flow] for flow in leaving) or 1
        if graph.nodes[node].kind is Kind.PARALLEL:  # a case takes every branch
            total = max(1, total // max(1, len(leaving)))
        for flow in leaving:
            target = graph.flows[flow][1]
            if target in worth and node not in ends:
                expected, tasks = worth[target]
                own = graph.nodes[target].kind is Kind.TASK
                share = counts[flow] / total
                offer = share * (own + expected), own + tasks
                if node not in worth or offer > worth[node]:
                    worth[node], way_on[node] = offer, flow
    path, node = [], graph.start
    while node in way_on:
        path.append(way_on[node])
        node = graph.flows[path[-1]][1]
    return tuple(path)
