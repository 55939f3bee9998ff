from collections import Counter

import pm4py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import language

from pm4py_bonita.model.convert import from_bpmn, to_bpmn
from pm4py_bonita.model.graph import Draft, Kind
from pm4py_bonita.model.simplify import simplify


def graph_of(flows):
    """`<` is the start and `>` the end; `+1` is a parallel gateway and `x1` an exclusive one."""
    kinds = {"<": Kind.START, ">": Kind.END, "+": Kind.PARALLEL, "x": Kind.EXCLUSIVE}
    draft, index = Draft(), {}
    for pair in (flow.split("-") for flow in flows):
        for name in pair:
            if name not in index:
                kind = kinds.get(name[0], Kind.TASK)
                index[name] = draft.add(kind, name if kind is Kind.TASK else "")
        draft.connect(*(index[name] for name in pair))
    return draft.finished()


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
        ("<-x1 x1-a a-+1 +1->", 3),
        ("<-x1 x1-x2 x1-x2 x1-a a-x2 x2->", 5),
        ("<-a <-b a-c a-d b-c b-d c-> d->", 10),
        ("<-a a-b a-c b-b b-c c-b c-c b-d b-e c-d c-e d-> e->", 12),
        ("<-+1 +1-a +1-b a-+2 b-+3 +2-+4 +2-+5 +3-+4 +3-+5 +4-c +5-d c-+6 d-+6 +6->", 10),
    ],
)
def test_known_models_get_their_least_size(flows, size):
    graph = graph_of(flows.split())
    simple = simplify(graph)
    assert len(simple.nodes) == size
    assert_nothing_needless(simple)
    assert language(to_bpmn(simple), 5) == language(to_bpmn(graph), 5)


walks = st.lists(st.sampled_from(["a", "b", "c", "d", "e", "x1", "x2", "x3"]), max_size=6)


@given(st.lists(walks, min_size=1, max_size=6))
def test_any_graph_of_choices_keeps_its_behaviour(paths):
    steps = {step for path in paths for step in zip(["<", *path], [*path, ">"], strict=True)}
    graph = graph_of(sorted(map("-".join, steps)))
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
