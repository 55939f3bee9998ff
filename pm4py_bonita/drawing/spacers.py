"""Lay out a graph with dummy nodes that reserve room for long labels and boundary events.

A flow with such a caption is laid out through an unseen box, which is then taken away.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, box_around, without_idle_points
from pm4py_bonita.drawing.lanes import pressed, stacked
from pm4py_bonita.drawing.long_flows import place_with_outer_lanes
from pm4py_bonita.drawing.routing import tidy
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

_PADDING = 20, 12  # in all, across and down


@dataclass(frozen=True)
class Plan:
    """What is to be placed."""

    graph: FlowGraph
    sizes: Sequence[Size]
    counts: Sequence[int]
    leftwards: frozenset[int]
    main: tuple[int, ...]
    lanes: Sequence[int]  # by node, from the top
    ports: Mapping[int, int]  # how far below the middle of its stage a boundary event's flow leaves
    event: Size
    effort: float


def place_with_room(
    plan: Plan, rooms: Mapping[int, Size]
) -> tuple[list[Box], list[Route], dict[int, Box]]:
    """Shapes, tidy routes, and the boundary events by flow. Beside each of `rooms` is space."""
    graph, flows, onward = plan.graph, list(plan.graph.flows), {}
    for spacer, flow in enumerate(rooms, len(graph.nodes)):
        source, target = flows[flow]
        flows[flow], onward[flow] = (source, spacer), len(flows)
        flows.append((spacer, target))
    nodes = graph.nodes + (Node(Kind.TASK),) * len(rooms)
    hosts, radius = {graph.flows[flow][0] for flow in plan.ports}, plan.event[0] // 2
    sizes = [(w + 2 * radius if node in hosts else w, h) for node, (w, h) in enumerate(plan.sizes)]
    shapes, routes = place_with_outer_lanes(
        FlowGraph(nodes, tuple(flows)),
        # Twice as high, since the flow runs through the middle.
        [*sizes, *((w + _PADDING[0], 2 * h + _PADDING[1]) for w, h in rooms.values())],
        [*plan.counts, *(plan.counts[flow] for flow in rooms)],
        plan.leftwards | {onward[flow] for flow in plan.leftwards & rooms.keys()},
        [*plan.main, *(onward[flow] for flow in plan.main if flow in rooms)],
        plan.ports,
        plan.effort,
    )
    lanes = [*plan.lanes, *(plan.lanes[graph.flows[flow][0]] for flow in rooms)]
    if any(lanes):
        shapes, routes = stacked(FlowGraph(nodes, tuple(flows)), shapes, routes, lanes)
    for host in hosts:
        shapes[host] = shapes[host]._replace(right=shapes[host].right - 2 * radius)
    for flow, (source, target) in enumerate(flows):
        if flow in plan.ports:
            (_, y), *rest = routes[flow]
            flows[flow], routes[flow] = (
                (len(shapes), target),
                ((shapes[source].right + radius, y), *rest),
            )
            shapes.append(box_around((shapes[source].right, y), plan.event))
            nodes, lanes = (*nodes, Node(Kind.EVENT)), [*lanes, lanes[source]]
        elif source in hosts:
            routes[flow] = _on_narrower(routes[flow], shapes[source])
        if target in hosts:
            routes[flow] = _on_narrower(routes[flow][::-1], shapes[target])[::-1]
    spaced = FlowGraph(nodes, tuple(flows))
    routes = tidy(spaced, shapes, routes, plan.effort)
    if any(lanes):
        shapes, routes = pressed(spaced, shapes, routes, lanes)
        routes = tidy(spaced, shapes, routes, plan.effort)
    for flow, box in zip(rooms, shapes[len(graph.nodes) :], strict=False):
        first, second = routes[flow], routes[onward[flow]]
        inside = _inward(first[-1], first[-2], box), box.centre, _inward(second[0], second[1], box)
        routes[flow] = without_idle_points((*first, *inside, *second))
    boundaries = {flow: shapes[flows[flow][0]] for flow in plan.ports}
    return shapes[: len(graph.nodes)], routes[: len(graph.flows)], boundaries


def _on_narrower(route: Route, box: Box) -> Route:
    """A route that began on the right side of the box before that was moved in."""
    return ((min(route[0][0], box.right), route[0][1]), *route[1:])


def _inward(end: Point, neighbour: Point, box: Box) -> Point:
    """Where a route that ends on the box would meet one of its middle lines."""
    return (box.centre[0], end[1]) if end[1] == neighbour[1] else (end[0], box.centre[1])
