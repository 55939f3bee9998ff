from collections import Counter
from itertools import pairwise

import pm4py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import graph_of_paths
from support import language

from pm4py_bonita.model.convert import from_bpmn, to_bpmn
from pm4py_bonita.model.simplify import simplify


def assert_nothing_needless(graph):
    assert max(Counter(graph.flows).values()) == 1
    jobs = []
    for index, node in enumerate(graph.nodes):
        joins, splits = len(graph.predecessors[index]) > 1, len(graph.successors[index]) > 1
        assert joins + splits == node.is_gateway
        jobs.append((node.kind, splits) if node.is_gateway else index)
    assert all(jobs[source] != jobs[target] for source, target in graph.flows)


@pytest.mark.parametrize(
    ("flows", "size"),
    [
        ("start>x1 x1>a a>+1 +1>end", 3),
        ("start>x1 x1>x2 x1>x2 x1>a a>x2 x2>end", 5),
        ("start>a start>b a>c a>d b>c b>d c>end d>end", 10),
        ("start>a>b>b>c>c>b>d>end a>c>d b>e>end c>e", 12),
        ("start>+1>a>+2>+4>c>+6>end +1>b>+3>+5>d>+6 +2>+5 +3>+4", 10),
    ],
)
def test_known_models_get_their_least_size(flows, size):
    graph = graph_of_paths(flows)
    simple = simplify(graph)
    assert len(simple.nodes) == size
    assert_nothing_needless(simple)
    assert language(to_bpmn(simple), 5) == language(to_bpmn(graph), 5)


walks = st.lists(st.sampled_from(["a", "b", "c", "d", "e", "x1", "x2", "x3"]), max_size=6)


@given(st.lists(walks, min_size=1, max_size=6))
def test_any_graph_of_choices_keeps_its_behaviour(paths):
    steps = {step for path in paths for step in pairwise(["start", *path, "end"])}
    graph = graph_of_paths(*sorted(map(">".join, steps)))
    simple = simplify(graph)
    assert_nothing_needless(simple)
    assert language(to_bpmn(simple), 4) == language(to_bpmn(graph), 4)
    assert from_bpmn(to_bpmn(simple)) == simple


@pytest.mark.parametrize(
    "tree",
    [
        "+( X( 'a', tau ), +( 'b', *( 'c', tau ) ), X( 'd', X( 'e', tau ) ) )",
        "*( *( +( 'a', 'b' ), tau ), X( 'c', tau ) )",
        "->( +( 'a', 'b' ), X( tau, +( 'c', X( tau, 'd' ) ) ), +( 'e', 'f' ) )",
    ],
)
def test_a_process_tree_keeps_its_behaviour(tree):
    tree = pm4py.parse_process_tree(tree)
    simple = simplify(from_bpmn(pm4py.convert_to_bpmn(tree)))
    assert_nothing_needless(simple)
    assert language(to_bpmn(simple), 6) == language(tree, 6)
