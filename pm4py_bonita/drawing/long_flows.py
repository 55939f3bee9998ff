"""Route the longest flows of a dense model around the outside, to bound the time of layout.

A layered layout tracks a flow through every layer that it passes, which takes many minutes where
thousands of flows pass hundreds of layers. So such a flow is cut down to a stub at each end, and
after the layout the stubs are joined by a lane above or below everything else.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from pm4py_bonita.drawing.geometry import Box, Route, Size, bounds_of, without_idle_points
from pm4py_bonita.drawing.placement import place
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

_MOST_LAYERS_PASSED = 4000  # by all flows together
_TRACK_GAP, _LANE_GAP = 12, 22


class _Stub(NamedTuple):
    """The one end that all far flows of a node share, if they run the same way."""

    node: int
    leaves: bool
    leftwards: bool


def place_with_outer_lanes(
    graph: FlowGraph,
    sizes: Sequence[Size],
    counts: Sequence[int],
    leftwards: frozenset[int],
    main: Sequence[int],
    ports: Mapping[int, int],
    effort: float,
) -> tuple[list[Box], list[Route]]:
    """What `place` gives, and for all but tangled models the very same."""
    far = {
        flow: (
            _Stub(graph.flows[flow][0], True, flow in leftwards),
            _Stub(graph.flows[flow][1], False, flow in leftwards),
        )
        for flow in _far_flows(graph, leftwards, [*main, *ports], effort * _MOST_LAYERS_PASSED)
    }
    if not far:
        return place(graph, sizes, counts, leftwards, main, ports)
    near = [flow for flow in range(len(graph.flows)) if flow not in far]
    stubs = sorted({stub for ends in far.values() for stub in ends})
    tips = range(len(graph.nodes), len(graph.nodes) + len(stubs))
    stub_flows = [
        (stub.node, tip) if stub.leaves else (tip, stub.node)
        for stub, tip in zip(stubs, tips, strict=True)
    ]
    runs_left = [flow in leftwards for flow in near] + [stub.leftwards for stub in stubs]
    shapes, routes = place(
        FlowGraph(
            graph.nodes + (Node(Kind.TASK),) * len(stubs),
            (*(graph.flows[flow] for flow in near), *stub_flows),
        ),
        # A tip is as wide as its layer, so nothing stands above or below its right edge.
        [*sizes, *[(max(width for width, _ in sizes), 2)] * len(stubs)],
        [counts[flow] for flow in near] + [0] * len(stubs),
        frozenset(flow for flow, left in enumerate(runs_left) if left),
        [near.index(flow) for flow in main],
        {near.index(flow): down for flow, down in ports.items()},
    )
    shapes, routes, tracks = with_tracks(shapes, routes, [shapes[tip].right for tip in tips])
    drawn = dict(zip(near, routes, strict=False))
    stub_routes = dict(zip(stubs, routes[len(near) :], strict=True))
    track = dict(zip(stubs, tracks, strict=True))
    lanes = _lanes([arrival for _, arrival in far.values()], shapes, routes)
    for flow, (departure, arrival) in far.items():
        head, tail, lane = stub_routes[departure], stub_routes[arrival], lanes[arrival]
        out, in_ = track[departure], track[arrival]
        around = (out, head[-1][1]), (out, lane), (in_, lane), (in_, tail[0][1])
        drawn[flow] = without_idle_points((*head, *around, *tail))
    return shapes[: len(graph.nodes)], [drawn[flow] for flow in range(len(graph.flows))]


def _far_flows(
    graph: FlowGraph, leftwards: frozenset[int], main: Sequence[int], budget: float
) -> list[int]:
    """The flows for which there is no room in the budget, shortest first."""
    network = nx.DiGraph(
        ends[::-1] if flow in leftwards else ends
        for flow, ends in enumerate(graph.flows)
        if ends[0] != ends[1]
    )
    layer = {n: i for i, nodes in enumerate(nx.topological_generations(network)) for n in nodes}
    passed = {
        flow: abs(layer[source] - layer[target]) - 1
        for flow, (source, target) in enumerate(graph.flows)
        if source != target and flow not in main
    }
    far, total = [], 0
    for flow in sorted(passed, key=passed.__getitem__):
        total += passed[flow]
        if total > budget:
            far.append(flow)
    return far


def with_tracks(
    shapes: Sequence[Box], routes: Sequence[Route], cuts: Sequence[int]
) -> tuple[list[Box], list[Route], list[int]]:
    """The drawing pulled apart at each cut, and the x of the upright track that this frees."""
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


def _lanes(
    arrivals: Sequence[_Stub], shapes: Sequence[Box], routes: Sequence[Route]
) -> dict[_Stub, int]:
    """A lane for the flows into each stub: loops above the drawing, and the others below it."""
    corners = [corner for box in shapes for corner in (box[:2], box[2:])]
    _, top, _, bottom = bounds_of([*corners, *(point for route in routes for point in route)])
    lanes = {}
    for stub in dict.fromkeys(arrivals):
        if stub.leftwards:
            top = lanes[stub] = top - _LANE_GAP
        else:
            bottom = lanes[stub] = bottom + _LANE_GAP
    return lanes
