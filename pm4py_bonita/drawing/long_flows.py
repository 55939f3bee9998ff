"""Route the longest flows of a dense model around the outside, to bound the time of layout.

A layered layout tracks a flow through every layer that it passes, which takes many minutes where
thousands of flows pass hundreds of layers. So such a flow is cut down to a stub at each end, and
after the layout the stubs are joined by a detour above or below everything else.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx

from pm4py_bonita.drawing.geometry import (
    Box,
    Route,
    extent_of,
    with_tracks,
    without_idle_points,
)
from pm4py_bonita.drawing.placement import Plan, place
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

_MOST_LAYERS_PASSED = 4000  # by all flows together
_CHANNEL_GAP = 22


class _Stub(NamedTuple):
    """The one end that all far flows of a node share, if they run the same way."""

    node: int
    leaves: bool
    leftwards: bool


def place_with_detours(plan: Plan) -> tuple[list[Box], list[Route]]:
    """Like `place`, and the very same unless the model is tangled."""
    graph, leftwards = plan.graph, plan.leftwards
    far = {
        flow: (
            _Stub(graph.flows[flow][0], True, flow in leftwards),
            _Stub(graph.flows[flow][1], False, flow in leftwards),
        )
        for flow in _far_flows(plan)
    }
    if not far:
        return place(plan)
    near = [flow for flow in range(len(graph.flows)) if flow not in far]
    stubs = sorted({stub for ends in far.values() for stub in ends})
    tips = range(len(graph.nodes), len(graph.nodes) + len(stubs))
    stub_flows = [
        (stub.node, tip) if stub.leaves else (tip, stub.node)
        for stub, tip in zip(stubs, tips, strict=True)
    ]
    runs_left = [flow in leftwards for flow in near] + [stub.leftwards for stub in stubs]
    # A tip is as wide as its layer, so nothing stands above or below its right edge.
    tip_size = max(width for width, _ in plan.sizes), 2
    with_stubs = replace(
        plan,
        graph=FlowGraph(
            graph.nodes + (Node(Kind.TASK),) * len(stubs),
            (*(graph.flows[flow] for flow in near), *stub_flows),
        ),
        sizes=[*plan.sizes, *[tip_size] * len(stubs)],
        counts=[plan.counts[flow] for flow in near] + [0] * len(stubs),
        leftwards=frozenset(flow for flow, left in enumerate(runs_left) if left),
        main=tuple(near.index(flow) for flow in plan.main),
        ports={near.index(flow): down for flow, down in plan.ports.items()},
    )
    shapes, routes = place(with_stubs)
    shapes, routes, tracks = with_tracks(shapes, routes, [shapes[tip].right for tip in tips])
    drawn = dict(zip(near, routes, strict=False))
    stub_routes = dict(zip(stubs, routes[len(near) :], strict=True))
    track = dict(zip(stubs, tracks, strict=True))
    channels = _channels([arrival for _, arrival in far.values()], shapes, routes)
    for flow, (departure, arrival) in far.items():
        head, tail, channel = stub_routes[departure], stub_routes[arrival], channels[arrival]
        out, in_ = track[departure], track[arrival]
        around = (out, head[-1][1]), (out, channel), (in_, channel), (in_, tail[0][1])
        drawn[flow] = without_idle_points((*head, *around, *tail))
    return shapes[: len(graph.nodes)], [drawn[flow] for flow in range(len(graph.flows))]


def _far_flows(plan: Plan) -> list[int]:
    """The flows that exceed the budget of layers passed, when the shortest are served first."""
    graph, fixed = plan.graph, {*plan.main, *plan.ports}
    network = nx.DiGraph(
        ends[::-1] if flow in plan.leftwards else ends
        for flow, ends in enumerate(graph.flows)
        if ends[0] != ends[1]
    )
    layer = {n: i for i, nodes in enumerate(nx.topological_generations(network)) for n in nodes}
    passed = {
        flow: abs(layer[source] - layer[target]) - 1
        for flow, (source, target) in enumerate(graph.flows)
        if source != target and flow not in fixed
    }
    far, total = [], 0
    for flow in sorted(passed, key=passed.__getitem__):
        total += passed[flow]
        if total > plan.effort * _MOST_LAYERS_PASSED:
            far.append(flow)
    return far


def _channels(
    arrivals: Sequence[_Stub], shapes: Sequence[Box], routes: Sequence[Route]
) -> dict[_Stub, int]:
    """The y of a channel for the flows into each stub: above the drawing for loops, else below."""
    _, top, _, bottom = extent_of(shapes, routes)
    channels = {}
    for stub in dict.fromkeys(arrivals):
        if stub.leftwards:
            top = channels[stub] = top - _CHANNEL_GAP
        else:
            bottom = channels[stub] = bottom + _CHANNEL_GAP
    return channels
