"""Remove every element that a model does not need. The behaviour stays the same."""

from __future__ import annotations

from pm4py_bonita.model.graph import Draft, FlowGraph, Kind
from pm4py_bonita.model.reachability import breadth_first
from pm4py_bonita.model.shared_gateways import BRANCHES_PER_NODE, with_shared_gateways


def simplify(graph: FlowGraph) -> FlowGraph:
    """The same behaviour with as few gateways and flows as can be found.

    Only gateways split or join, none does both and none does neither. No flow is doubled, and no
    two neighbouring gateways do the same job. Nodes are numbered outward from the start.
    """
    best = _tidy(graph)
    for kind in (Kind.PARALLEL, Kind.EXCLUSIVE):
        # Sharing takes two splits and two joins to begin with.
        if sum(node.kind is kind for node in best.nodes) >= 4:
            best = min(best, _tidy(with_shared_gateways(best, kind)), key=_bulk)
    return best


def _bulk(graph: FlowGraph) -> int:
    branches = sum(len(targets) for targets in graph.successors if len(targets) > 1)
    return BRANCHES_PER_NODE * len(graph.nodes) + branches


def _tidy(graph: FlowGraph) -> FlowGraph:
    return _renumbered(with_explicit_gateways(_merged(with_explicit_gateways(graph))))


def _merged(graph: FlowGraph) -> FlowGraph:
    """Fold each gateway that adds nothing into a neighbour."""
    nodes = graph.nodes
    after = {index: set(targets) for index, targets in enumerate(graph.successors)}
    before = {index: set(sources) for index, sources in enumerate(graph.predecessors)}

    def host_of(gateway: int) -> int | None:
        sources, targets = before[gateway], after[gateway]
        for side in (sources, targets):
            if len(side) == 1 and gateway not in side:
                (neighbour,) = side
                if nodes[neighbour].kind is nodes[gateway].kind:
                    return neighbour
        return min(sources) if len(sources) == len(targets) == 1 and sources != targets else None

    pending = [index for index, node in enumerate(nodes) if node.is_gateway]
    while pending:
        gateway = pending.pop()
        if gateway not in after or not nodes[gateway].is_gateway:
            continue
        if nodes[gateway].kind is Kind.EXCLUSIVE:  # a choice of going nowhere is no choice
            after[gateway].discard(gateway)
            before[gateway].discard(gateway)
        if (host := host_of(gateway)) is None:
            continue
        # The one flow that ties the gateway to its host goes; the host takes over the others.
        source, target = (host, gateway) if before[gateway] == {host} else (gateway, host)
        after[source].remove(target)
        before[target].remove(source)
        for near, far in ((after, before), (before, after)):
            for neighbour in sorted(near.pop(gateway)):
                far[neighbour].remove(gateway)
                far[neighbour].add(host)
                near[host].add(neighbour)
                pending.append(neighbour)
        pending.append(host)

    return graph.rewired(
        after, ((node, target) for node in after for target in sorted(after[node]))
    )


def with_explicit_gateways(graph: FlowGraph) -> FlowGraph:
    """Give a gateway of its own to each split or join that a node does beside its own job."""
    draft = Draft(list(graph.nodes))
    way_in = list(range(len(graph.nodes)))
    way_out = list(way_in)
    for index, node in enumerate(graph.nodes):
        joins, splits = len(graph.predecessors[index]) > 1, len(graph.successors[index]) > 1
        kind = node.kind if node.is_gateway else Kind.EXCLUSIVE
        if joins and (splits or not node.is_gateway):
            way_in[index] = draft.add(kind)
            draft.connect(way_in[index], index)
        if splits and not node.is_gateway:
            way_out[index] = draft.add(kind)
            draft.connect(index, way_out[index])
    for source, target in graph.flows:
        draft.connect(way_out[source], way_in[target])
    return draft.finished()


def _renumbered(graph: FlowGraph) -> FlowGraph:
    order = breadth_first([graph.start], graph.successors.__getitem__)
    # What the start cannot reach stays, so that a check of soundness still sees it.
    graph = graph.rewired(dict.fromkeys([*order, *range(len(graph.nodes))]), graph.flows)
    return FlowGraph(graph.nodes, tuple(sorted(graph.flows)))
