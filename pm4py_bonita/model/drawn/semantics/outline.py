"""The `Outline`: a BPMN process reduced to a few kinds of node, each with one firing rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import networkx as nx

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.drawn.elements import Element
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.reachability import reachable_along

MOST_NODES = 100_000

# When an inclusive split takes a flow: as it likes, each time, or where it takes none by choice.
Role = Literal["chosen", "always", "default"]


class Outlet(NamedTuple):
    """A flow that has no target yet. `id` is that of the drawn flow that it stands for, if any."""

    node: int
    id: str = ""
    role: Role = "chosen"


@dataclass(frozen=True)
class Outline:
    """A graph, and the rules that a `FlowGraph` has no words for.

    An inclusive join waits as BPMN says. A *collector* is the inclusive join that nobody draws:
    it takes the tokens that have ended, and passes one on when no more can come.
    """

    graph: FlowGraph
    elements: tuple[Element | None, ...]  # for each node, what it stands for or helps
    outlets: tuple[Outlet, ...]  # for each flow
    waits: frozenset[int]  # the silent nodes at which time passes, as it does at a task
    cancels: Mapping[int, frozenset[int]]  # a node removes the tokens on their way into these
    collects: Mapping[int, frozenset[int]]  # a collector waits for the tokens bound for these
    # The nodes that an event starts beside its host, by the first. One round runs at a time.
    handlers: Mapping[int, frozenset[int]]
    # A logged event beside a host loses its token once none is bound for the host's nodes.
    hosts: Mapping[int, frozenset[int]]

    @cached_property
    def interfering(self) -> dict[int, frozenset[int]]:
        """The nodes that cancel others or depend on a host, each with those other nodes."""
        return {**self.cancels, **self.hosts}

    def forks(self, node: int) -> bool:
        kind = self.graph.nodes[node].kind
        return kind in (Kind.PARALLEL, Kind.INCLUSIVE) and len(self.graph.flows_out[node]) > 1

    def flows_by_role(self, split: int) -> list[list[int]]:
        """The flows out of a split that are always taken, those chosen, and the default."""
        flows, roles = self.graph.flows_out[split], ("always", "chosen", "default")
        return [[flow for flow in flows if self.outlets[flow].role == role] for role in roles]


@dataclass
class OutlineDraft:
    """An `Outline` under construction. The nodes of a scope get consecutive numbers."""

    nodes: list[Node] = field(default_factory=list)
    elements: list[Element | None] = field(default_factory=list)
    flows: list[tuple[Outlet, int]] = field(default_factory=list)
    drawn: set[int] = field(default_factory=set)  # the nodes that are no mere helpers
    escapes: set[int] = field(default_factory=set)  # where a token leaves a scope, but by its end
    waits: set[int] = field(default_factory=set)
    cancels: dict[int, range] = field(default_factory=dict)
    collects: dict[int, frozenset[int]] = field(default_factory=dict)
    handlers: dict[int, frozenset[int]] = field(default_factory=dict)
    hosts: dict[int, frozenset[int]] = field(default_factory=dict)

    def add(self, kind: Kind, element: Element | None, label: str = "") -> int:
        if len(self.nodes) == MOST_NODES:
            raise ModelError(
                f"The model has more than {MOST_NODES:,} nodes. Check a part of it at a time."
            )
        self.nodes.append(Node(kind, label))
        self.elements.append(element)
        return len(self.nodes) - 1

    def connect(self, source: int | Outlet, target: int) -> None:
        self.flows.append((source if isinstance(source, Outlet) else Outlet(source), target))

    def chain(self, *nodes: int) -> None:
        for source, target in pairwise(nodes):
            self.connect(source, target)

    def since(self, first: int) -> range:
        return range(first, len(self.nodes))

    def finished(self, conditions: Mapping[str, str]) -> Outline:
        """`conditions` has words for some of the drawn flows."""
        kept = self._needed()
        new = {old: index for index, old in enumerate(kept)}
        flows = [(o._replace(node=new[o.node]), new[to]) for o, to in self.flows if o.node in new]

        def renumbered(nodes: Iterable[int]) -> frozenset[int]:
            return frozenset(new[node] for node in nodes if node in new)

        def each_renumbered(rule: Mapping[int, Collection[int]]) -> dict[int, frozenset[int]]:
            sets = {nodes: renumbered(nodes) for nodes in set(rule.values())}
            return {new[node]: sets[nodes] for node, nodes in rule.items() if node in new}

        graph = FlowGraph(
            tuple(self.nodes[node] for node in kept),
            tuple((outlet.node, target) for outlet, target in flows),
            tuple((f, conditions[o.id]) for f, (o, _) in enumerate(flows) if o.id in conditions),
        )
        return Outline(
            graph,
            tuple(self.elements[node] for node in kept),
            tuple(outlet for outlet, _ in flows),
            renumbered(self.waits),
            each_renumbered(self.cancels),
            each_renumbered(self.collects),
            each_renumbered(self.handlers),
            each_renumbered(self.hosts),
        )

    def _needed(self) -> list[int]:
        """Without the helpers that nothing leads to, as the exit of a part that only throws."""
        ends = [i for i, node in enumerate(self.nodes) if node.kind in (Kind.START, Kind.END)]
        edges = ((outlet.node, target) for outlet, target in self.flows)
        return sorted(reachable_along([*ends, *self.drawn], edges))


def collected(
    draft: OutlineDraft, entry: int, ends: Sequence[Outlet], nodes: Iterable[int]
) -> list[Outlet]:
    """Join the `ends` of a scope into one outlet, which fires once its `nodes` hold no token.

    The result is empty if there are no ends. Ends are joined at their common dominator. That makes
    blocks of them, and most of these turn out to be plain choices or plain parallel blocks, which
    need no unfolding.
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
