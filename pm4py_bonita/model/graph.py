"""The process model that the package works on, free of pm4py."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

Flow = tuple[int, int]

# The figures that `write_bpmn` names a flow by, and the name of a flow with a condition.
COUNTS = re.compile(r"\d+(?: \+ \d+ inferred)?")
CONDITION = re.compile(rf"(if .* chosen(?: last time)?)(?: \({COUNTS.pattern}\))?", re.DOTALL)


class Kind(Enum):
    START = "start"
    END = "end"
    TASK = "task"
    EXCLUSIVE = "exclusive"
    PARALLEL = "parallel"
    # Only the outline of a drawn model has these two. See `drawn/semantics/outline.py`.
    INCLUSIVE = "inclusive"
    EVENT = "event"


@dataclass(frozen=True)
class Node:
    kind: Kind
    label: str = ""

    @property
    def is_gateway(self) -> bool:
        return self.kind in (Kind.EXCLUSIVE, Kind.PARALLEL, Kind.INCLUSIVE)


@dataclass(frozen=True)
class FlowGraph:
    """Tasks, gateways, one start and one end. A flow is a pair of indexes into `nodes`.

    A parallel gateway takes a token from every flow in and puts one on every flow out. Every
    other node takes a token from one flow in and puts it on one flow out.

    `conditions` names some flows out of choices, as in "if Express was chosen". They are words
    for readers, and bar no flow here.
    """

    nodes: tuple[Node, ...]
    flows: tuple[Flow, ...]
    conditions: tuple[tuple[int, str], ...] = ()

    @cached_property
    def start(self) -> int:
        return next(i for i, node in enumerate(self.nodes) if node.kind is Kind.START)

    @cached_property
    def end(self) -> int:
        return next(i for i, node in enumerate(self.nodes) if node.kind is Kind.END)

    @cached_property
    def successors(self) -> tuple[tuple[int, ...], ...]:
        return self._by_node(self.flows)

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        return self._by_node((target, source) for source, target in self.flows)

    @cached_property
    def flows_out(self) -> tuple[tuple[int, ...], ...]:
        """For each node, the indexes of the flows that leave it."""
        return self._by_node((source, flow) for flow, (source, _) in enumerate(self.flows))

    @cached_property
    def flows_in(self) -> tuple[tuple[int, ...], ...]:
        """For each node, the indexes of the flows that enter it."""
        return self._by_node((target, flow) for flow, (_, target) in enumerate(self.flows))

    @cached_property
    def choices(self) -> dict[int, list[int]]:
        """The flows out of each node at which a case has a choice."""
        return {
            node: list(flows)
            for node, flows in enumerate(self.flows_out)
            if len(flows) > 1 and self.nodes[node].kind is not Kind.PARALLEL
        }

    @cached_property
    def branches(self) -> tuple[int, ...]:
        """The flows that a case may or may not take."""
        return tuple(sorted(flow for flows in self.choices.values() for flow in flows))

    def rewired(self, nodes: Iterable[int], flows: Iterable[Flow]) -> FlowGraph:
        """A graph of only these nodes, numbered in this order. `flows` use the old numbers."""
        new = {old: index for index, old in enumerate(nodes)}
        return FlowGraph(
            tuple(self.nodes[old] for old in new),
            tuple((new[source], new[target]) for source, target in flows),
        )

    def _by_node(self, pairs: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], ...]:
        found: list[list[int]] = [[] for _ in self.nodes]
        for node, value in pairs:
            found[node].append(value)
        return tuple(map(tuple, found))


@dataclass
class Draft:
    """A `FlowGraph` under construction."""

    nodes: list[Node] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)

    def add(self, kind: Kind, label: str = "") -> int:
        self.nodes.append(Node(kind, label))
        return len(self.nodes) - 1

    def connect(self, source: int, target: int) -> None:
        self.flows.append((source, target))

    def finished(self) -> FlowGraph:
        return FlowGraph(tuple(self.nodes), tuple(self.flows))
