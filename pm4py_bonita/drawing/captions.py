"""Label placement: put each flow's label in free space, beside a segment that only it uses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from math import ceil
from typing import Literal, NamedTuple

import numpy as np

from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, meeting, segments_of
from pm4py_bonita.drawing.text import width_of

CAPTION_FONT_SIZE, CAPTION_LINE_HEIGHT = 11, 14

_GAP = 4  # between a figure and its flow
_STEP = 8
_FARTHEST = 120  # that a label is moved on a finished drawing
_SHIFTS = np.array(list(product(range(-_FARTHEST, _FARTHEST + 1, _GAP), repeat=2)))
_ON_A_LINE = 4  # weighs more than all lesser faults of a place together
_BY_A_TRUNK = 2  # beside a stretch that other flows share, so that it could belong to any
_PLACES_PER_PIECE = 16


class Caption(NamedTuple):
    """The room for a flow's label."""

    room: Box
    hugs: Literal["left", "right"]  # the side of the room to which a short text keeps

    def box_for(self, text: str) -> Box:
        width = min(self.room.width, ceil(width_of(text, CAPTION_FONT_SIZE)) + 2)
        if self.hugs == "left":
            return self.room._replace(right=self.room.left + width)
        return self.room._replace(left=self.room.right - width)


class FreeSpace:
    """The part of a finished drawing that no shape or label has taken yet."""

    def __init__(self, page: Box, taken: Sequence[Box], routes: Sequence[Route]) -> None:
        self._page, self._taken = page, np.array([*taken, (0, 0, 0, 0)])
        pieces = (piece for route in routes for piece in segments_of(route))
        self._lines = np.array([*pieces, (0, 0, 0, 0)])

    def taken_near(self, wanted: Box, *, hides_lines: bool = False) -> Box:
        """Take the nearest free place of this size. What `hides_lines` keeps off them if it can."""
        if meeting(self._taken, wanted).any() or (
            hides_lines and meeting(self._lines, wanted).any()
        ):
            places = np.tile(_SHIFTS, 2) + wanted
            is_outside = (places[:, :2] < self._page[:2]) | (places[:, 2:] > self._page[2:])
            faults = np.hypot(*_SHIFTS.T) / _FARTHEST
            faults += 4 * (is_outside.any(axis=1) | _blocked(places, self._taken, 0))
            faults += hides_lines * _blocked(places, self._lines, 1)
            wanted = Box(*places[faults.argmin()].tolist())
        self._taken = np.vstack([self._taken, wanted])
        return wanted


def place_captions(
    shapes: Sequence[Box], routes: Sequence[Route], sizes: Mapping[int, Size]
) -> tuple[dict[int, Caption], list[int]]:
    """A caption for each flow in `sizes`, as near to its source as there is room.

    With them come the flows for which there was none: their captions lie on something, or by a
    trunk.
    """
    lines = np.array([(*s, flow) for flow, route in enumerate(routes) for s in segments_of(route)])
    solid = np.array(shapes)
    placed, cramped = {}, []
    for flow in sorted(sizes, key=lambda flow: len(routes[flow])):  # straight ones have least room
        others = lines[lines[:, 4] != flow]
        best: tuple[int, Caption] | None = None
        for piece in sorted(pairwise(routes[flow]), key=lambda ends: ends[0][1] != ends[1][1]):
            stretches, captions = zip(*_places(*piece, sizes[flow]), strict=True)
            rooms = [caption.room for caption in captions]
            faults = (
                2 * _ON_A_LINE * _blocked(rooms, solid, 1)
                + _ON_A_LINE * _blocked(rooms, lines, _GAP - 1)
                + _BY_A_TRUNK * _blocked(stretches, others, 1)
                + _blocked(rooms, others, 2 * _GAP)
            )
            if best is None or faults.min() < best[0]:
                best = faults.min(), captions[faults.argmin()]
            if not best[0]:
                break
        assert best is not None
        placed[flow] = best[1]
        if best[0] >= _BY_A_TRUNK:
            cramped.append(flow)
        solid = np.vstack([solid, best[1].room])
    return placed, cramped


def _blocked(boxes: Sequence[Box] | np.ndarray, obstacles: np.ndarray, margin: int) -> np.ndarray:
    """For each box, whether an obstacle lies within the margin around it."""
    low, high = np.hsplit(np.array(boxes) + margin * np.array([-1, -1, 1, 1]), 2)
    near = obstacles[meeting(obstacles, Box(*low.min(axis=0), *high.max(axis=0)))]
    met = (near[:, :2] < high[:, None]) & (near[:, 2:4] > low[:, None])
    return np.asarray(met.all(axis=2).any(axis=1))


def _places(start: Point, end: Point, size: Size) -> Iterator[tuple[Box, Caption]]:
    """Captions along a straight piece, each with the stretch of it that it stands beside."""
    (x, y), (width, height) = start, size
    if y == end[1]:
        hugs: Literal["left", "right"] = "left" if end[0] > x else "right"
        for left in _offsets(x, end[0], width):
            stretch = Box(left, y, left + width, y)
            for top in (y - _GAP - height, y + _GAP):
                yield stretch, Caption(Box(left, top, left + width, top + height), hugs)
    else:
        for top in _offsets(y, end[1], height):
            stretch = Box(x, top, x, top + height)
            yield stretch, Caption(Box(x + _GAP, top, x + _GAP + width, top + height), "left")
            yield stretch, Caption(Box(x - _GAP - width, top, x - _GAP, top + height), "right")


def _offsets(start: int, end: int, extent: int) -> Sequence[int]:
    """Where something of this extent can begin between two coordinates, from `start` on."""
    low, high = min(start, end) + _STEP, max(start, end) - _STEP - extent
    if low > high:
        return [(low + high) // 2]
    stride = max(_STEP, (high - low) // _PLACES_PER_PIECE)
    return range(low, high + 1, stride) if start < end else range(high, low - 1, -stride)
