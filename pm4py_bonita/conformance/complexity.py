"""How hard a model is to read: its size, control-flow complexity and structuredness."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import nan

import networkx as nx

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.process import Process
from pm4py_bonita.model.simplify import with_explicit_gateways


def control_flow_complexity(graph: FlowGraph) -> int:
    """The ways in which the splits can go, as Cardoso counts them."""
    return sum(
        {Kind.PARALLEL: 1, Kind.INCLUSIVE: 2**ways - 1}.get(node.kind, ways)
        for node, ways in zip(graph.nodes, map(len, graph.successors), strict=True)
        if ways > 1
    )


def as_counted(process: Process) -> FlowGraph:
    """With every split and join drawn as a gateway, no style looks simpler than another.

    However many end events a scope has, they count as one, with one join before it.
    """
    graph, onward = process.graph, dict[int, int]()
    for node, element in reversed(list(enumerate(process.elements))):
        if element is None and graph.nodes[node].kind is Kind.INCLUSIVE:
            onward[node] = onward.get(after := graph.successors[node][0], after)
    kept = {old: new for new, old in enumerate(sorted({*range(len(graph.nodes))} - onward.keys()))}
    flows = ((kept[a], kept[onward.get(b, b)]) for a, b in graph.flows if a in kept)
    return with_explicit_gateways(FlowGraph(tuple(graph.nodes[n] for n in kept), tuple(flows)))


def structuredness(graph: FlowGraph) -> float:
    """The share of nodes in well-structured fragments, or NaN if a node is on no way to the end.

    A block is a pair of gateways with two or more separate branches between them, in either
    direction. Its gateways count. So do the tasks and events that follow one another on the main
    line of the model, or on a branch of a block whose gateways are of one kind.
    """
    directed = nx.DiGraph(graph.flows)
    directed.add_nodes_from(range(len(graph.nodes)))
    directed.add_edge(graph.end, graph.start)
    if not nx.is_strongly_connected(directed):
        return nan
    plain = {index for index, node in enumerate(graph.nodes) if not node.is_gateway}
    plain |= {index for index in directed if directed.degree(index) == 2}
    links = nx.Graph(graph.flows)
    structured = {graph.start, graph.end} | plain.intersection(nx.articulation_points(links))
    links.add_edge(graph.end, graph.start)
    for one, other in _blocks(graph, links):
        structured |= {one, other}
        if graph.nodes[one].kind is graph.nodes[other].kind:
            for branch in nx.connected_components(_without(links, one, other)):
                if graph.start not in branch:
                    line = nx.Graph(links.edges(branch))
                    structured |= plain.intersection(nx.articulation_points(line))
    return len(structured) / len(graph.nodes)


def _blocks(graph: FlowGraph, links: nx.Graph) -> Iterator[tuple[int, int]]:
    """The pairs of gateways that part the model in three: two branches, and all the rest."""
    direct = Counter(frozenset(flow) for flow in graph.flows)
    gateways = [index for index, node in enumerate(graph.nodes) if node.is_gateway]
    rest = links.copy()
    for one in gateways:
        rest.remove_node(one)
        pieces = Counter(node for piece in nx.biconnected_components(rest) for node in piece)
        rest.add_edges_from(links.edges(one))
        for other in gateways:
            if one < other and pieces[other] + direct[frozenset((one, other))] >= 3:
                yield one, other


def _without(links: nx.Graph, *nodes: int) -> nx.Graph:
    rest = links.copy()
    rest.remove_nodes_from(nodes)
    return rest
