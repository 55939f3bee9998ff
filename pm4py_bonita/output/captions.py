"""A free place for the label of a flow, beside a part of it that no other flow shares."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from pm4py_bonita.output.geometry import Box, Point, Route, Size, box_around, meeting, segments_of

_GAP = 4  # between a label and its flow
_STEP = 8
_PLACES_PER_PIECE = 40


def place_captions(
    shapes: Sequence[Box], routes: Sequence[Route], sizes: Mapping[int, Size]
) -> dict[int, Box]:
    """A box for each flow in `sizes`, as near to its source as there is room."""
    lines = np.array([(*s, flow) for flow, route in enumerate(routes) for s in segments_of(route)])
    solid = np.array(shapes)
    placed = {}
    for flow in sorted(sizes, key=lambda flow: len(routes[flow])):  # straight ones have least room
        others = lines[lines[:, 4] != flow]
        best: tuple[int, Box] | None = None
        for anchor, box in _places(routes[flow], sizes[flow]):
            faults = (
                4 * meeting(solid, box.grown(1)).any()
                + 2 * meeting(lines, box.grown(_GAP - 1)).any()
                + meeting(others, box_around(anchor, (2, 2))).any()
            )
            if best is None or faults < best[0]:
                best = int(faults), box
            if not faults:
                break
        assert best is not None
        placed[flow] = best[1]
        solid = np.vstack([solid, best[1]])
    return placed


def _places(route: Route, size: Size) -> Iterator[tuple[Point, Box]]:
    """Boxes along the route, each with the point that it stands beside. Level pieces come first."""
    for start, end in sorted(pairwise(route), key=lambda piece: piece[0][1] != piece[1][1]):
        along = 0 if start[1] == end[1] else 1
        length = abs(end[along] - start[along])
        sign = 1 if end[along] > start[along] else -1
        reach, aside = size[along] // 2 + _GAP, size[1 - along] // 2 + _GAP
        stride = max(_STEP, length // _PLACES_PER_PIECE)
        for distance in range(reach, length - reach + 1, stride) or [length // 2]:
            x, y = start
            anchor = (x, y + sign * distance) if along else (x + sign * distance, y)
            for dx, dy in ((aside, 0), (-aside, 0)) if along else ((0, -aside), (0, aside)):
                yield anchor, box_around((anchor[0] + dx, anchor[1] + dy), size)
