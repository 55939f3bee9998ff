"""Open a stage in place: its shape grows to hold its inside, and the rest of the diagram makes way.

Nothing is laid out again, so the reader finds every shape where it was, relative to the others.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import ceil

from pm4py_bonita.drawing.captions import place_captions
from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, without_idle_points
from pm4py_bonita.drawing.layout import STAGE_HEADING, Diagram, labels_of

_STUB = 20  # that a flow runs straight from its shape before it steps aside, at most


@dataclass(frozen=True)
class _Stretch:
    """What lies beyond the stage moves by its growth, and what lies level with it by half."""

    stage: Box
    growth: Size

    def shift(self, point: Point) -> Point:
        return self._along(0, point[0]), self._along(1, point[1])

    def moved(self, point: Point) -> Point:
        right, down = self.shift(point)
        return point[0] + right, point[1] + down

    def stretched(self, box: Box) -> Box:
        return Box(*self.moved(box[:2]), *self.moved(box[2:]))

    def _along(self, axis: int, place: int) -> int:
        if place <= self.stage[axis]:
            return 0
        return self.growth[axis] if place >= self.stage[axis + 2] else self.growth[axis] // 2


def with_stage_open(diagram: Diagram, key: int, inside: Diagram) -> Diagram:
    """The diagram with `inside` drawn in the shape that has this key."""
    node = [shape.key for shape in diagram.level.shapes].index(key)
    stage, flows = diagram.shapes[node], diagram.graph.flows
    lacking = inside.size[0] - stage.width, inside.size[1] + STAGE_HEADING - stage.height
    right, down = (2 * ceil(max(pixels, 0) / 2) for pixels in lacking)
    stretch = _Stretch(stage, (right, down))

    def shift_at(own: int, point: Point) -> Point:
        """For a point on a shape. Every shape but the stage moves as a whole."""
        return stretch.shift(point if own == node else diagram.shapes[own].centre)

    shapes = [box.moved(*stretch.shift(box.centre)) for box in diagram.shapes]
    shapes[node] = stretch.stretched(stage)
    routes = []
    for (source, target), route in zip(flows, diagram.routes, strict=True):
        head = _way_out(route, diagram.shapes[source], shift_at(source, route[0]), stretch)
        tail = _way_out(route[::-1], diagram.shapes[target], shift_at(target, route[-1]), stretch)
        routes.append(without_idle_points([*head, *map(stretch.moved, route[1:-1]), *tail[::-1]]))
    boundaries = {
        flow: box.moved(*shift_at(flows[flow][0], box.centre))
        for flow, box in diagram.boundaries.items()
    }
    sizes = {flow: (own.room.width, own.room.height) for flow, own in diagram.captions.items()}
    captions, _ = place_captions([*shapes, *boundaries.values()], routes, sizes)
    opened = replace(
        diagram,
        shapes=tuple(shapes),
        routes=tuple(routes),
        captions=captions,
        labels={},
        boundaries=boundaries,
        lanes=tuple((name, stretch.stretched(box)) for name, box in diagram.lanes),
        size=stretch.moved(diagram.size),
        opened={key: inside},
    )
    return replace(opened, labels=labels_of(opened, page=Box(0, 0, *opened.size)))


def _way_out(route: Route, shape: Box, shift: Point, stretch: _Stretch) -> Route:
    """The new start of a route. It steps aside if its shape has moved further than it, or less.

    A flow far from the middle of its side steps aside first, so that those of one side nest.
    """
    start, (x, y) = route[0], stretch.moved(route[0])
    first = start[0] + shift[0], start[1] + shift[1]
    along = 0 if start[1] == route[1][1] else 1
    stub = max(2, _STUB - abs(start[1 - along] - shape.centre[1 - along]) // 8)
    turn = first[along] + (stub if route[1][along] > start[along] else -stub)
    if along == 0:
        return (first,) if first[1] == y else (first, (turn, first[1]), (turn, y))
    return (first,) if first[0] == x else (first, (first[0], turn), (x, turn))
