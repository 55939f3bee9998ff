from collections import Counter

import pytest
from hypothesis import given
from processes import graph_of_tree, traces, trees
from support import aligned

from pm4py_bonita.conformance.deviations import deviations_in


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ("abc", []),
        ("ac", [("missing", "b", 1)]),
        ("abzc", [("extra", "z", 2)]),
        ("acb", [("out of order", "c", 1), ("out of order", "c", 3)]),
        ("ccab", [("extra", "c", 0), ("out of order", "c", 1), ("out of order", "c", 4)]),
    ],
)
def test_kinds(trace, expected):
    graph = graph_of_tree("->('a', 'b', 'c')")
    found = deviations_in(graph, trace, aligned(graph, [trace])[0])
    assert [deviation[:3] for deviation in found] == expected


@given(trees(), traces)
def test_missing_and_extra_are_the_difference_between_the_case_and_the_run(tree, log):
    graph = graph_of_tree(tree)
    for trace in log:
        alignment = aligned(graph, [trace])[0]
        found = deviations_in(graph, trace, alignment)
        run = Counter(graph.nodes[node].label for _, node in alignment.moves if node is not None)
        assert len(found) == alignment.cost
        assert Counter(d.activity for d in found if d.kind == "missing") == run - Counter(trace)
        assert Counter(d.activity for d in found if d.kind == "extra") == Counter(trace) - run
