from dataclasses import replace
from itertools import combinations
from unittest import mock

import diagrams
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from output_support import RICH, graph_of
from support import variants_with

from pm4py_bonita.api.outputs import Outputs
from pm4py_bonita.drawing import long_flows
from pm4py_bonita.drawing.layout import COMPACT, lay_out
from pm4py_bonita.drawing.opening import with_stage_open
from pm4py_bonita.drawing.rows import in_rows
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.process import process_of
from pm4py_bonita.model.simplify import simplify

LABELS = ["a", "Send the fine", "W_Nabellen_incomplete_dossiers", "word " * 40]


@st.composite
def tangles(draw):
    """A sequence of tasks with jumps back and forth, as a miner would hand it over."""
    labels = draw(st.lists(st.sampled_from(LABELS), min_size=1, max_size=9))
    tasks = [Node(Kind.TASK, f"{label} {n}") for n, label in enumerate(labels)]
    last = len(tasks) + 1
    jumps = draw(st.sets(st.tuples(st.integers(0, last - 1), st.integers(1, last)), max_size=9))
    flows = sorted(jumps | {(n, n + 1) for n in range(last)})
    return simplify(FlowGraph((Node(Kind.START), *tasks, Node(Kind.END)), tuple(flows)))


@st.composite
def blocks(draw):
    leaves = st.sampled_from(["'a'", "'Send the fine'"])
    trees = st.recursive(
        leaves,
        lambda parts: st.builds(
            "{}({}, {})".format, st.sampled_from(["->", "X", "+", "*"]), parts, parts
        ),
        max_leaves=8,
    )
    return graph_of(f"->('first', {draw(trees)})")


@st.composite
def faulty_models(draw):
    """Anything at all: loose nodes, doubled flows, flows from a node to itself or to the start."""
    kinds = draw(st.lists(st.sampled_from([Kind.TASK, Kind.EXCLUSIVE, Kind.PARALLEL]), max_size=6))
    nodes = tuple(Node(kind, "a") for kind in (Kind.START, Kind.END, *kinds))
    index = st.integers(0, len(nodes) - 1)
    return FlowGraph(nodes, tuple(draw(st.lists(st.tuples(index, index), max_size=10))))


def counts_for(graph):
    size = len(graph.flows)
    return st.none() | st.lists(st.integers(0, 2_000_000), min_size=size, max_size=size)


def touches(node, shape, point):
    across, down = (abs(place - middle) for place, middle in zip(point, shape.centre, strict=True))
    if node.kind is Kind.TASK:
        return max(2 * across / shape.width, 2 * down / shape.height) == 1
    reach = across + down if node.is_gateway else (across**2 + down**2) ** 0.5
    return abs(reach - shape.width / 2) <= 1


def assert_readable(diagram):
    graph, shapes, routes = diagram.graph, diagram.shapes, diagram.routes
    assert not diagrams.overlapping([*shapes, *(c.room for c in diagram.captions.values())])
    assert not diagrams.slanted(routes)
    assert not diagrams.through(shapes, routes, graph.flows)
    assert not diagrams.merged(graph.flows, routes)
    for (source, target), route in zip(graph.flows, routes, strict=True):
        assert touches(graph.nodes[source], shapes[source], route[0])
        assert touches(graph.nodes[target], shapes[target], route[-1])
    points = [corner for box in shapes for corner in (box[:2], box[2:])]
    points += [point for route in routes for point in route]
    assert all(0 < x < diagram.size[0] and 0 < y < diagram.size[1] for x, y in points)


def assert_reads_from_left_to_right(diagram):
    graph, xs = diagram.graph, [shape.centre[0] for shape in diagram.shapes]
    assert (xs[graph.start], xs[graph.end]) == (min(xs), max(xs))
    for flow, (source, target) in enumerate(graph.flows):
        assert (xs[target] < xs[source]) == (flow in diagram.leftwards)
    main = [graph.flows[flow] for flow in diagram.main_path]
    assert [graph.start, *(target for _, target in main)] == [*(s for s, _ in main), graph.end]
    assert len({y for flow in diagram.main_path for _, y in diagram.routes[flow]}) == 1


@given(tangles() | blocks(), st.data())
def test_any_mined_model_is_laid_out_cleanly(graph, data):
    diagram = lay_out(graph, data.draw(counts_for(graph)))
    assert_readable(diagram)
    assert_reads_from_left_to_right(diagram)


@given(tangles() | blocks(), st.data())
def test_conditions_get_room_that_no_flow_crosses(graph, data):
    branches = [f for f, (source, _) in enumerate(graph.flows) if len(graph.successors[source]) > 1]
    texts = st.sampled_from(["", *(f"if {label} was chosen" for label in LABELS[:3])])
    named = tuple((flow, text) for flow in branches if (text := data.draw(texts)))
    diagram = lay_out(replace(graph, conditions=named), data.draw(counts_for(graph)))
    assert_readable(diagram)
    assert_reads_from_left_to_right(diagram)
    assert not diagrams.through([diagram.captions[f].room for f, _ in named], diagram.routes)


@given(tangles(), st.sampled_from([0, 6]))
def test_flows_sent_round_the_outside_are_clean_too(graph, budget):
    with (
        mock.patch.object(long_flows, "_MOST_LAYERS_PASSED", budget),
        mock.patch("pm4py_bonita.drawing.routing._PROPOSALS", 0),  # as when the work runs out
    ):
        diagram = lay_out(graph)
    assert_readable(diagram)
    assert_reads_from_left_to_right(diagram)


@given(faulty_models())
def test_a_faulty_model_can_be_drawn_to_find_its_fault(graph):
    assert_readable(lay_out(graph))


def test_nested_blocks_have_no_crossing_and_use_the_tips_of_gateways():
    graph = graph_of(RICH)
    diagram = lay_out(graph, [1] * len(graph.flows))
    assert not diagrams.crossings(diagram.routes)
    assert not diagrams.through([c.room for c in diagram.captions.values()], diagram.routes)
    for ends, route in zip(graph.flows, diagram.routes, strict=True):
        assert len(route) <= 4
        for node, (x, y) in zip(ends, (route[0], route[-1]), strict=True):
            assert x == diagram.shapes[node].centre[0] or y == diagram.shapes[node].centre[1]


def test_a_loop_goes_back_around_its_whole_block():
    graph = graph_of("->('a', *(+('b', 'c', 'd'), tau), 'e')")
    diagram = lay_out(graph)
    (route,) = (diagram.routes[flow] for flow in diagram.leftwards)
    block = [
        s for node, s in zip(graph.nodes, diagram.shapes, strict=True) if node.label in {*"bcd"}
    ]
    (right, lane), (left, _) = route[1:3]
    assert all(left < shape.left and shape.right < right for shape in block)
    assert lane < min(shape.top for shape in block) or lane > max(shape.bottom for shape in block)


@pytest.mark.parametrize(("busy", "expected"), [(None, "bc"), ("d", "d"), ("b", "bc")])
def test_the_main_path_is_the_busiest_or_else_the_longest(busy, expected):
    graph = graph_of("X(->('b', 'c'), 'd')")
    counts = busy and [90 if graph.nodes[to].label == busy else 10 for _, to in graph.flows]
    shapes = lay_out(graph, counts).shapes
    level = [
        n for n, shape in enumerate(shapes) if shape.centre[1] == shapes[graph.start].centre[1]
    ]
    assert "".join(sorted(graph.nodes[node].label for node in level)) == expected


def test_the_measures_of_a_drawing_see_faults():
    boxes, flows = [(0, 0, 10, 10), (5, 5, 20, 20)], [(0, 1), (2, 3)]
    assert diagrams.overlapping(boxes)
    assert diagrams.slanted([[(0, 0), (5, 5)]]) == {0}
    assert diagrams.through(boxes, [[(-5, 2), (30, 2)]]) == {0}
    assert diagrams.merged(flows, [[(0, 0), (9, 0)], [(5, 0), (20, 0)]]) == {(0, 1)}
    assert diagrams.crossings([[(0, 5), (9, 5)], [(4, 0), (4, 9)]]) == {(4, 5)}


@settings(max_examples=25)
@given(tangles() | blocks())
def test_a_compact_diagram_broken_into_rows_stays_readable(graph):
    assert_readable(in_rows(lay_out(graph, [1] * len(graph.flows), COMPACT), 300))


@given(tangles() | blocks(), st.data())
def test_an_open_stage_holds_its_inside_and_the_other_shapes_keep_their_order(graph, data):
    closed = lay_out(graph, [1] * len(graph.flows), COMPACT)
    tasks = [index for index, node in enumerate(graph.nodes) if node.kind is Kind.TASK]
    stage = data.draw(st.sampled_from(tasks))
    inside = replace(closed, size=data.draw(st.tuples(*[st.integers(50, 900)] * 2)))
    opened = with_stage_open(closed, closed.level.shapes[stage].key, inside)
    assert_readable(opened)
    assert opened.shapes[stage].width >= inside.size[0]
    assert opened.shapes[stage].height > inside.size[1]
    centres = [(a.centre, b.centre) for a, b in zip(closed.shapes, opened.shapes, strict=True)]
    for (old, new), (old_other, new_other) in combinations(centres, 2):
        assert [old[axis] < old_other[axis] for axis in (0, 1)] == [
            new[axis] < new_other[axis] for axis in (0, 1)
        ]


def test_no_caption_stands_beside_a_stretch_that_two_branches_share():
    # The end after "p" lies right above the second choice, whose branches must fork to its right.
    graph = graph_of("->('f', X('p', ->('s', X(tau, ->('n', X('a', 'b', tau), 'c')))))")
    log = variants_with(["fp", "fs", "fsnc", "fsnc"])
    diagram = Outputs(process_of(graph), log).sketch("frequency").overview()
    for flow, caption in diagram.captions.items():
        assert diagrams.through([caption.room.grown(5)], diagram.routes) == {flow}
