"""Where the tokens that end in a scope come together, so that what follows it can go on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import networkx as nx

from pm4py_bonita.model.drawn.semantics.outline import Outlet, OutlineDraft
from pm4py_bonita.model.graph import Kind


def collected(
    draft: OutlineDraft, entry: int, ends: Sequence[Outlet], nodes: Iterable[int]
) -> list[Outlet]:
    """One outlet for all the `ends` of these nodes, open once they hold no token. None for none.

    Ends are joined where their ways parted. That makes blocks of them, and most of these turn out
    to be plain choices or plain parallel blocks, which need no unfolding.
    """
    scope, first = frozenset(nodes), len(draft.nodes)
    if not ends or (len(ends) == 1 and scope.isdisjoint(draft.escapes)):
        return list(ends)
    network = nx.DiGraph((o.node, to) for o, to in draft.flows if o.node in scope and to in scope)
    network.add_nodes_from([entry, *(end.node for end in ends)])
    dominator = nx.immediate_dominators(network, entry)
    order = list(nx.bfs_tree(network, entry))  # a dominator comes before what it dominates

    def collector(outlets: Iterable[Outlet]) -> Outlet:
        node = draft.add(Kind.INCLUSIVE, None)
        for outlet in outlets:
            draft.connect(outlet, node)
            network.add_edge(outlet.node, node)
        draft.collects[node] = frozenset(nx.ancestors(network, node))
        return Outlet(node)

    below: dict[int, list[Outlet]] = defaultdict(list)
    for end in ends:
        below[end.node if end.node in dominator else entry].append(end)
    for node in reversed(order):
        if len(below[node]) > 1:
            below[node] = [collector(below[node])]
        if node != entry:
            below[dominator[node]] += below[node]
    (last,) = below[entry]
    last = last if last.node >= first else collector([last])
    # It also waits for the tokens that are bound for an error or a terminate event.
    draft.collects[last.node] = scope.union(draft.since(first)) - {last.node}
    return [last]
