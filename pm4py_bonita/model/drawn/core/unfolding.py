"""Unfold one region of an outline into a state machine, by playing BPMN's token game.

This is for what a `FlowGraph` cannot say with its own gateways: an inclusive join among other
gateways, and tokens that an event removes. A marking is a set of flows, as bits.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations
from typing import NamedTuple

from pm4py_bonita.model.drawn.core.regions import Region
from pm4py_bonita.model.drawn.semantics.outline import Outline
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.reachability import breadth_first, reachable_along
from pm4py_bonita.model.soundness import Fault, members

MOST_STATES = 20_000


class Unsound(Exception):
    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class TooManyStates(Exception):
    def __init__(self, fork: int) -> None:
        self.fork = fork


class _Firing(NamedTuple):
    node: int
    taken: tuple[int, ...]  # flows, and `~flow` for each token that it cancels
    marking: int


class Edge(NamedTuple):
    """Tokens pass the flows `before`, run a task, a block or nothing, and pass those `after`."""

    before: tuple[int, ...]
    runs: int | Region | None
    after: tuple[int, ...]
    marking: int


def unfolded(
    outline: Outline, region: Region, blocks: Mapping[int, Region]
) -> dict[int, list[Edge]]:
    """The edges from each marking. The initial marking comes first, and the final has none.

    A block that runs while nothing else does stays whole, however wide it is.
    """
    whole = {1 << entry: block for entry, block in blocks.items() if block.nodes < region.nodes}
    game = _Game(outline, region, whole)
    machine: dict[int, list[Edge]] = {}
    pending, seen = [1 << region.entry], {1 << region.entry}
    for marking in pending:
        machine[marking] = []
        for edge in game.edges(marking):
            machine[marking].append(edge)
            if edge.marking not in seen:
                seen.add(edge.marking)
                pending.append(edge.marking)
            if len(pending) > MOST_STATES:
                raise TooManyStates(
                    max(filter(outline.forks, sorted(region.nodes)), key=game.branches)
                )
    if fault := _fault(outline, region, machine):
        raise Unsound(fault)
    return machine


def _fault(outline: Outline, region: Region, machine: dict[int, list[Edge]]) -> Fault | None:
    """A marking that cannot finish, or a task that never runs."""
    backwards = ((each.marking, marking) for marking in machine for each in machine[marking])
    if stuck := machine.keys() - reachable_along([1 << region.exit], backwards):
        marking = min(stuck, key=lambda marking: (bool(machine[marking]), marking))
        at = [outline.graph.flows[flow][1] for flow in members(marking & ~(1 << region.exit))]
        joins = [node for node in at if outline.graph.nodes[node].kind is Kind.PARALLEL]
        drawn = [node for node in at if node not in outline.collects]
        return Fault("endless" if machine[marking] else "starves", min(joins or drawn or at))
    done = set[int]()
    for runs in (each.runs for edges in machine.values() for each in edges):
        if runs is not None:
            done |= runs.nodes if isinstance(runs, Region) else {runs}
    idle = [node for node in region.nodes - done if outline.graph.nodes[node].kind is Kind.TASK]
    return Fault("unreached", min(idle)) if idle else None


class _Game:
    def __init__(self, outline: Outline, region: Region, whole: Mapping[int, Region]) -> None:
        self._outline, self._region, self._whole = outline, region, whole
        self._graph = outline.graph
        self._kinds = [node.kind for node in outline.graph.nodes]
        # When a silent event happens matters only to what can interrupt the wait for it.
        interrupts = not region.nodes.isdisjoint(outline.interfering)
        self._waits = outline.waits if interrupts else frozenset()
        self._hosts = [item for item in outline.hosts.items() if item[0] in region.nodes]
        self._into = cache(self._find_into)
        self._upstream = cache(self._find_upstream)

    def branches(self, node: int) -> int:
        return len(self._graph.flows_out[node])

    def edges(self, marking: int) -> Iterator[Edge]:
        if block := self._whole.get(marking):
            yield Edge((), block, *self._settled(1 << block.exit))
            return
        for node, taken, following in self._firings(marking):
            task = node if self._kinds[node] is Kind.TASK else None
            yield Edge(taken, task, *self._settled(following))

    def _settled(self, marking: int) -> tuple[tuple[int, ...], int]:
        """Pass on the tokens that have only one way to go."""
        passed: list[int] = []
        seen = set()
        while marking not in seen and marking not in self._whole:
            seen.add(marking)
            firings = self._firings(marking)
            only = next(firings, None)
            if only is None or self._kinds[only.node] is Kind.TASK or next(firings, None):
                break
            passed += only.taken
            marking = only.marking
        return tuple(passed), marking

    def _firings(self, marking: int) -> Iterator[_Firing]:
        """What can fire next: any one enabled gateway, else what cancels, else tasks and waits."""
        cancelling, waiting = [], []
        for flow in members(marking & ~(1 << self._region.exit)):
            node = self._graph.flows[flow][1]
            if self._kinds[node] is Kind.TASK or node in self._waits:
                waiting.append((node, (flow,)))
            elif node in self._outline.cancels:
                cancelling.append((node, (flow,)))
            elif taken := self._taken(node, flow, marking):
                yield from self._fire(node, taken, marking)
                return
        for node, taken in cancelling or waiting:
            yield from self._fire(node, taken, marking)

    def _taken(self, node: int, flow: int, marking: int) -> tuple[int, ...]:
        """The flows whose tokens a silent node takes, or none where it has to wait."""
        inputs = self._graph.flows_in[node]
        if self._kinds[node] not in (Kind.PARALLEL, Kind.INCLUSIVE):
            return (flow,)
        full = tuple(each for each in inputs if marking >> each & 1)
        if node in self._outline.collects:
            return () if marking & self._into(self._outline.collects[node]) else full
        if self._kinds[node] is Kind.PARALLEL:
            return full if len(full) == len(inputs) else ()
        awaited = excused = 0
        for each in inputs:
            # BPMN does not wait for a token that could also come by a flow that has one already.
            if each in full:
                excused |= self._upstream(each)
            else:
                awaited |= self._upstream(each)
        return () if marking & awaited & ~excused else full

    def _fire(self, node: int, taken: tuple[int, ...], marking: int) -> Iterator[_Firing]:
        outline = self._outline
        rest = marking & ~_bits(taken)
        if node in outline.cancels:
            cancelled = rest & self._into(outline.cancels[node])
            rest, taken = rest & ~cancelled, (*taken, *(~flow for flow in members(cancelled)))
        for given in self._choices(node):
            targets = [outline.graph.flows[flow][1] for flow in given]
            handler = outline.handlers.get(targets[0], frozenset())
            if self.branches(node) > len(given) and rest & self._into(handler):
                continue
            for flow, target in zip(given, targets, strict=True):
                # To a collector, several tokens that end at one place are as good as one.
                is_collected = target in outline.collects and flow != self._region.exit
                if rest >> flow & 1 and not is_collected:
                    raise Unsound(Fault("twice", self._to_blame(flow)))
            following = rest | _bits(given)
            lapsed = self._lapsed(following)
            yield _Firing(node, (*taken, *(~flow for flow in members(lapsed))), following & ~lapsed)

    def _lapsed(self, marking: int) -> int:
        """The tokens that wait for an event whose host no longer runs."""
        over = (event for event, host in self._hosts if not marking & self._into(host))
        return marking & self._find_into(over)

    def _to_blame(self, flow: int) -> int:
        """The merge that let two tokens onto a flow, or else what they are about to pass."""
        before, (node, target) = self._graph.predecessors, self._graph.flows[flow]
        while len(before[node]) == 1 and not self._outline.forks(node):
            (node,) = before[node]
        return node if len(before[node]) > 1 else target

    def _choices(self, node: int) -> Iterable[tuple[int, ...]]:
        flows = self._graph.flows_out[node]
        if self._kinds[node] is Kind.PARALLEL:
            return [flows]
        if self._kinds[node] is Kind.INCLUSIVE:
            return _subsets(self._outline, node)
        return [(flow,) for flow in flows]

    def _find_into(self, nodes: Iterable[int]) -> int:
        return _bits(flow for node in nodes for flow in self._graph.flows_in[node])

    def _find_upstream(self, flow: int) -> int:
        """The flows from which a token can come to this one without passing its target."""
        source, join = self._graph.flows[flow]
        allowed, before = self._region.nodes - {join}, self._graph.predecessors
        nodes = breadth_first(allowed & {source}, lambda node: allowed.intersection(before[node]))
        return self._find_into(nodes)


def _subsets(outline: Outline, split: int) -> Iterator[tuple[int, ...]]:
    always, chosen, default = outline.flows_by_role(split)
    if always or default:
        yield (*always, *default)
    for size in range(1, len(chosen) + 1):
        yield from ((*some, *always) for some in combinations(chosen, size))


def _bits(flows: Iterable[int]) -> int:
    return sum(1 << flow for flow in flows)
