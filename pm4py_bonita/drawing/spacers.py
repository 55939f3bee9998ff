"""Room for a caption: its flow is laid out through an unseen box, which is then taken away."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, without_idle_points
from pm4py_bonita.drawing.long_flows import place_with_outer_lanes
from pm4py_bonita.drawing.routing import tidy
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

_PADDING = 20, 12  # in all, across and down


def place_with_room(
    graph: FlowGraph,
    sizes: Sequence[Size],
    counts: Sequence[int],
    leftwards: frozenset[int],
    main: Sequence[int],
    rooms: Mapping[int, Size],
    effort: float,
) -> tuple[list[Box], list[Route]]:
    """Shapes and tidy routes, with a free space of the given size beside each flow in `rooms`."""
    flows, onward = list(graph.flows), {}
    for spacer, flow in enumerate(rooms, len(graph.nodes)):
        source, target = flows[flow]
        flows[flow], onward[flow] = (source, spacer), len(flows)
        flows.append((spacer, target))
    spaced = FlowGraph(graph.nodes + (Node(Kind.TASK),) * len(rooms), tuple(flows))
    shapes, drafts = place_with_outer_lanes(
        spaced,
        # Twice as high, since the flow runs through the middle.
        [*sizes, *((w + _PADDING[0], 2 * h + _PADDING[1]) for w, h in rooms.values())],
        [*counts, *(counts[flow] for flow in rooms)],
        leftwards | {onward[flow] for flow in leftwards & rooms.keys()},
        [*main, *(onward[flow] for flow in main if flow in rooms)],
        effort,
    )
    routes = tidy(spaced, shapes, drafts, effort)
    for flow, box in zip(rooms, shapes[len(graph.nodes) :], strict=True):
        first, second = routes[flow], routes[onward[flow]]
        inside = _inward(first[-1], first[-2], box), box.centre, _inward(second[0], second[1], box)
        routes[flow] = without_idle_points((*first, *inside, *second))
    return shapes[: len(graph.nodes)], routes[: len(graph.flows)]


def _inward(end: Point, neighbour: Point, box: Box) -> Point:
    """Where a route that ends on the box would meet one of its middle lines."""
    return (box.centre[0], end[1]) if end[1] == neighbour[1] else (end[0], box.centre[1])
