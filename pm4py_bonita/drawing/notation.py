"""A model as it is drawn: with an end event for each outcome, loop markers, and stages.

A stage is a collapsed sub-process. None of these changes which traces the model allows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.petri_net import node_ids


@dataclass(frozen=True)
class Shape:
    """A node as it is drawn."""

    key: int  # its node in the model, or else a number past all of those
    id: str
    kind: Kind
    name: str = ""
    lane: str = ""
    documentation: str = ""
    way_back: int | None = None  # the model's flow that a loop marker stands for
    may_be_skipped: bool = False  # a loop marker that tests before the first round
    inner: Level | None = None  # of a stage, whose kind is TASK
    error: str = ""  # the id of what an early exit throws, and its boundary event catches


@dataclass(frozen=True)
class Link:
    """A flow as it is drawn."""

    key: int  # its flow in the model, or a number past all of those if it stands for several
    id: str
    source: int  # the key of a shape
    target: int
    flows: tuple[int, ...]  # of the model: it is passed as often as they are together
    words: str = ""  # a condition, or the answer to its gateway's question
    boundary: Shape | None = None  # by which it leaves a stage early


@dataclass(frozen=True)
class Level:
    """What one diagram shows: the whole process, or the inside of a stage."""

    shapes: tuple[Shape, ...]
    links: tuple[Link, ...]

    @cached_property
    def graph(self) -> FlowGraph:
        """Its nodes and flows are numbered as the shapes and links stand. It may have many ends."""
        place = {shape.key: index for index, shape in enumerate(self.shapes)}
        return FlowGraph(
            tuple(Node(s.kind, s.name if s.kind is Kind.TASK else "") for s in self.shapes),
            tuple((place[link.source], place[link.target]) for link in self.links),
        )

    @property
    def stages(self) -> list[Shape]:
        return [shape for shape in self.shapes if shape.inner]

    def with_stages(self) -> Iterator[Level]:
        yield self
        yield from (shape.inner for shape in self.shapes if shape.inner)

    def loads(self, of_flows: Sequence[int] | None) -> list[int]:
        """How often each link is passed, given that for the model's flows. Without a log, never."""
        return [sum(of_flows[f] for f in link.flows) if of_flows else 0 for link in self.links]

    def leaving(self, key: int) -> list[Link]:
        return self._by_end[0][key]

    def entering(self, key: int) -> list[Link]:
        return self._by_end[1][key]

    @cached_property
    def _by_end(self) -> list[dict[int, list[Link]]]:
        found: list[dict[int, list[Link]]] = [defaultdict(list), defaultdict(list)]
        for link in self.links:
            found[0][link.source].append(link)
            found[1][link.target].append(link)
        return found


def level_of(graph: FlowGraph) -> Level:
    """The model just as it is."""
    conditions = dict(graph.conditions)
    nodes = enumerate(zip(node_ids(graph), graph.nodes, strict=True))
    return Level(
        tuple(Shape(key, id_, node.kind, node.label) for key, (id_, node) in nodes),
        tuple(
            Link(flow, f"flow_{flow}", *ends, (flow,), conditions.get(flow, ""))
            for flow, ends in enumerate(graph.flows)
        ),
    )


def with_own_ends(level: Level, keys: Iterator[int]) -> Level:
    """Each flow into the merges that only lead to the end gets an end event of its own."""
    graph = level.graph
    closing = [graph.end]
    for node in closing:
        closing += [
            earlier
            for earlier in graph.predecessors[node]
            if graph.nodes[earlier].kind is Kind.EXCLUSIVE and len(graph.successors[earlier]) == 1
        ]
    gone = {level.shapes[node].key for node in closing}
    shapes, links = [shape for shape in level.shapes if shape.key not in gone], []
    ends = [level.shapes[graph.end]]  # it stays one of them, with its id
    for link in (link for link in level.links if link.source not in gone):
        if link.target in gone:
            shapes.append(end := ends.pop() if ends else new_shape(Kind.END, keys))
            link = replace(link, target=end.key)
        links.append(link)
    return Level(tuple(shapes), tuple(links))


def new_shape(kind: Kind, keys: Iterator[int], word: str = "") -> Shape:
    key = next(keys)
    return Shape(key, f"{word or kind.value}_{key}", kind)


def with_loop_markers(level: Level) -> Level:
    """A task that only repeats itself gets a marker in place of the flows round it."""
    choices = {shape.key for shape in level.shapes if shape.kind is Kind.EXCLUSIVE}
    for task in [shape for shape in level.shapes if shape.kind is Kind.TASK]:
        if len(level.entering(task.key)) != 1 or len(level.leaving(task.key)) != 1:
            continue
        (into,), (out,) = level.entering(task.key), level.leaving(task.key)
        third = [link for link in level.leaving(out.target) if link.target == into.source]
        if len(third) != 1 or not choices >= {into.source, out.target}:
            continue
        if len(level.leaving(into.source)) == len(level.entering(out.target)) == 1:
            marked = replace(task, way_back=third[0].key)
            merge, split, links = into.source, out.target, [into, out]
        elif len(level.leaving(out.target)) == len(level.entering(into.source)) == 1:
            # The task lies on the way back, so a case may do it any number of times, or never.
            marked = replace(task, way_back=out.key, may_be_skipped=True)
            merge, split = out.target, into.source
            links = [replace(third[0], target=task.key), replace(out, target=split)]
        else:
            continue
        if not any(link.words for link in level.leaving(split)):
            shapes = tuple(marked if shape is task else shape for shape in level.shapes)
            others = [link for link in level.links if link not in (into, out, *third)]
            level = Level(shapes, (*others, *links))
            level = dissolved(dissolved(level, merge, keeps="entering"), split, keeps="leaving")
    return level


def dissolved(level: Level, gateway: int, keeps: str) -> Level:
    """Without the gateway, if it has one way in and one out. One of the two links does both."""
    if not len(level.entering(gateway)) == len(level.leaving(gateway)) == 1:
        return level
    (into,), (out,) = level.entering(gateway), level.leaving(gateway)
    joined = replace(into if keeps == "entering" else out, source=into.source, target=out.target)
    return Level(
        tuple(shape for shape in level.shapes if shape.key != gateway),
        tuple(joined if link is into else link for link in level.links if link is not out),
    )
