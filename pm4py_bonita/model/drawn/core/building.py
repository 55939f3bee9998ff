"""Translate an outline into a plain, sound `FlowGraph` with the same traces.

A region that needs only exclusive and parallel gateways is copied. A well-formed inclusive block is
rebuilt from those. Any other region is unfolded into its state machine.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from pm4py_bonita.model.drawn.core.regions import (
    Region,
    blocks_of,
    cycles_through,
    is_closed,
    region_between,
)
from pm4py_bonita.model.drawn.core.unfolding import TooManyStates, Unsound, unfolded
from pm4py_bonita.model.drawn.semantics.outline import Outlet, Outline
from pm4py_bonita.model.graph import Draft, FlowGraph, Kind, Node
from pm4py_bonita.model.process import Core
from pm4py_bonita.model.soundness import fault_of, fault_of_shape

_MOST_CORE_NODES = 400_000
_Part = int | Region | None  # of a region: a node, a block, or what lies outside
_Ends = tuple[int, int]  # the first and the last node of a piece of the core


def core_of(outline: Outline) -> Core:
    """Raises `Unsound` or `TooManyStates`, each with the node to blame."""
    graph = outline.graph
    if fault := fault_of_shape(graph):
        raise Unsound(fault)
    nodes = frozenset(range(len(graph.nodes)))
    if plain := _plain(outline, graph, sorted(nodes)):
        return Core(plain)
    # One flow out of the start and one into the end make the whole a region too.
    inner = _framed(outline)
    builder = _Builder(inner, blocks_of(inner))
    start, end = builder.add(Kind.START), builder.add(Kind.END)
    builder.jobs.append((Region(len(graph.flows), len(graph.flows) + 1, nodes), start, end))
    for job in builder.jobs:
        builder.build(*job)
    flows = tuple(tuple(f for f in each if f < len(graph.flows)) for each in builder.flows)
    return Core(builder.draft.finished(), builder.tasks, flows)


def _framed(outline: Outline) -> Outline:
    """The outline between a new start and a new end, with one flow to each."""
    graph, count = outline.graph, len(outline.graph.nodes)
    nodes = [Node(Kind.EXCLUSIVE) if n.kind in (Kind.START, Kind.END) else n for n in graph.nodes]
    flows = (*graph.flows, (count, graph.start), (graph.end, count + 1))
    return replace(
        outline,
        graph=FlowGraph((*nodes, Node(Kind.START), Node(Kind.END)), flows),
        outlets=(*outline.outlets, Outlet(count), Outlet(graph.end)),
    )


def as_plain(graph: FlowGraph, inclusive: Kind = Kind.EXCLUSIVE) -> FlowGraph:
    """The graph with other kinds in place of the two that only an outline has."""
    kinds = {Kind.INCLUSIVE: inclusive, Kind.EVENT: Kind.EXCLUSIVE}
    return replace(
        graph, nodes=tuple(Node(kinds.get(n.kind, n.kind), n.label) for n in graph.nodes)
    )


def _plain(outline: Outline, graph: FlowGraph, own: Sequence[int]) -> FlowGraph | None:
    """`graph`, which has the nodes `own`, if it needs nothing but exclusive and parallel gateways.

    Where it is sound with one of these in place of its inclusive joins, they act as that one.
    """
    forks = [outline.graph.nodes[node].kind for node in own if outline.forks(node)]
    if Kind.INCLUSIVE in forks or (forks and not outline.interfering.keys().isdisjoint(own)):
        return None
    readings = (as_plain(graph, kind) for kind in (Kind.EXCLUSIVE, Kind.PARALLEL))
    return next((reading for reading in readings if fault_of(reading) is None), None)


@dataclass
class _Builder:
    """Builds the core from a queue of jobs. Each puts one region between two nodes of the core.

    A job records the flows into its own nodes: its entry is among them, and its exit is not.
    """

    outline: Outline
    blocks: Mapping[int, Region]
    draft: Draft = field(default_factory=Draft)
    tasks: dict[int, int] = field(default_factory=dict)
    flows: list[tuple[int, ...]] = field(default_factory=list)
    jobs: list[tuple[Region, int, int]] = field(default_factory=list)

    def add(self, kind: Kind = Kind.EXCLUSIVE, original: int = 0) -> int:
        if kind is not Kind.TASK:
            return self.draft.add(kind)
        self.tasks[len(self.draft.nodes)] = original
        return self.draft.add(kind, self.outline.graph.nodes[original].label)

    def connect(self, source: int, target: int, *flows: int) -> None:
        self.draft.connect(source, target)
        self.flows.append(flows)

    def later(self, region: Region) -> _Ends:
        head, tail = self.add(), self.add()
        self.jobs.append((region, head, tail))
        return head, tail

    def build(self, region: Region, head: int, tail: int) -> None:
        if not region.nodes:
            self.connect(head, tail)
        elif branches := self._inclusive_branches(region):
            self._choose_some(region, branches, head, tail)
        elif not self._copy(region, head, tail):
            self._unfold(region, head, tail)
        if len(self.draft.nodes) > _MOST_CORE_NODES:
            raise TooManyStates(min(filter(self.outline.forks, self.jobs[0][0].nodes)))

    def _copy(self, region: Region, head: int, tail: int) -> bool:
        """With each block inside it taken as one step, is the region plain? Then copy it."""
        graph = self.outline.graph
        links = list(self._links(region))
        parts = list(dict.fromkeys(target for _, _, target in links if target is not None))
        number = {part: index for index, part in enumerate(parts, 2)}
        nodes = [Node(Kind.EXCLUSIVE) if isinstance(p, Region) else graph.nodes[p] for p in parts]
        flows = [
            (0 if a is None else number[a], 1 if b is None else number[b]) for a, _, b in links
        ]
        shape = FlowGraph((Node(Kind.START), Node(Kind.END), *nodes), tuple(flows))
        own = [part for part in parts if isinstance(part, int)]
        if (plain := _plain(self.outline, shape, own)) is None:
            special = {*self.outline.interfering, *self.outline.handlers}
            if special.isdisjoint(own) and all(n.kind is not Kind.INCLUSIVE for n in nodes):
                fault = fault_of(as_plain(shape))  # no need to play it out, however wide it is
                if fault and fault.node > 1 and isinstance(part := parts[fault.node - 2], int):
                    raise Unsound(fault._replace(node=part))
            return False
        ports = [(head, head), (tail, tail)]
        for part, node in zip(parts, plain.nodes[2:], strict=True):
            if isinstance(part, Region):
                ports.append(self.later(part))
            else:
                ports.append((copy := self.add(node.kind, part), copy))
        for (_, flow, to), (source, target) in zip(links, flows, strict=True):
            passed = [flow] if isinstance(to, int) else []  # a block accounts for its own entry
            self.connect(ports[source][1], ports[target][0], *passed)
        return True

    def _links(self, region: Region) -> Iterator[tuple[_Part, int, _Part]]:
        """The flows of a region that are in no block inside it. None is what lies outside."""
        pending: list[tuple[_Part, int]] = [(None, region.entry)]
        seen = set()
        for source, flow in pending:
            block, node = self.blocks.get(flow), self.outline.graph.flows[flow][1]
            if flow == region.exit:
                yield source, flow, None
            elif block and block.nodes < region.nodes:
                yield source, flow, block
                pending.append((block, block.exit))
            else:
                yield source, flow, node
                if node not in seen:
                    seen.add(node)
                    pending += [(node, each) for each in self.outline.graph.flows_out[node]]

    def _inclusive_branches(self, region: Region) -> dict[int, Region] | None:
        """The branches, if the region is an inclusive split and join with nothing across them."""
        outline = self.outline
        split, join = outline.graph.flows[region.entry][1], outline.graph.flows[region.exit][0]
        if (
            {outline.graph.nodes[node].kind for node in (split, join)} != {Kind.INCLUSIVE}
            or outline.graph.flows_in[split] != (region.entry,)
            or outline.graph.flows_out[join] != (region.exit,)
            or split == join
        ):
            return None
        exits = {self._cycles[flow]: flow for flow in outline.graph.flows_in[join]}
        if exits.keys() != {self._cycles[flow] for flow in outline.graph.flows_out[split]}:
            return None
        branches = {
            flow: region_between(outline.graph, flow, exits[self._cycles[flow]])
            for flow in outline.graph.flows_out[split]
        }
        return branches if all(is_closed(outline, each) for each in branches.values()) else None

    @cached_property
    def _cycles(self) -> dict[int, int]:
        return cycles_through(self.outline.graph)

    def _choose_some(
        self, region: Region, branches: dict[int, Region], head: int, tail: int
    ) -> None:
        """Build an inclusive block from exclusive and parallel gateways, by halving its branches.

        A case takes some of the first half beside any of the second, or only some of the second. So
        each of n branches is copied about log n times.
        """

        def branch(flow: int, is_optional: bool = False) -> _Ends:
            first, last = self.later(branches[flow])
            self.connect(last, done := self.add(), branches[flow].exit)
            if is_optional:
                self.connect(first, done)
            return first, done

        def some(flows: Sequence[int]) -> _Ends:
            if len(flows) == 1:
                return branch(flows[0])
            first, second = flows[: len(flows) // 2], flows[len(flows) // 2 :]
            beside = [some(first), *(branch(flow, is_optional=True) for flow in second)]
            return self._block(Kind.EXCLUSIVE, [self._block(Kind.PARALLEL, beside), some(second)])

        split = self.outline.graph.flows[region.entry][1]
        always, chosen, default = self.outline.flows_by_role(split)
        options = [some(chosen)] if chosen else []
        options += map(branch, default) if default or not always else [(none := self.add(), none)]
        choice = self._block(Kind.EXCLUSIVE, options)
        first, last = self._block(Kind.PARALLEL, [*map(branch, always), choice])
        self.connect(head, first, region.entry)
        self.connect(last, tail)

    def _block(self, kind: Kind, branches: Sequence[_Ends]) -> _Ends:
        if len(branches) == 1:
            return branches[0]
        split, join = self.add(kind), self.add(kind)
        for first, last in branches:
            self.connect(split, first)
            self.connect(last, join)
        return split, join

    def _unfold(self, region: Region, head: int, tail: int) -> None:
        machine = unfolded(self.outline, region, self.blocks)
        states = {marking: self.add() for marking in machine}

        @cache
        def way(runs: int | Region, after: tuple[int, ...], marking: int) -> int:
            if isinstance(runs, Region):
                first, last = self.later(runs)
            else:
                first = last = self.add(Kind.TASK, runs)
            self.connect(last, states[marking], *after)
            return first

        self.connect(head, states[1 << region.entry])
        for marking, transitions in machine.items():
            for before, runs, after, following in transitions:
                if runs is None:
                    self.connect(states[marking], states[following], *before, *after)
                else:
                    self.connect(states[marking], way(runs, after, following), *before)
        self.connect(states[1 << region.exit], tail)
