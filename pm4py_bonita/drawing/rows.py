"""Wrap a wide diagram into several rows, so that it fits a screen at a larger scale."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil

from pm4py_bonita.drawing.geometry import Box, Point, Route, without_idle_points
from pm4py_bonita.drawing.layout import LANE_BAND, Diagram, squeezer
from pm4py_bonita.drawing.symbols import POOL_BAND

_TRACK, _MARGIN = 12, 24
_MOST_TRACKS = 30  # more flows round the end of a row would bury the model
_TRACK_COST = 60  # a cut may move by so many pixels to cross one flow less


def in_rows(diagram: Diagram, width: int) -> Diagram:
    """The diagram in the fewest rows that fit this width, or else as narrow as it gets."""
    best, places = diagram, _places_to_cut(diagram)
    places = {x: heights for x, heights in places.items() if len(heights) <= _MOST_TRACKS}
    fewest = max(2, ceil(diagram.size[0] / width))
    for rows in range(fewest, min(2 * fewest + 1, len(places) + 2)):
        if best.size[0] <= width:
            break
        evenly = (diagram.size[0] * row / rows for row in range(1, rows))
        cuts = {
            min(places, key=lambda x: abs(x - e) + _TRACK_COST * len(places[x])) for e in evenly
        }
        other = _cut_at(diagram, {cut: places[cut] for cut in sorted(cuts)})
        best = min(best, other, key=lambda each: each.size[0])
    return best


def _places_to_cut(diagram: Diagram) -> dict[int, list[int]]:
    """Each x at which only horizontal flows pass, with the heights of those."""
    pieces = [piece for route in diagram.routes for piece in pairwise(route)]
    taken = sorted((box.left, box.right) for box in diagram.boxes)
    places, reach = {}, taken[0][1]
    for left, right in taken:
        if left - reach > 1:
            x = (left + reach) // 2
            places[x] = sorted({a[1] for a, b in pieces if (a[0] < x) != (b[0] < x)})
        reach = max(reach, right)
    return places


def _cut_at(diagram: Diagram, crossing: dict[int, list[int]]) -> Diagram:
    """The flows that a cut crosses swing round to the next row, nested so that none meet.

    Each row has the lanes of its own shapes, and loses the strips that it leaves empty.
    """
    cuts, boxes, lanes = list(crossing), diagram.boxes, []
    moves: list[tuple[int, Callable[[int], int], int]] = []
    turns: dict[tuple[int, int], Route] = {}
    top, band = _MARGIN, POOL_BAND + LANE_BAND if diagram.lanes else 0
    for row, (left, right) in enumerate(pairwise([_MARGIN + band, *cuts, diagram.size[0]])):
        arriving, leaving = crossing.get(left, []) if row else [], crossing.get(right, [])
        spans = [(box.top, box.bottom) for box in boxes if bisect(cuts, box.left) == row]
        spans += [(y, y) for y in (*arriving, *leaving)]
        own = _lanes_of(diagram, left, right)
        spans += [(y, y) for _, box in own for y in (box.top, box.bottom)]
        new_y = squeezer([(a - _TRACK, b + _TRACK) for a, b in spans], widest_gap=_TRACK)
        down = top - new_y(min(a for a, _ in spans))
        indent = _MARGIN + band + (_TRACK * len(arriving) + _TRACK // 2 if row else 0)
        moves.append((indent - left, new_y, down))
        for name, box in own:
            lanes.append(
                (name, box._replace(top=new_y(box.top) + down, bottom=new_y(box.bottom) + down))
            )
        for track, y in enumerate(arriving):
            x = indent - _TRACK * (track + 1) - _TRACK // 2
            turns[left, y] += (x, turns[left, y][-1][1]), (x, new_y(y) + down)
        top = new_y(max(b for _, b in spans)) + down + _MARGIN
        for track, y in enumerate(reversed(leaving)):
            x = right + indent - left + _TRACK * (track + 1)
            turns[right, y] = (x, new_y(y) + down), (x, top + _TRACK * track)
        top += _TRACK * (len(leaving) + 1)

    def moved(point: Sequence[int]) -> Point:
        aside, new_y, down = moves[bisect(cuts, point[0])]
        return point[0] + aside, new_y(point[1]) + down

    def points_of(route: Route) -> Iterator[Point]:
        yield moved(route[0])
        for (x, y), end in pairwise(route):
            crossed = [cut for cut in cuts if (x < cut) != (end[0] < cut)]
            corners = [corner for cut in crossed for corner in turns[cut, y]]
            yield from corners if x < end[0] else reversed(corners)
            yield moved(end)

    routes = tuple(without_idle_points(points_of(route)) for route in diagram.routes)
    result = replace(diagram.moved(moved), routes=routes)
    width = max(box.right for box in result.boxes) + _MARGIN
    height = max(box.bottom for box in (*result.boxes, *(box for _, box in lanes))) + _MARGIN
    frames = tuple((name, box._replace(right=width - _MARGIN // 2)) for name, box in lanes)
    return replace(result, lanes=frames, size=(width, height))


def _lanes_of(diagram: Diagram, left: int, right: int) -> list[tuple[str, Box]]:
    """The lanes with a shape between these two places. They take the room of the others."""
    placed = zip(diagram.level.shapes, diagram.shapes, strict=True)
    used = {shape.lane for shape, box in placed if left <= box.left < right}
    own = [(name, box) for name, box in diagram.lanes if name in used]
    if not own:
        return []
    borders = [
        diagram.lanes[0][1].top,
        *(box.top for _, box in own[1:]),
        diagram.lanes[-1][1].bottom,
    ]
    return [
        (name, box._replace(top=top, bottom=bottom))
        for (name, box), (top, bottom) in zip(own, pairwise(borders), strict=True)
    ]
