"""Orthogonal edge routing: flows leave gateways at their tips, with few bends and crossings.

A general layout spreads flows over the sides of boxes. Here each of its routes is swapped for a
tidier one, but only for one that is clear of every shape and of every unrelated flow. A channel is
a height at which a route can run horizontally between the shapes.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from math import inf

import numpy as np

from pm4py_bonita.drawing.geometry import (
    Box,
    Point,
    Route,
    bounds_of,
    box_between,
    meeting,
    without_idle_points,
)
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.progress import progress_bar

# What each blemish costs, in pixels of length.
_BEND = 60
_TASK_FROM_ABOVE = 90
_CROWDED = 150
_CROSSING = 240
_LATE_FORK = 260  # branches that run side by side, so that they part away from their gateway
_OFF_CENTRE = 900

_SHAPE_CLEARANCE = 12
_FLOW_CLEARANCE = 9
_ROOMY = 20  # a flow with less room beside it has none for a label
_STUB = 20  # the shortest first or last piece, which must hold an arrowhead
_CHANNEL_GAP = 26

# The columns that follow the box in the table of all straight pieces.
_HEADING, _FLOW, _SOURCE, _TARGET = 4, 5, 6, 7

# Bounds on the work: for one flow, and for the whole model.
_PASSES, _CHANNELS, _TRIALS = 4, 10, 60
_PROPOSALS = 120_000


def tidy(
    graph: FlowGraph, shapes: Sequence[Box], drafts: Sequence[Route], effort: float
) -> list[Route]:
    """Better routes for the same shapes. Flows with a common end may share a trunk."""
    canvas = _Canvas(graph, shapes, drafts)
    shortest_first = sorted(range(len(drafts)), key=lambda flow: _length(drafts[flow]))
    with progress_bar("laying out", _PASSES * len(drafts)) as advance:
        for _ in range(_PASSES):
            before = list(canvas.routes)
            for flow in shortest_first:
                if canvas.proposed < effort * _PROPOSALS:
                    canvas.improve(flow)
                advance(1)
            if canvas.routes == before:
                break
    return canvas.routes


class _Canvas:
    def __init__(self, graph: FlowGraph, shapes: Sequence[Box], routes: Sequence[Route]) -> None:
        self.graph, self.shapes, self.routes = graph, shapes, list(routes)
        self.boxes, self.centres = np.array(shapes), [box.centre for box in shapes]
        self.proposed = 0
        self.proposals: dict[tuple[int, Route], dict[Route, float]] = {}  # with their own costs
        self.pieces = np.array(
            [row for flow in range(len(routes)) for row in self._rows(flow)], dtype=int
        ).reshape(-1, 8)

    def _rows(self, flow: int) -> list[tuple[int, ...]]:
        return [
            (*box_between(*piece), _heading(*piece), flow, *self.graph.flows[flow])
            for piece in pairwise(self.routes[flow])
        ]

    def improve(self, flow: int) -> None:
        """Give the flow the cheapest route found."""
        source, target = self.graph.flows[flow]
        current = self.routes[flow]
        if source == target or (len(current) == 2 and not self._cost_of_ends(flow, current)):
            return
        if (flow, current) not in self.proposals:
            self.proposals[flow, current] = {
                r: self._own_cost(flow, r) for r in self._proposals(flow)
            }
        proposals = self.proposals[flow, current]
        self.proposed += len(proposals)
        others = self.pieces[self.pieces[:, _FLOW] != flow]
        area = bounds_of(point for route in (current, *proposals) for point in route)
        nearby = _Surroundings(self.boxes, others, source, target, area.grown(_CHANNEL_GAP))
        best, lowest = current, self._own_cost(flow, current) + nearby.cost_of(current)
        trials = 0
        for route, cost in sorted(proposals.items(), key=lambda proposal: proposal[1]):
            if cost >= lowest or trials == _TRIALS:
                break
            cost += nearby.cost_of(route)
            trials += cost < inf
            if cost < lowest:
                best, lowest = route, cost
        self.routes[flow] = best
        self.pieces = np.concatenate([others, self._rows(flow)])

    def _proposals(self, flow: int) -> Iterator[Route]:
        """Routes along one new channel, and routes that keep the middle of the present one."""
        source, target = (self.shapes[node] for node in self.graph.flows[flow])
        current = self.routes[flow]
        flat = [i for i in range(len(current) - 1) if current[i][1] == current[i + 1][1]]
        middles = [(y, (), y) for y in self._free_channels(source, target, current)] + [
            (current[first][1], current[first + 1 : last + 1], current[last][1])
            for first, last in product(flat[:2], flat[-2:])
            if first <= last
        ]
        turns = (current[1][0], current[-2][0])
        for first_y, corners, last_y in middles:
            heads = _ways_out(source, first_y, target, turns[0])
            tails = _ways_out(target, last_y, source, turns[1])
            for head, tail in product(heads, tails):
                yield without_idle_points((*head, *corners, *reversed(tail)))

    def _free_channels(self, source: Box, target: Box, current: Route) -> list[int]:
        """The heights nearest to the two shapes at which no other shape stands between them."""
        span = box_between(source.centre, target.centre)
        left, top, right, bottom = self.boxes.T
        between = (left < span.right) & (right > span.left)
        edges = np.concatenate([top[between] - _CHANNEL_GAP, bottom[between] + _CHANNEL_GAP])
        channels = np.unique(
            [*edges, *(y + d for _, y in current for d in (-_CHANNEL_GAP, _CHANNEL_GAP))]
        )
        blocked = (channels[:, None] > top[between] - _ROOMY) & (
            channels[:, None] < bottom[between] + _ROOMY
        )
        free = channels[~blocked.any(axis=1)].tolist()
        free.sort(key=lambda y: abs(y - span.top) + abs(y - span.bottom))
        return [source.centre[1], target.centre[1], *free[:_CHANNELS]]

    def _own_cost(self, flow: int, route: Route) -> float:
        return _length(route) + _BEND * (len(route) - 2) + self._cost_of_ends(flow, route)

    def _cost_of_ends(self, flow: int, route: Route) -> int:
        cost = 0
        for node, (x, y) in zip(self.graph.flows[flow], (route[0], route[-1]), strict=True):
            centre_x, centre_y = self.centres[node]
            if x != centre_x and y != centre_y:
                cost += _OFF_CENTRE
            elif y != centre_y and self.graph.nodes[node].kind is Kind.TASK:
                cost += _TASK_FROM_ABOVE
        return cost


def _ways_out(shape: Box, channel: int, other: Box, present_turn: int) -> list[tuple[Point, ...]]:
    """The ways from the middle of a side of the shape to a channel towards the other shape."""
    x, y = shape.centre
    side, step = (shape.right, 1) if other.centre[0] > x else (shape.left, -1)
    if channel == y:
        return [((side, y),)]
    ways: list[tuple[Point, ...]] = []
    if not shape.top - _STUB < channel < shape.bottom + _STUB:
        ways.append(((x, shape.top if channel < y else shape.bottom), (x, channel)))
    for turn in (side + step * _STUB, side + step * 3 * _STUB, present_turn):
        if (turn - side) * step >= _STUB:
            ways.append(((side, y), (turn, y), (turn, channel)))
    far_side = shape.left + shape.right - side
    turn = far_side - step * _STUB
    return [*ways, ((far_side, y), (turn, y), (turn, channel))]


class _Surroundings:
    """The shapes and the other flows that the routes of one flow could meet."""

    def __init__(
        self, boxes: np.ndarray, pieces: np.ndarray, source: int, target: int, area: Box
    ) -> None:
        kept_clear = boxes + np.array([-1, -1, 1, 1]) * _SHAPE_CLEARANCE
        kept_clear[[source, target]] = boxes[[source, target]]
        self.boxes = kept_clear[meeting(kept_clear, area)].tolist()
        pieces = pieces[meeting(pieces, area)]
        # Two flows that share both ends would be drawn as one, so they count as unrelated.
        forks = pieces[:, _SOURCE] == source
        table = np.column_stack([pieces, forks != (pieces[:, _TARGET] == target), forks])
        # Horizontal pieces, and vertical ones. Each has its place, its two ends, its heading,
        # whether it is related, and whether it has the same source. They are sorted by place.
        self.lines = [
            sorted(
                table[pieces[:, _HEADING] % 2 == axis][
                    :, [1 - axis, axis, axis + 2, _HEADING, -2, -1]
                ].tolist()
            )
            for axis in (0, 1)
        ]
        self.known: dict[tuple[Point, Point], float] = {}

    def cost_of(self, route: Route) -> float:
        """The price of the route's crossings; infinite where it runs into something."""
        cost = 0.0
        for piece in pairwise(route):
            if piece not in self.known:
                self.known[piece] = self._cost_of_piece(*piece)
            cost += self.known[piece]
            if cost == inf:
                break
        return cost

    def _cost_of_piece(self, start: Point, end: Point) -> float:
        left, top, right, bottom = box = box_between(start, end)
        for x1, y1, x2, y2 in self.boxes:
            if y1 < bottom and y2 > top and x1 < right and x2 > left:
                return inf
        heading = _heading(start, end)
        axis = heading % 2
        place, low, high = start[1 - axis], box[axis], box[axis + 2]
        is_crowded = forks_late = False
        beside = self._between(axis, place - _ROOMY, place + _ROOMY)
        for its_place, its_low, its_high, its_heading, is_related, forks in beside:
            aside, gap = abs(its_place - place), max(its_low - high, low - its_high)
            if gap >= _ROOMY:
                continue
            if is_related and not aside and (its_heading == heading or gap >= 0):  # one trunk
                forks_late |= bool(forks) and its_heading == heading and not axis
            elif max(aside, gap) < _FLOW_CLEARANCE:
                return inf
            else:
                is_crowded = True
        across = self._between(1 - axis, low, high)
        crossings = {line[0] for line in across if line[1] < place < line[2]}
        return _CROSSING * len(crossings) + _CROWDED * is_crowded + _LATE_FORK * forks_late

    def _between(self, axis: int, low: int, high: int) -> list[list[int]]:
        lines = self.lines[axis]
        return lines[bisect_left(lines, [low + 1]) : bisect_left(lines, [high])]


def _heading(start: Point, end: Point) -> int:
    """0 is right, 1 down, 2 left and 3 up."""
    if start[1] == end[1]:
        return 0 if end[0] > start[0] else 2
    return 1 if end[1] > start[1] else 3


def _length(route: Route) -> int:
    return sum(abs(x - u) + abs(y - v) for (x, y), (u, v) in pairwise(route))
