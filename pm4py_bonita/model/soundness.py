"""Whether a model is sound and safe, decided without visiting its interleavings.

A `FlowGraph` is a free-choice net: no choice depends on what happens in another branch. So two
questions about its shape settle the matter, each in polynomial time. Is every parallel join sure
of all its tokens once it can get one? And can a place be marked at the same time as itself?

Sets of places are bit masks here.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count
from operator import and_
from typing import Literal, NamedTuple

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.reachability import breadth_first

_WORDS = {
    "entered": "a flow enters the start",
    "left": "a flow leaves the end",
    "unreached": "no path leads from the start to {}",
    "dead end": "no path leads from {} to the end",
    "endless": "a case that reaches {} can never finish",
    "starves": "{} can wait for a branch that never arrives",
    "twice": "parallel branches reach {} without being joined, so it is passed twice",
}


class Fault(NamedTuple):
    problem: Literal["entered", "left", "unreached", "dead end", "endless", "starves", "twice"]
    node: int

    def in_words(self, node: str) -> str:
        return _WORDS[self.problem].format(node)


@dataclass(frozen=True)
class _Step:
    """`node` takes a token from every place in `takes`, and puts one on every place in `puts`."""

    node: int
    takes: list[int]
    puts: list[int]


@dataclass(frozen=True)
class _IndexedNet:
    """A token waits on a node, or on a flow into a parallel gateway. Nodes keep their numbers."""

    node_at: list[int]
    steps: list[_Step]
    takers: list[list[_Step]]
    putters: list[list[_Step]]


def flaw(graph: FlowGraph) -> str | None:
    """Why the model is not sound and safe, or None where it is.

    Sound: every case can finish, leaves nothing behind, and every node is of use to some case.
    Safe: no flow ever holds two tokens. Of several flaws, one is named.
    """
    for kind in (Kind.START, Kind.END):
        if (found := sum(node.kind is kind for node in graph.nodes)) != 1:
            return f"the model has {found} {kind.value} events instead of one"
    fault = fault_of(graph)
    return None if fault is None else fault.in_words(_describe(graph, fault.node))


def fault_of(graph: FlowGraph) -> Fault | None:
    """What `flaw` puts into words, for a graph with one start and one end."""
    verdict = _examine(graph)
    return verdict if isinstance(verdict, Fault) else None


def simultaneous_tasks(graph: FlowGraph) -> set[tuple[int, int]] | None:
    """The pairs `a < b` of task nodes that can run at the same time. None for a flawed model."""
    beside = _examine(graph)
    if isinstance(beside, Fault):
        return None
    tasks = [index for index, node in enumerate(graph.nodes) if node.kind is Kind.TASK]
    any_task = sum(1 << task for task in tasks)
    return {(a, b) for a in tasks for b in members(beside[a] & any_task) if a < b}


def simultaneous_flows(graph: FlowGraph) -> list[int]:
    """For each flow of a sound model, the nodes (as bits) that can hold a token while it does."""
    beside = _examine(graph)
    assert not isinstance(beside, Fault), beside
    own_places = count(len(graph.nodes))  # as `_indexed_net` numbers them
    return [
        beside[next(own_places) if graph.nodes[target].kind is Kind.PARALLEL else target]
        for _, target in graph.flows
    ]


def _examine(graph: FlowGraph) -> Fault | list[int]:
    """A fault, or else for each place the places that can hold a token while it does."""
    if problem := fault_of_shape(graph):
        return problem
    if not any(node.kind is Kind.PARALLEL for node in graph.nodes):
        return [0] * len(graph.nodes)
    net = _indexed_net(graph)
    avoids = _avoidable_places(net, graph.end)
    for step in net.steps:
        if not all(avoids[place] for place in step.takes):
            return Fault("endless", step.node)
    for step in net.steps:
        if len(step.takes) > 1 and _can_starve(net, step, avoids, graph.start):
            return Fault("starves", step.node)
    beside = _marked_together(net)
    for place, others in enumerate(beside):
        if others >> place & 1:
            return Fault("twice", net.node_at[place])
    return beside


def fault_of_shape(graph: FlowGraph) -> Fault | None:
    """Whether every node is on a path from the start to the end, whatever its kind."""
    if graph.predecessors[graph.start]:
        return Fault("entered", graph.start)
    if graph.successors[graph.end]:
        return Fault("left", graph.end)
    if (node := _first_unreached(graph.start, graph.successors)) is not None:
        return Fault("unreached", node)
    if (node := _first_unreached(graph.end, graph.predecessors)) is not None:
        return Fault("dead end", node)
    return None


def _first_unreached(root: int, following: Sequence[Sequence[int]]) -> int | None:
    reached = breadth_first([root], following.__getitem__)
    return min(set(range(len(following))).difference(reached), default=None)


def _indexed_net(graph: FlowGraph) -> _IndexedNet:
    node_at = list(range(len(graph.nodes)))
    gates = {
        i: _Step(i, [], []) for i, node in enumerate(graph.nodes) if node.kind is Kind.PARALLEL
    }
    steps = list(gates.values())
    for source, target in graph.flows:
        place = target
        if target in gates:
            place = len(node_at)
            node_at.append(target)
            gates[target].takes.append(place)
        if source in gates:
            gates[source].puts.append(place)
        else:
            steps.append(_Step(source, [source], [place]))
    net = _IndexedNet(node_at, steps, [[] for _ in node_at], [[] for _ in node_at])
    for step in steps:
        for place in step.takes:
            net.takers[place].append(step)
        for place in step.puts:
            net.putters[place].append(step)
    return net


def _avoidable_places(net: _IndexedNet, end: int) -> list[int]:
    """For each place, the joins' inputs that its token and all it spawns can finish without.

    Waiting at joins is ignored. A spare bit is set throughout, so 0 means "cannot finish at all".
    """
    inputs = {place for step in net.steps if len(step.takes) > 1 for place in step.takes}
    avoids = [0] * len(net.node_at)
    avoids[end] = sum(1 << place for place in inputs) | 1 << len(avoids)
    pending = [end]
    while pending:
        for step in net.putters[pending.pop()]:
            by_all = reduce(and_, [avoids[place] for place in step.puts])
            for place in step.takes:
                if fresh := by_all & ~avoids[place] & ~(1 << place):
                    avoids[place] |= fresh
                    pending.append(place)
    return avoids


def _can_starve(net: _IndexedNet, join: _Step, avoids: list[int], start: int) -> bool:
    """Whether a token can come to `join` on a path where no place is bound to feed all its inputs.

    The path begins at the start or, for the next round of a loop, at the join itself.
    """
    inputs = sum(1 << place for place in join.takes)

    def earlier(place: int) -> list[int]:
        before = (other for step in net.putters[place] for other in step.takes)
        return [other for other in before if avoids[other] & inputs]

    path = breadth_first([place for place in join.takes if avoids[place] & inputs], earlier)
    return any(place == start or place in join.puts for place in path)


def _marked_together(net: _IndexedNet) -> list[int]:
    """The concurrency relation: for each place, those that can be marked together with it.

    The outputs of a step are concurrent with each other, and with each place that is concurrent
    with all of its inputs. The search stops at a place that is concurrent with itself.
    """
    beside = [0] * len(net.node_at)
    pending = {id(step): step for step in net.steps if len(step.puts) > 1}
    while pending:
        _, step = pending.popitem()
        others = reduce(and_, [beside[place] for place in step.takes])
        for place in step.puts:
            fresh = others & ~beside[place]
            others |= 1 << place
            if not fresh:
                continue
            beside[place] |= fresh
            if fresh >> place & 1:
                return beside
            for changed in (place, *members(fresh)):
                if changed != place:
                    beside[changed] |= 1 << place
                pending.update((id(taker), taker) for taker in net.takers[changed])
    return beside


def members(places: int) -> Iterator[int]:
    """The bits that are set, from the highest down."""
    while places:
        highest = places.bit_length() - 1
        yield highest
        places ^= 1 << highest


def _describe(graph: FlowGraph, index: int) -> str:
    """A node in a reader's words. Gateways have no names, so the nearest task places them."""
    node = graph.nodes[index]
    if node.kind is Kind.TASK:
        return f"task {node.label!r}"
    if not node.is_gateway:
        return f"the {node.kind.value}"
    for side, following in (("after", graph.predecessors), ("before", graph.successors)):
        for other in breadth_first([index], following.__getitem__):
            if not graph.nodes[other].is_gateway:
                return f"the {node.kind.value} gateway {side} {_describe(graph, other)}"
    return f"an unconnected {node.kind.value} gateway"
