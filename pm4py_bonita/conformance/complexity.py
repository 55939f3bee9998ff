"""How hard a model is to read: its size, control-flow complexity and structuredness."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from math import nan

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.process import Process
from pm4py_bonita.model.reachability import reachable
from pm4py_bonita.model.simplify import with_explicit_gateways

Links = dict[int, set[int]]  # the neighbours of each node


def control_flow_complexity(graph: FlowGraph) -> int:
    """The ways in which the splits can go, as Cardoso counts them."""
    return sum(
        {Kind.PARALLEL: 1, Kind.INCLUSIVE: 2**ways - 1}.get(node.kind, ways)
        for node, ways in zip(graph.nodes, map(len, graph.successors), strict=True)
        if ways > 1
    )


def as_counted(process: Process) -> FlowGraph:
    """The graph that is measured: every split and join is a gateway, however it was drawn.

    All the end events of a scope count as one, with one join before it.
    """
    graph, onward = process.graph, dict[int, int]()
    for node, element in reversed(list(enumerate(process.elements))):
        if element is None and graph.nodes[node].kind is Kind.INCLUSIVE:
            onward[node] = onward.get(after := graph.successors[node][0], after)
    kept = (node for node in range(len(graph.nodes)) if node not in onward)
    flows = ((a, onward.get(b, b)) for a, b in graph.flows if a not in onward)
    return with_explicit_gateways(graph.rewired(kept, flows))


def structuredness(graph: FlowGraph) -> float:
    """The share of nodes in well-structured fragments, or NaN if a node is on no way to the end.

    A block is a pair of gateways with two or more separate branches between them, in either
    direction. Its gateways count. So do the tasks and events that follow one another on the main
    line of the model, or on a branch of a block whose gateways are of one kind.
    """
    after = {node: set(nodes) for node, nodes in enumerate(graph.successors)}
    before = {node: set(nodes) for node, nodes in enumerate(graph.predecessors)}
    if reachable([graph.start], after) & reachable([graph.end], before) != after.keys():
        return nan
    plain = {index for index, node in enumerate(graph.nodes) if not node.is_gateway}
    plain |= {node for node in after if len(after[node]) + len(before[node]) == 2}
    links = {node: after[node] | before[node] for node in after}
    structured = {graph.start, graph.end} | plain & _cut_nodes(links, graph.start)
    links[graph.start].add(graph.end)
    links[graph.end].add(graph.start)
    for one, other in _blocks(graph, links):
        structured |= {one, other}
        if graph.nodes[one].kind is graph.nodes[other].kind:
            inside = links.keys() - {one, other}
            inside -= reachable([graph.start], links, within=inside)
            while inside:
                branch = reachable([first := inside.pop()], links, within=inside)
                ends = {end: links[end] & branch for end in (one, other)}
                structured |= plain & _cut_nodes({n: links[n] for n in branch} | ends, first)
                inside -= branch
    return len(structured) / len(graph.nodes)


def _blocks(graph: FlowGraph, links: Links) -> Iterator[tuple[int, int]]:
    """The pairs of gateways that part the model in three: two branches, and all the rest."""
    direct = Counter(graph.flows)
    gateways = [index for index, node in enumerate(graph.nodes) if node.is_gateway]
    for rank, one in enumerate(gateways):
        pieces = _pieces(links, graph.start, one)
        for other in links[one]:
            pieces[other] += direct[one, other] + direct[other, one]
        yield from ((one, other) for other in gateways[rank + 1 :] if pieces[other] >= 3)


def _cut_nodes(links: Links, root: int) -> set[int]:
    return {node for node, pieces in _pieces(links, root).items() if pieces > 1}


def _pieces(links: Links, root: int, barred: int | None = None) -> Counter[int]:
    """For each node, the pieces that the graph falls into without it and the barred one.

    This is Hopcroft and Tarjan's search. It runs once for each gateway, and with networkx that
    takes longer than aligning a log.
    """
    pieces = Counter(dict.fromkeys(links.keys() - {root}, 1))
    depth, path, highest = {root: 0}, [(root, iter(links[root]))], [0]
    while path:
        for other in path[-1][1]:
            if other in depth:
                if depth[other] < highest[-1]:
                    highest[-1] = depth[other]
            elif other != barred:
                depth[other] = len(path)
                highest.append(len(path))
                path.append((other, iter(links[other])))
                break
        else:
            path.pop()
            reach = highest.pop()
            if path and reach >= len(path) - 1:
                pieces[path[-1][0]] += 1
            elif path and reach < highest[-1]:
                highest[-1] = reach
    return pieces
