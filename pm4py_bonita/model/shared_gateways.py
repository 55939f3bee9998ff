"""Let nodes with common successors share their gateways."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from pm4py_bonita.model.graph import Draft, Flow, FlowGraph, Kind

BRANCHES_PER_NODE = 3  # one more gateway is worth it where it saves more branches than this

_Links = dict[int, set[int]]


def with_shared_gateways(graph: FlowGraph, kind: Kind) -> FlowGraph:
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
    return BRANCHES_PER_NODE * (splits + joins - 2) + branches


def _insert_hub(
    hub: int, sources: set[int], targets: set[int], after: _Links, before: _Links
) -> None:
    for source in sources:
        after[source] = (after[source] - targets) | {hub}
    for target in targets:
        before[target] = (before[target] - sources) | {hub}
    after[hub], before[hub] = targets, sources
