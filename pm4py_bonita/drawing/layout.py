"""The diagram of a model: one geometry for the export, the pictures and the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from pm4py_bonita.drawing.captions import (
    CAPTION_FONT_SIZE,
    CAPTION_LINE_HEIGHT,
    Caption,
    place_captions,
)
from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, bounds_of
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.drawing.spacers import place_with_room
from pm4py_bonita.drawing.text import FONT_SIZE, LINE_HEIGHT, width_of, wrapped
from pm4py_bonita.model.direction import back_flows, main_path, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

# Below the label of a task, a picture puts a figure and lines of notes.
FIGURE_HEIGHT, NOTE_HEIGHT, NOTE_FONT_SIZE = 18, 12, 10
_ROUNDS = 3  # of making room for the captions that found none

_MOST_FLOWS_REDONE = 400
_WIDEST_TASK = 220
_CONDITION_WIDTH = 90  # at which modelling tools break the name of a flow
_MARGIN = 24


@dataclass(frozen=True)
class Style:
    """The smallest size of each shape, and the room that is kept around it."""

    event: Size
    gateway: Size
    task: Size
    clearance: int
    padding: int  # beside the label in a task
    font_size: int  # of that label
    effort: float = 1.0  # the share of the usual work that a tangled model may take

    @property
    def line_height(self) -> int:
        return self.font_size + LINE_HEIGHT - FONT_SIZE

    def lines_of(self, label: str, width: int) -> list[str]:
        """The label as it is broken in a task of this width."""
        return wrapped(label, (width - 2 * self.padding) * FONT_SIZE / self.font_size)


STANDARD = Style((36, 36), (50, 50), (100, 80), 14, 7, FONT_SIZE)  # as in modelling tools
# For the report, which must hold a model whole on a screen, and has several.
COMPACT = Style((26, 26), (30, 30), (80, 60), 7, 3, 14, effort=0.35)


@dataclass(frozen=True)
class Diagram:
    """`shapes` go with the graph's nodes and `routes` with its flows."""

    graph: FlowGraph
    shapes: tuple[Box, ...]
    routes: tuple[Route, ...]
    captions: Mapping[int, Caption]  # room for the condition and the figure on a flow
    leftwards: frozenset[int]
    main_path: tuple[int, ...]
    size: Size
    style: Style = STANDARD


def lay_out(
    graph: FlowGraph,
    counts: Sequence[int] | None = None,
    style: Style = STANDARD,
    overlay: Overlay | None = None,
) -> Diagram:
    """Lay the model out from left to right, with room for the overlay's notes.

    `counts` says how often a log uses each flow.
    """
    overlay = overlay or Overlay()
    caption_sizes = {} if counts is None else _caption_sizes(graph, counts, overlay)
    rooms = {f: _with_condition(text, caption_sizes.get(f)) for f, text in graph.conditions}
    counts, sizes = counts or [0] * len(graph.flows), _sizes(graph, style, overlay)
    back = back_flows(graph, counts)
    leftwards, main = ways_back(graph, back), main_path(graph, counts, back)
    for _ in range(_ROUNDS if len(graph.flows) <= _MOST_FLOWS_REDONE else 1):
        shapes, routes = place_with_room(graph, sizes, counts, leftwards, main, rooms, style.effort)
        captions, cramped = place_captions(shapes, routes, caption_sizes | rooms)
        if rooms.keys() >= set(cramped):
            break
        rooms = {flow: caption_sizes[flow] for flow in cramped if flow not in rooms} | rooms

    corners = [Box(*point, *point) for route in routes for point in route[1:-1]]
    taken = [box.grown(style.clearance) for box in shapes] + [box.grown(9) for box in corners]
    taken += [caption.room.grown(3) for caption in captions.values()]
    new_x = _squeezer([(box.left, box.right) for box in taken], widest_gap=4)
    new_y = _squeezer([(box.top, box.bottom) for box in taken], widest_gap=12)

    def moved(box: Box) -> Box:
        return Box(new_x(box.left), new_y(box.top), new_x(box.right), new_y(box.bottom))

    shapes = [moved(box) for box in shapes]
    routes = [tuple((new_x(x), new_y(y)) for x, y in route) for route in routes]
    whole = bounds_of(moved(box)[2:] for box in taken)
    return Diagram(
        graph,
        tuple(shapes),
        tuple(_docked(graph, shapes, flow, route) for flow, route in enumerate(routes)),
        {flow: Caption(moved(room), hugs) for flow, (room, hugs) in sorted(captions.items())},
        leftwards,
        main,
        (whole.right + _MARGIN, whole.bottom + _MARGIN),
        style,
    )


def condition_lines(text: str) -> list[str]:
    """The condition as it is broken beside its flow."""
    longest_word = max(map(width_of, text.split()))
    return wrapped(text, min(max(longest_word, _CONDITION_WIDTH), _WIDEST_TASK))


def _with_condition(text: str, figure: Size | None) -> Size:
    lines, (width, height) = condition_lines(text), figure or (0, 0)
    widest = max(width, *map(width_of, lines))
    return 2 * ceil(widest / 2), height + len(lines) * CAPTION_LINE_HEIGHT


def _sizes(graph: FlowGraph, style: Style, overlay: Overlay) -> list[Size]:
    """Tasks look best equally high, unless that would blow them all up for one long name."""
    notes = (overlay.nodes.get(node, Mark()).notes for node in range(len(graph.nodes)))
    sizes = [_size_of(node, style, own) for node, own in zip(graph.nodes, notes, strict=True)]
    usual = min(max(height for _, height in sizes), style.task[1] + 10)
    return [
        (width, max(height, usual) if node.kind is Kind.TASK else height)
        for node, (width, height) in zip(graph.nodes, sizes, strict=True)
    ]


def _size_of(node: Node, style: Style, notes: Sequence[str]) -> Size:
    if node.kind is not Kind.TASK:
        return style.gateway if node.is_gateway else style.event
    longest_word = max((width_of(word, style.font_size) for word in node.label.split()), default=0)
    widest_note = max((width_of(note, NOTE_FONT_SIZE) for note in notes), default=0)
    width = max(style.task[0], 10 * ceil(widest_note / 10 + 0.9))
    while width < _WIDEST_TASK and (
        longest_word > width - 2 * style.padding or len(style.lines_of(node.label, width)) > 3
    ):
        width += 10
    needed = len(style.lines_of(node.label, width)) * style.line_height + 10
    needed += FIGURE_HEIGHT + NOTE_HEIGHT * max(1, len(notes))
    return width, max(style.task[1], 10 * ceil(needed / 10))


def _caption_sizes(graph: FlowGraph, counts: Sequence[int], overlay: Overlay) -> dict[int, Size]:
    """Room for either the count or a time, so that nothing moves when the overlay is switched."""
    sizes = {}
    for flow in graph.branches:
        notes = overlay.flows.get(flow, Mark()).notes
        texts = (f"{counts[flow]:,}", "000 days", *notes)
        width = max(width_of(text, CAPTION_FONT_SIZE) for text in texts)
        sizes[flow] = 2 * ceil(width / 2), CAPTION_LINE_HEIGHT * (1 + len(notes))
    return sizes


def _squeezer(taken: list[tuple[int, int]], widest_gap: int) -> Callable[[int], int]:
    """A map of one axis that narrows the empty strips. It keeps order, so nothing comes to meet."""
    taken = sorted(taken)
    old, new = list(taken[0]), [_MARGIN, _MARGIN + taken[0][1] - taken[0][0]]
    for start, end in taken:
        if start > old[-1]:
            new.append(new[-1] + min(start - old[-1], widest_gap))
            old.append(start)
        if end > old[-1]:
            new.append(new[-1] + end - old[-1])
            old.append(end)
    olds, news = np.array(old), np.array(new)
    return lambda place: round(float(np.interp(place, olds, news)))


def _docked(graph: FlowGraph, shapes: Sequence[Box], flow: int, route: Route) -> Route:
    """The route with its ends moved from the boxes to the outlines of diamonds and circles."""
    source, target = graph.flows[flow]
    first = _on_outline(graph.nodes[source], shapes[source], route[0], route[1])
    last = _on_outline(graph.nodes[target], shapes[target], route[-1], route[-2])
    return first, *route[1:-1], last


def _on_outline(node: Node, shape: Box, end: Point, neighbour: Point) -> Point:
    if node.kind is Kind.TASK:
        return end
    along = 0 if end[1] == neighbour[1] else 1
    radius = shape.width // 2
    aside = min(radius, abs(end[1 - along] - shape.centre[1 - along]))
    reach = radius - aside if node.is_gateway else round(sqrt(radius**2 - aside**2))
    place = shape.centre[along] + (reach if neighbour[along] > end[along] else -reach)
    return (end[0], place) if along else (place, end[1])
