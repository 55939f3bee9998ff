"""Points and boxes in whole pixels. y grows downwards."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

Point = tuple[int, int]
Route = tuple[Point, ...]
Size = tuple[int, int]

_TRACK_GAP = 12


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) // 2, (self.top + self.bottom) // 2

    def moved(self, right: int, down: int) -> Box:
        return Box(self.left + right, self.top + down, self.right + right, self.bottom + down)

    def grown(self, by: int) -> Box:
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)


def meeting(boxes: np.ndarray, box: Box) -> np.ndarray:
    """Which rows, each of which begins with a box, share more than a border with `box`."""
    met: np.ndarray = (boxes[:, 0] < box.right) & (boxes[:, 2] > box.left)
    met &= (boxes[:, 1] < box.bottom) & (boxes[:, 3] > box.top)
    return met


def box_around(centre: Point, size: Size) -> Box:
    left, top = centre[0] - size[0] // 2, centre[1] - size[1] // 2
    return Box(left, top, left + size[0], top + size[1])


def box_between(start: Point, end: Point) -> Box:
    (x, y), (u, v) = start, end
    return Box(min(x, u), min(y, v), max(x, u), max(y, v))


def bounds_of(points: Iterable[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs), max(ys))


def extent_of(boxes: Iterable[Box], routes: Iterable[Route] = ()) -> Box:
    """The smallest box that holds all the boxes and routes."""
    corners = [corner for box in boxes for corner in (box[:2], box[2:])]
    return bounds_of([*corners, *(point for route in routes for point in route)])


def segments_of(route: Sequence[Point]) -> list[Box]:
    """Each straight piece of a right-angled route, as a box with no width or no height."""
    return [box_between(*piece) for piece in pairwise(route)]


def without_idle_points(points: Iterable[Point]) -> Route:
    """The route with only its ends and its corners."""
    kept: list[Point] = []
    for point in points:
        while len(kept) > 1 and (
            kept[-2][0] == kept[-1][0] == point[0] or kept[-2][1] == kept[-1][1] == point[1]
        ):
            kept.pop()
        if not kept or kept[-1] != point:
            kept.append(point)
    return tuple(kept)


def with_tracks(
    shapes: Sequence[Box], routes: Sequence[Route], cuts: Sequence[int]
) -> tuple[list[Box], list[Route], list[int]]:
    """The drawing pulled apart at each cut, and the x of the vertical track that this frees."""
    in_order, step = sorted(cuts), 2 * _TRACK_GAP

    def pulled(x: int) -> int:
        return x + step * bisect_left(in_order, x)

    tracks = [0] * len(cuts)
    for earlier, index in enumerate(sorted(range(len(cuts)), key=cuts.__getitem__)):
        tracks[index] = cuts[index] + step * earlier + _TRACK_GAP
    return (
        [Box(pulled(box.left), box.top, pulled(box.right), box.bottom) for box in shapes],
        [tuple((pulled(x), y) for x, y in route) for route in routes],
        tracks,
    )
