"""Node placement and first edge routes, from graphlay's layered (Sugiyama) layout."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import graphlay

from pm4py_bonita.drawing.geometry import Box, Route, Size, box_around, without_idle_points
from pm4py_bonita.model.graph import FlowGraph, Kind

# A heavier flow is drawn shorter and straighter.
_MAIN_WEIGHT, _STRAIGHT_WEIGHT, _PLAIN_WEIGHT = 10_000, 12, 1
_GATEWAY_ROOM = 66  # above and below, for the flows that leave from its tips

# The gaps between layers leave room for labels and bends. What stays unused is squeezed out later.
_OPTIONS = {
    "spacing": {"layer_gap": 110, "node_gap": 36, "dummy_gap": 30, "bundle_lane_gap": 12},
    "routing": {"port_sides": "facing_only", "bundle_parallel": False, "lane_gap": 12},
    "coords": {"branch_bands": False, "branch_style": "free"},
    # Past its default limits, graphlay falls back on a method that bends the main path.
    "tuning": {"coords": {"simplex_max_nodes": 1_000_000, "simplex_max_pivots": 1_000_000}},
}


@dataclass(frozen=True)
class Plan:
    """A graph to lay out, and what is known of its nodes and flows."""

    graph: FlowGraph
    sizes: Sequence[Size]  # by node
    counts: Sequence[int]  # by flow: how often a log uses it
    leftwards: frozenset[int]  # the flows that run from right to left
    main: tuple[int, ...]  # the flows of the main path, which is drawn straight
    # The flows that must leave the right side of their source, and how far below its middle.
    ports: Mapping[int, int]
    effort: float  # the share of the usual work that a tangled model may take


def place(plan: Plan) -> tuple[list[Box], list[Route]]:
    """A box for each node, and a right-angled route between the boxes for each flow."""
    graph, sizes, leftwards, ports = plan.graph, plan.sizes, plan.leftwards, plan.ports
    request = graphlay.Graph()
    for node, (width, height) in enumerate(sizes):
        room = _GATEWAY_ROOM if graph.nodes[node].is_gateway else 0
        margin = {"cross_neg": room, "cross_pos": room}
        request.node(node, width=width, height=height, rank=_rank(graph, node), margin=margin)
    weights = dict.fromkeys(_straight_flows(plan), _STRAIGHT_WEIGHT)
    weights |= dict.fromkeys(plan.main, _MAIN_WEIGHT)
    for flow, (source, target) in enumerate(graph.flows):
        ends = _middle_ports(flow in leftwards) if flow in weights else {}
        if flow in ports:
            offset = {"side": "right", "t": 2 * ports[flow] / sizes[source][1]}
            ends["source_port"] = {"offset": offset}
        request.edge(
            source,
            target,
            weight=weights.get(flow, _PLAIN_WEIGHT),
            reverse_for_ranking=flow in leftwards and source != target,
            **ends,
        )
    drawing = graphlay.layout(request, options=_OPTIONS)
    shapes = [box_around(_pixel(n["center"]), s) for n, s in zip(drawing.nodes, sizes, strict=True)]
    return shapes, [without_idle_points(map(_pixel, edge["points"])) for edge in drawing.edges]


def _rank(graph: FlowGraph, node: int) -> str:
    if node == graph.start and not graph.predecessors[node]:
        return "first"
    is_only_end = [i for i, each in enumerate(graph.nodes) if each.kind is Kind.END] == [node]
    return "last" if is_only_end and not graph.successors[node] else "free"


def _straight_flows(plan: Plan) -> list[int]:
    """The flows to draw with no bend: at most one on the left and one on the right of a node."""
    graph = plan.graph

    def claim(flow: int) -> tuple[int, int]:
        source, target = graph.flows[flow]
        rivals = (len(graph.successors[source]) > 1) + (len(graph.predecessors[target]) > 1)
        return rivals, -plan.counts[flow]

    straight, right_taken, left_taken = [], set(), set()
    for flow in (*plan.main, *sorted(range(len(graph.flows)), key=claim)):
        left, right = graph.flows[flow]
        if flow in plan.leftwards:
            if claim(flow)[0]:  # a loop leaves and enters a gateway at the top or the bottom
                continue
            left, right = right, left
        if left != right and left not in right_taken and right not in left_taken:
            straight.append(flow)
            right_taken.add(left)
            left_taken.add(right)
    return straight


def _middle_ports(leftwards: bool) -> dict[str, Any]:
    leaves, enters = ("left", "right") if leftwards else ("right", "left")
    return {
        "source_port": {"offset": {"side": leaves, "t": 0}},
        "target_port": {"offset": {"side": enters, "t": 0}},
    }


def _pixel(point: dict[str, float]) -> tuple[int, int]:
    # Halves all round the same way, or a route would miss the border of its shape by a pixel.
    return int((point["x"] + 0.501) // 1), int((point["y"] + 0.501) // 1)
