"""Remove every element that a model does not need. The behaviour stays the same."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from pm4py_bonita.model.graph import Draft, Flow, FlowGraph, Kind
from pm4py_bonita.model.reachability import breadth_first

_BRANCHES_PER_NODE = 3  # one more gateway is worth it where it saves more branches than this

_Links = dict[int, set[int]]


def simplify(graph: FlowGraph) -> FlowGraph:
    """The same behaviour with as few gateways and flows as can be found.

    Only gateways split or join, none does both and none does neither. No flow is doubled, and no
    two neighbouring gateways do the same job. Nodes are numbered outward from the start.
    """
    best = _tidy(graph)
    for kind in (Kind.PARALLEL, Kind.EXCLUSIVE):
        # Sharing takes two splits and two joins to begin with.
        if sum(node.kind is kind for node in best.nodes) >= 4:
            best = min(best, _tidy(_with_shared_gateways(best, kind)), key=_weighted_size)
    return best


def _weighted_size(graph: FlowGraph) -> int:
    branches = sum(len(targets) for targets in graph.successors if len(targets) > 1)
    return _BRANCHES_PER_NODE * len(graph.nodes) + branches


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
    """The graph in which only gateways split or join, and no gateway does both."""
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


def _with_shared_gateways(graph: FlowGraph, kind: Kind) -> FlowGraph:
    """Rebuild all the gateways of one kind from what they connect. The behaviour is the same.

    The result has gateways that do nothing, for the simplifier to remove.
    """
    draft = Draft()
    kept = {
        index: draft.add(node.kind, node.label)
        for index, node in enumerate(graph.nodes)
        if node.kind is not kind
    }
    # Each flow out of a kept node ends in a gateway of its own, and each flow in starts at one.
    senders: dict[Flow, int] = {}
    receivers: dict[Flow, int] = {}
    for flow in graph.flows:
        source, target = flow
        if source in kept:
            senders[flow] = draft.add(kind)
            draft.connect(kept[source], senders[flow])
        if target in kept:
            receivers[flow] = draft.add(kind)
            draft.connect(receivers[flow], kept[target])
    links = [
        (sender, receivers[reached])
        for flow, sender in senders.items()
        for reached in _flows_reached(graph, flow, kind)
    ]
    _share(draft, kind, links)
    return draft.finished()


def _flows_reached(graph: FlowGraph, first: Flow, kind: Kind) -> Iterable[Flow]:
    """The flows by which a token on `first` can leave the gateways of this kind."""
    flows, passed = [first], set()
    for flow in flows:
        node = flow[1]
        if graph.nodes[node].kind is not kind:
            yield flow
        elif node not in passed:
            passed.add(node)
            flows.extend((node, following) for following in graph.successors[node])


def _share(draft: Draft, kind: Kind, links: list[Flow]) -> None:
    """Add the links, with a hub wherever one pays: a group that all lead to another group."""
    after: _Links = defaultdict(set)
    before: _Links = defaultdict(set)
    for source, target in links:
        after[source].add(target)
        before[target].add(source)

    def hub_at(node: int, forward: bool) -> tuple[int, set[int], set[int]]:
        near, far = (after, before) if forward else (before, after)
        if len(near[node]) < 2:
            return 0, set(), set()
        group = set(near[node])
        peers = set.intersection(*(far[member] for member in group))
        sources, targets = (peers, group) if forward else (group, peers)
        return _saving(sources, targets, after, before), sources, targets

    while queue := [
        (-saving, node, forward)
        for forward, side in ((True, after), (False, before))
        for node in list(side)
        if (saving := hub_at(node, forward)[0]) > 0
    ]:
        heapify(queue)
        while queue:
            promised, node, forward = heappop(queue)
            saving, sources, targets = hub_at(node, forward)
            if saving >= -promised:
                _insert_hub(draft.add(kind), sources, targets, after, before)
            elif saving > 0:
                heappush(queue, (-saving, node, forward))
    draft.flows.extend((node, target) for node in after for target in sorted(after[node]))


def _saving(sources: set[int], targets: set[int], after: _Links, before: _Links) -> int:
    """What a hub saves, in branches: a join and a split are new, and others fall away."""
    if len(sources) < 2 or len(targets) < 2:
        return 0
    splits = sum(len(after[source]) == len(targets) for source in sources)
    joins = sum(len(before[target]) == len(sources) for target in targets)
    branches = len(sources) * (len(targets) - 1) + splits - len(targets)
    return _BRANCHES_PER_NODE * (splits + joins - 2) + branches


def _insert_hub(
    hub: int, sources: set[int], targets: set[int], after: _Links, before: _Links
) -> None:
    for source in sources:
        after[source] = (after[source] - targets) | {hub}
    for target in targets:
        before[target] = (before[target] - sources) | {hub}
    after[hub], before[hub] = targets, sources
