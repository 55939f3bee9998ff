"""A long diagram broken into rows, as a line of text is, so that a screen shows it larger."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, without_idle_points
from pm4py_bonita.drawing.layout import Diagram

_MOST_ROWS = 6
_READABLE = 0.75  # a diagram that fits at this scale stays in one row
_WORTH_A_ROW = 1.15  # times the scale
_LANE, _MARGIN = 12, 24
_LANE_COST = 60  # a cut may move by so many pixels to cross one flow less


def folded(diagram: Diagram, window: Size) -> Diagram:
    """The diagram in as many rows as let it fill the window best."""

    def scale(candidate: Diagram) -> float:
        return min(window[0] / candidate.size[0], window[1] / candidate.size[1])

    best, places = diagram, _places_to_cut(diagram)
    for rows in range(2, min(_MOST_ROWS, len(places) + 1) + 1):
        if scale(best) >= _READABLE:
            break
        evenly = (diagram.size[0] * row / rows for row in range(1, rows))
        cuts = {min(places, key=lambda x: abs(x - e) + _LANE_COST * len(places[x])) for e in evenly}
        other = _in_rows(diagram, {cut: places[cut] for cut in sorted(cuts)})
        if scale(other) > _WORTH_A_ROW * scale(best):
            best = other
    return best


def _places_to_cut(diagram: Diagram) -> dict[int, list[int]]:
    """Each x at which only level flows pass, with the heights of those."""
    pieces = [piece for route in diagram.routes for piece in pairwise(route)]
    taken = sorted((box.left, box.right) for box in _boxes(diagram))
    places, reach = {}, taken[0][1]
    for left, right in taken:
        if left - reach > 1:
            x = (left + reach) // 2
            places[x] = sorted({a[1] for a, b in pieces if (a[0] < x) != (b[0] < x)})
        reach = max(reach, right)
    return places


def _boxes(diagram: Diagram) -> list[Box]:
    corners = [Box(*point, *point) for route in diagram.routes for point in route]
    return [*diagram.shapes, *(caption.room for caption in diagram.captions.values()), *corners]


def _in_rows(diagram: Diagram, lanes: dict[int, list[int]]) -> Diagram:
    """The flows that a cut crosses swing round to the next row, nested so that none meet."""
    cuts, boxes = list(lanes), _boxes(diagram)
    shifts: list[Point] = []
    turns: dict[tuple[int, int], Route] = {}
    top = _MARGIN
    for row, (left, right) in enumerate(pairwise([_MARGIN, *cuts, diagram.size[0]])):
        arriving, leaving = lanes.get(left, []) if row else [], lanes.get(right, [])
        heights = [y for box in boxes if bisect(cuts, box.left) == row for y in box[1::2]]
        heights += arriving + leaving
        indent = _MARGIN + (_LANE * len(arriving) + _LANE // 2 if row else 0)
        shifts.append((indent - left, top - min(heights)))
        for lane, y in enumerate(arriving):
            x = indent - _LANE * (lane + 1) - _LANE // 2
            turns[left, y] += (x, turns[left, y][-1][1]), (x, y + shifts[row][1])
        top = max(heights) + shifts[row][1] + _MARGIN
        for lane, y in enumerate(reversed(leaving)):
            x = right + shifts[row][0] + _LANE * (lane + 1)
            turns[right, y] = (x, y + shifts[row][1]), (x, top + _LANE * lane)
        top += _LANE * (len(leaving) + 1)

    def moved(point: Sequence[int]) -> Point:
        shift = shifts[bisect(cuts, point[0])]
        return point[0] + shift[0], point[1] + shift[1]

    def points_of(route: Route) -> Iterator[Point]:
        yield moved(route[0])
        for (x, y), end in pairwise(route):
            crossed = [cut for cut in cuts if (x < cut) != (end[0] < cut)]
            corners = [corner for cut in crossed for corner in turns[cut, y]]
            yield from corners if x < end[0] else reversed(corners)
            yield moved(end)

    def moved_box(box: Box) -> Box:
        return Box(*moved(box[:2]), *moved(box[2:]))

    result = replace(
        diagram,
        shapes=tuple(map(moved_box, diagram.shapes)),
        routes=tuple(without_idle_points(points_of(route)) for route in diagram.routes),
        captions={f: c._replace(room=moved_box(c.room)) for f, c in diagram.captions.items()},
    )
    *_, rights, bottoms = zip(*_boxes(result), strict=True)
    return replace(result, size=(max(rights) + _MARGIN, max(bottoms) + _MARGIN))
