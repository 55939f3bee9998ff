"""Lay out a model as a `Diagram`: the geometry that files, pictures and the report share.

`lay_out` sizes the shapes, has `spacers.py` place them and route the flows, places the labels, and
then removes the empty space.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import ceil, sqrt

import numpy as np

from pm4py_bonita.drawing.captions import (
    CAPTION_FONT_SIZE,
    CAPTION_LINE_HEIGHT,
    Caption,
    FreeSpace,
    place_captions,
)
from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, bounds_of, box_around, extent_of
from pm4py_bonita.drawing.lanes import lane_order
from pm4py_bonita.drawing.notation import Level, Shape, level_of
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.drawing.placement import Plan
from pm4py_bonita.drawing.spacers import place_with_room
from pm4py_bonita.drawing.symbols import POOL_BAND
from pm4py_bonita.drawing.text import FONT_SIZE, LINE_HEIGHT, width_of, wrapped
from pm4py_bonita.model.direction import back_flows, main_path, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

# Below the label of a task, a picture puts a figure and lines of notes.
FIGURE_HEIGHT, NOTE_HEIGHT, NOTE_FONT_SIZE = 18, 13, 11
_ROUNDS = 3  # of making room for the captions that found none

_MOST_FLOWS_REDONE = 400
_WIDEST_TASK = 220
_WORDS_WIDTH = 90  # at which modelling tools break the name of a flow
_MARGIN = 24
LANE_BAND = 46  # holds the name of a lane
_MARKER_HEIGHT, STAGE_HEADING = 14, 30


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
# For pictures and the report, which must hold a model whole on a screen.
COMPACT = Style((26, 26), (30, 30), (80, 60), 7, 3, 14, effort=0.35)


@dataclass(frozen=True)
class Diagram:
    """`shapes` go with the level's shapes, and `routes` with its links."""

    level: Level
    shapes: tuple[Box, ...]
    routes: tuple[Route, ...]
    captions: Mapping[int, Caption]  # room for the words and the figures on a link
    labels: Mapping[int, Box]  # room for the name of an event or a gateway, by its key
    boundaries: Mapping[int, Box]  # by link
    lanes: tuple[tuple[str, Box], ...]
    leftwards: frozenset[int]
    main_path: tuple[int, ...]
    size: Size
    style: Style
    # The stages that are drawn with their insides, by key.
    opened: Mapping[int, Diagram] = field(default_factory=dict)

    @property
    def graph(self) -> FlowGraph:
        return self.level.graph

    def moved(self, point: Callable[[Sequence[int]], Point]) -> Diagram:
        """With each of its points where this function puts it."""

        def box(own: Box) -> Box:
            return Box(*point(own[:2]), *point(own[2:]))

        return replace(
            self,
            shapes=tuple(map(box, self.shapes)),
            routes=tuple(tuple(map(point, route)) for route in self.routes),
            captions={f: own._replace(room=box(own.room)) for f, own in self.captions.items()},
            labels={key: box(own) for key, own in self.labels.items()},
            boundaries={flow: box(own) for flow, own in self.boundaries.items()},
        )

    @property
    def boxes(self) -> list[Box]:
        """All that takes room but for the lanes: shapes, words, and the corners of routes."""
        corners = [Box(*point, *point) for route in self.routes for point in route]
        rooms = [caption.room for caption in self.captions.values()]
        return [*self.shapes, *self.boundaries.values(), *self.labels.values(), *rooms, *corners]


def lay_out(
    model: FlowGraph | Level,
    loads: Sequence[int] | None = None,
    style: Style = STANDARD,
    overlay: Overlay | None = None,
) -> Diagram:
    """Lay the model out from left to right, with room for the overlay's notes.

    `loads` says how often a log uses each flow of the model.
    """
    level = level_of(model) if isinstance(model, FlowGraph) else model
    graph, counts = level.graph, level.loads(loads)
    overlay = overlay or Overlay()
    lanes, back = lane_order(level, counts), back_flows(graph, counts)
    ports = _ports(level, style)
    plan = Plan(
        graph,
        _sizes(level, style, overlay, ports),
        counts,
        ways_back(graph, back),
        main_path(graph, counts, back),
        ports,
        style.effort,
    )
    lane_of = [lanes.index(shape.lane) if lanes else 0 for shape in level.shapes]
    captions = _caption_sizes(level, None if loads is None else counts, overlay)
    rooms = {
        flow: size
        for flow, size in captions.items()
        if len(word_lines(level.links[flow].words)) > 1
    }
    for _ in range(_ROUNDS if len(graph.flows) <= _MOST_FLOWS_REDONE else 1):
        shapes, routes, boundaries = place_with_room(plan, rooms, lane_of, style.event)
        placed, cramped = place_captions([*shapes, *boundaries.values()], routes, captions)
        if rooms.keys() >= set(cramped):
            break
        rooms = {flow: captions[flow] for flow in cramped} | rooms
    diagram = Diagram(
        level,
        tuple(shapes),
        tuple(routes),
        captions=dict(sorted(placed.items())),
        labels={},
        boundaries=boundaries,
        lanes=(),
        leftwards=plan.leftwards,
        main_path=plan.main,
        size=(0, 0),
        style=style,
    )
    labels = labels_of(diagram, extent_of(diagram.boxes).grown(500))
    diagram = _squeezed(replace(diagram, labels=labels), has_lanes=bool(lanes))
    return _with_lanes(diagram, lanes) if lanes else diagram


def word_lines(text: str) -> list[str]:
    """Words as they are broken beside a flow, an event or a gateway."""
    longest_word = max(map(width_of, text.split()), default=0)
    return wrapped(text, min(max(longest_word, _WORDS_WIDTH), _WIDEST_TASK))


def _words_size(text: str, figures: Sequence[str] = (), rows: int = 0) -> Size:
    lines = word_lines(text)
    widths = [*map(width_of, lines), *(width_of(figure, CAPTION_FONT_SIZE) for figure in figures)]
    return 2 * ceil(max(widths) / 2), (len(lines) + rows) * CAPTION_LINE_HEIGHT


def _caption_sizes(level: Level, counts: Sequence[int] | None, overlay: Overlay) -> dict[int, Size]:
    """Room for either the count or a time, so that nothing moves when the overlay is switched."""
    sizes, branches = {}, set(level.graph.branches)
    for flow, link in enumerate(level.links):
        notes = overlay.flows.get(link.key, Mark()).notes
        if counts is not None and flow in branches:
            figures = (f"{counts[flow]:,}", "000 days", *notes)
            sizes[flow] = _words_size(link.words, figures, 1 + len(notes))
        elif link.words:
            sizes[flow] = _words_size(link.words)
    return sizes


def labels_of(diagram: Diagram, page: Box) -> dict[int, Box]:
    """The name of a gateway stands above it, and that of an event below it, where there is room."""
    level, taken = diagram.level, [box.grown(2) for box in diagram.boxes if box.width]
    space, labels = FreeSpace(page, taken, diagram.routes), {}
    boundaries = ((level.links[flow].boundary, box) for flow, box in diagram.boundaries.items())
    for shape, box in (*zip(level.shapes, diagram.shapes, strict=True), *boundaries):
        if shape and shape.name and shape.kind is not Kind.TASK:
            (width, height), (x, y) = _words_size(shape.name), box.centre
            down = (box.height + height) // 2 + 4
            y += -down if shape.kind is Kind.EXCLUSIVE else down
            labels[shape.key] = space.taken_near(
                box_around((x, y), (width, height)), hides_lines=True
            )
    return labels


def _ports(level: Level, style: Style) -> dict[int, int]:
    """Boundary events sit on the right side of their stage, below and above its main exit."""
    ports, step = {}, style.event[1] + 2 * CAPTION_LINE_HEIGHT + 8
    for flows in level.graph.choices.values():
        for place, flow in enumerate(flow for flow in flows if level.links[flow].boundary):
            ports[flow] = step * (place // 2 + 1) * (-1 if place % 2 else 1)
    return ports


def _sizes(
    level: Level,
    style: Style,
    overlay: Overlay,
    ports: Mapping[int, int],
) -> list[Size]:
    """Tasks look best equally high, unless that would blow them all up for one long name."""
    sizes = [_size_of(s, style, overlay.nodes.get(s.key, Mark()).notes) for s in level.shapes]
    usual = min(max(height for _, height in sizes), style.task[1] + 10)
    for node, shape in enumerate(level.shapes):
        if shape.kind is Kind.TASK:
            sizes[node] = sizes[node][0], max(sizes[node][1], usual)
    for flow, down in ports.items():
        width, height = sizes[stage := level.graph.flows[flow][0]]
        sizes[stage] = width, max(height, 2 * abs(down) + style.event[1] + 10)
    return sizes


def _size_of(shape: Shape, style: Style, notes: Sequence[str]) -> Size:
    if shape.kind is not Kind.TASK:
        return style.gateway if Node(shape.kind).is_gateway else style.event
    longest_word = max((width_of(word, style.font_size) for word in shape.name.split()), default=0)
    widest_note = max((width_of(note, NOTE_FONT_SIZE) for note in notes), default=0)
    width = max(style.task[0], 10 * ceil(widest_note / 10 + 0.9))
    while width < _WIDEST_TASK and (
        longest_word > width - 2 * style.padding or len(style.lines_of(shape.name, width)) > 3
    ):
        width += 10
    needed = len(style.lines_of(shape.name, width)) * style.line_height + 10
    needed += FIGURE_HEIGHT + NOTE_HEIGHT * max(1, len(notes))
    if shape.inner or shape.way_back is not None:
        needed += _MARKER_HEIGHT
    return width, max(style.task[1], 10 * ceil(needed / 10))


def _squeezed(diagram: Diagram, *, has_lanes: bool) -> Diagram:
    """Without the empty strips, and with each route docked on the outlines of its ends."""
    taken = [
        box.grown(diagram.style.clearance)
        for box in (*diagram.shapes, *diagram.boundaries.values())
    ]
    taken += [box.grown(3 if box.width else 9) for box in diagram.boxes]
    new_x = squeezer([(box.left, box.right) for box in taken], widest_gap=4)
    new_y = squeezer([(box.top, box.bottom) for box in taken], widest_gap=12)
    indent = POOL_BAND + LANE_BAND if has_lanes else 0
    diagram = diagram.moved(lambda point: (new_x(point[0]) + indent, new_y(point[1])))
    whole = bounds_of((new_x(box.right) + indent, new_y(box.bottom)) for box in taken)
    routes = tuple(_docked(diagram, flow) for flow in range(len(diagram.routes)))
    return replace(diagram, routes=routes, size=(whole.right + _MARGIN, whole.bottom + _MARGIN))


def _with_lanes(diagram: Diagram, lanes: Sequence[str]) -> Diagram:
    """A border runs where it is farthest from horizontal flows, and cuts the fewest words."""
    placed = list(zip(diagram.level.shapes, diagram.shapes, strict=True))
    boxes = [[box for shape, box in placed if shape.lane == lane] for lane in lanes]
    _, tops, _, bottoms = np.array(diagram.boxes).T
    borders = [_MARGIN // 2]
    for upper, lower in pairwise(boxes):
        heights = np.arange(max(box.bottom for box in upper), min(box.top for box in lower) + 1)
        away = np.maximum(tops - heights[:, None], heights[:, None] - bottoms)
        borders.append(int(heights[np.argmax(away.min(axis=1) - 5 * (away < 0).sum(axis=1))]))
    borders.append(diagram.size[1] - _MARGIN // 2)
    left, right = _MARGIN // 2 + POOL_BAND, diagram.size[0] - _MARGIN // 2
    frames = (Box(left, top, right, bottom) for top, bottom in pairwise(borders))
    return replace(diagram, lanes=tuple(zip(lanes, frames, strict=True)))


def squeezer(taken: list[tuple[int, int]], widest_gap: int) -> Callable[[int], int]:
    """A mapping of x or y that narrows the gaps between the `taken` spans, and keeps order."""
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


def _docked(diagram: Diagram, flow: int) -> Route:
    """The route with its ends moved from the boxes to the outlines of diamonds and circles."""
    route, (source, target) = diagram.routes[flow], diagram.graph.flows[flow]
    start = diagram.graph.nodes[source], diagram.shapes[source]
    if flow in diagram.boundaries:
        start = Node(Kind.EVENT), diagram.boundaries[flow]
    first = _on_outline(*start, route[0], route[1])
    last = _on_outline(diagram.graph.nodes[target], diagram.shapes[target], route[-1], route[-2])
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
