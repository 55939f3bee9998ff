"""Lay out a graph with room for long labels and boundary events.

A flow with a long label is laid out through a spacer: an invisible node, which is then taken away.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pm4py_bonita.drawing.geometry import Box, Point, Route, Size, box_around, without_idle_points
from pm4py_bonita.drawing.lanes import compacted, stacked
from pm4py_bonita.drawing.long_flows import place_with_detours
from pm4py_bonita.drawing.placement import Plan
from pm4py_bonita.drawing.routing import tidy
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

_PADDING = 20, 12  # in all, across and down


def place_with_room(
    plan: Plan, rooms: Mapping[int, Size], lanes: Sequence[int], event: Size
) -> tuple[list[Box], list[Route], dict[int, Box]]:
    """The shapes, the routes, and by flow the boundary events, which have the size `event`.

    Each flow in `rooms` gets that much free space beside it. `lanes` has each node's, from the top.
    """
    graph = plan.graph
    spaced, onward = _with_spacers(plan, rooms)
    nodes, flows = spaced.graph.nodes, list(spaced.graph.flows)
    lanes = [*lanes, *(lanes[graph.flows[flow][0]] for flow in rooms)]

    # A stage is laid out wider than it is, to leave room for the events on its right side.
    hosts, radius = {graph.flows[flow][0] for flow in plan.ports}, event[0] // 2
    sizes = [(w + 2 * radius if n in hosts else w, h) for n, (w, h) in enumerate(spaced.sizes)]
    shapes, routes = place_with_detours(replace(spaced, sizes=sizes))
    if any(lanes):
        shapes, routes = stacked(spaced.graph, shapes, routes, lanes)
    for host in hosts:
        shapes[host] = shapes[host]._replace(right=shapes[host].right - 2 * radius)
    for flow, (source, target) in enumerate(flows):
        if flow in plan.ports:
            (_, y), *rest = routes[flow]
            flows[flow] = len(shapes), target
            routes[flow] = (shapes[source].right + radius, y), *rest
            shapes.append(box_around((shapes[source].right, y), event))
            nodes, lanes = (*nodes, Node(Kind.EVENT)), [*lanes, lanes[source]]
        elif source in hosts:
            routes[flow] = _on_narrower(routes[flow], shapes[source])
        if target in hosts:
            routes[flow] = _on_narrower(routes[flow][::-1], shapes[target])[::-1]

    whole = FlowGraph(nodes, tuple(flows))
    routes = tidy(whole, shapes, routes, plan.effort)
    if any(lanes):
        shapes, routes = compacted(whole, shapes, routes, lanes)
        routes = tidy(whole, shapes, routes, plan.effort)
    for flow, box in zip(rooms, shapes[len(graph.nodes) :], strict=False):
        first, second = routes[flow], routes[onward[flow]]
        inside = _inward(first[-1], first[-2], box), box.centre, _inward(second[0], second[1], box)
        routes[flow] = without_idle_points((*first, *inside, *second))
    boundaries = {flow: shapes[flows[flow][0]] for flow in plan.ports}
    return shapes[: len(graph.nodes)], routes[: len(graph.flows)], boundaries


def _with_spacers(plan: Plan, rooms: Mapping[int, Size]) -> tuple[Plan, dict[int, int]]:
    """The plan with a spacer on each flow of `rooms`, and for each the flow that leads on."""
    flows, onward = list(plan.graph.flows), {}
    for spacer, flow in enumerate(rooms, len(plan.graph.nodes)):
        source, target = flows[flow]
        flows[flow], onward[flow] = (source, spacer), len(flows)
        flows.append((spacer, target))
    # Twice as high as the room, since the flow runs through the middle.
    sizes = [(width + _PADDING[0], 2 * height + _PADDING[1]) for width, height in rooms.values()]
    spaced = replace(
        plan,
        graph=FlowGraph(plan.graph.nodes + (Node(Kind.TASK),) * len(rooms), tuple(flows)),
        sizes=[*plan.sizes, *sizes],
        counts=[*plan.counts, *(plan.counts[flow] for flow in rooms)],
        leftwards=plan.leftwards | {onward[flow] for flow in plan.leftwards & rooms.keys()},
        main=(*plan.main, *(onward[flow] for flow in plan.main if flow in rooms)),
    )
    return spaced, onward


def _on_narrower(route: Route, box: Box) -> Route:
    """A route that began on the right side of the box before that was moved in."""
    return ((min(route[0][0], box.right), route[0][1]), *route[1:])


def _inward(end: Point, neighbour: Point, box: Box) -> Point:
    """Where a route that ends on the box would meet one of its middle lines."""
    return (box.centre[0], end[1]) if end[1] == neighbour[1] else (end[0], box.centre[1])
