"""Swimlanes: assign shapes to lanes, order the lanes, and move each shape into its own.

graphlay has no lanes, and bpmn.io's layout drops them. So the model is laid out without them, each
lane gets a copy of that page with its own shapes alone, and the stack of pages is compacted.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise, permutations

import networkx as nx
import numpy as np

from pm4py_bonita.drawing.geometry import (
    Box,
    Route,
    extent_of,
    segments_of,
    with_tracks,
    without_idle_points,
)
from pm4py_bonita.drawing.notation import Level
from pm4py_bonita.model.direction import reading_order
from pm4py_bonita.model.graph import FlowGraph

_TRIED_IN_FULL = 6  # for more lanes, the order is improved by swaps
_SHAPE_GAP, _LINE_GAP, _BORDER_GAP = 60, 30, 90


def in_lanes(level: Level, work: Mapping[int, Counter[str]], loads: Sequence[int] | None) -> Level:
    """A task or a stage lies in the lane that does most of its `work`.

    Any other shape lies in the one that most of its flows lead to, and else with the one before it.
    """
    graph, shapes, counts = level.graph, list(level.shapes), level.loads(loads)
    lanes = {}
    for node, shape in enumerate(shapes):
        members = shape.inner.shapes if shape.inner else [shape]
        own = sum((work.get(member.key, Counter()) for member in members), Counter[str]())
        if own:
            lanes[node] = min(own, key=lambda lane: (-own[lane], lane))
        if shape.inner:
            shapes[node] = replace(shape, inner=in_lanes(shape.inner, work, loads))
    others = [node for node in reading_order(graph, counts) if node not in lanes]
    for node in (*others, *reversed(others), *others) if lanes else ():
        pulls = Counter[str]()
        for (source, target), count in zip(graph.flows, counts, strict=True):
            if node in (source, target) and (other := source + target - node) in lanes:
                pulls[lanes[other]] += 2 * count + 2 + (other == source)
        if pulls:
            lanes[node] = pulls.most_common(1)[0][0]
    shapes = [replace(shape, lane=lanes.get(node, "")) for node, shape in enumerate(shapes)]
    return Level(tuple(shapes), level.links)


def lane_order(level: Level, counts: Sequence[int]) -> list[str]:
    """The lanes from the top: so that flows cross few, and else as the process reaches them."""
    graph, of_node = level.graph, [shape.lane for shape in level.shapes]
    lanes = list(
        dict.fromkeys(filter(None, map(of_node.__getitem__, reading_order(graph, counts))))
    )
    flows = Counter((of_node[a], of_node[b]) for a, b in graph.flows if of_node[a] != of_node[b])

    def crossed(order: Sequence[str]) -> int:
        return sum(count * abs(order.index(a) - order.index(b)) for (a, b), count in flows.items())

    if len(lanes) <= _TRIED_IN_FULL:
        return list(min(permutations(lanes), key=crossed))
    while True:
        swapped = [list(lanes)]
        for i, j in combinations(range(len(lanes)), 2):
            swapped.append(list(lanes))
            swapped[-1][i], swapped[-1][j] = lanes[j], lanes[i]
        if (best := min(swapped, key=crossed)) == lanes:
            return lanes
        lanes = best


def stacked(
    graph: FlowGraph, shapes: Sequence[Box], routes: Sequence[Route], lanes: Sequence[int]
) -> tuple[list[Box], list[Route]]:
    """The drawing with each shape moved down into its lane. `lanes` has each node's number.

    A flow changes lanes on a vertical track of its own, where no lane has a shape.
    """
    page = extent_of(shapes, routes).height + 200
    spans = np.array([(box.left, box.right) for box in shapes])
    turns = {
        flow: _free_place(routes[flow], spans)
        for flow, (source, target) in enumerate(graph.flows)
        if lanes[source] != lanes[target]
    }
    shapes, routes, tracks = with_tracks(shapes, routes, [x for _, x in turns.values()])
    track_of, moved = dict(zip(turns, tracks, strict=True)), []
    for flow, (route, ends) in enumerate(zip(routes, graph.flows, strict=True)):
        source_top, target_top = (page * lanes[node] for node in ends)
        head, tail = route, route[:0]
        if flow in turns:
            piece, _ = turns[flow]
            turn = track_of[flow], route[piece][1]
            head, tail = (*route[: piece + 1], turn), (turn, *route[piece + 1 :])
        points = [(x, y + source_top) for x, y in head] + [(x, y + target_top) for x, y in tail]
        moved.append(without_idle_points(points))
    boxes = [box.moved(0, page * lane) for box, lane in zip(shapes, lanes, strict=True)]
    return compacted(graph, boxes, moved, lanes)


def _free_place(route: Route, spans: np.ndarray) -> tuple[int, int]:
    """A horizontal piece of the route, and an x on it that no shape covers."""
    for piece, (start, end) in enumerate(pairwise(route)):
        places = np.arange(min(start[0], end[0]) + 1, max(start[0], end[0]))
        is_free = ~(
            (places[:, None] >= spans[:, 0] - 1) & (places[:, None] <= spans[:, 1] + 1)
        ).any(1)
        if is_free.any():
            return piece, int(np.median(places[is_free][:20]))
    raise AssertionError("a flow between two layers passes the gap between them")


def compacted(
    graph: FlowGraph, shapes: Sequence[Box], routes: Sequence[Route], lanes: Sequence[int]
) -> tuple[list[Box], list[Route]]:
    """Everything moved up as far as what lies above it allows: a one-way compaction.

    The parts are the shapes and the routes' horizontal pieces. Parts that touch move together.
    Parts above each other keep their order, and so do shapes of different lanes, so nothing meets.
    """
    parts, ties, part_of = list(shapes), nx.Graph(), {}
    for flow, route in enumerate(routes):
        for piece, box in enumerate(segments_of(route)):
            if not box.height:
                part_of[flow, piece] = part_of[flow, piece + 1] = len(parts)
                parts.append(box)
        for point, node in zip((0, len(route) - 1), graph.flows[flow], strict=True):
            ties.add_edge(node, part_of.setdefault((flow, point), node))
    left, top, right, bottom = np.array(parts).T
    is_near = (left[:, None] < right + _LINE_GAP) & (right[:, None] > left - _LINE_GAP)
    room = top - bottom[:, None]  # from the part of a row down to that of a column
    ties.add_nodes_from(range(len(parts)))
    ties.add_edges_from(np.argwhere(is_near & (room <= 0) & (room.T <= 0)).tolist())
    group = np.zeros(len(parts), int)
    for number, members in enumerate(nx.connected_components(ties)):
        group[list(members)] = number
    halves = np.where(bottom > top, _SHAPE_GAP, _LINE_GAP) // 2
    gaps, is_border = halves + halves[:, None], np.zeros_like(is_near)
    is_border[: len(shapes), : len(shapes)] = np.less.outer(lanes, lanes)
    gaps[is_border] = _BORDER_GAP
    upper, lower = np.nonzero(is_near & (room > 0) | is_border)
    slack = np.maximum(room - gaps, 0)[upper, lower]
    lift = np.full(group.max() + 1, top.max() - top.min())
    np.minimum.at(lift, group, top - top.min())
    while (most := lift[group[upper]] + slack).size and (most < lift[group[lower]]).any():
        np.minimum.at(lift, group[lower], most)
    lifts = lift[group].tolist()
    return [box.moved(0, -lifts[node]) for node, box in enumerate(shapes)], [
        without_idle_points(
            (x, y - lifts[part_of[flow, point]]) for point, (x, y) in enumerate(route)
        )
        for flow, route in enumerate(routes)
    ]
