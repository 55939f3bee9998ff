"""Parts of the default miner whose faults a whole model would hide."""

import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import variants_with

from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint
from pm4py_bonita.mining.tuned.bulk import level_bulk
from pm4py_bonita.mining.tuned.edges import trimmed
from pm4py_bonita.mining.tuned.folding import steps_by_level
from pm4py_bonita.mining.tuned.sample import packed, sampled
from pm4py_bonita.mining.tuned.trial import Bench, replay
from pm4py_bonita.mining.tuned.verdict import explains


def packed_log(cases):
    return packed(variants_with(cases))


def all_its_steps_explain(cases):
    log = packed_log(cases)
    steps = steps_by_level(log, {})
    everything = Blueprint({}, {TOP: frozenset(steps[TOP].edges)})
    return explains(everything, log, steps, frozenset(log.events.tolist()))


def test_a_choice_that_depends_on_the_past_is_seen_where_no_prefix_is_frequent():
    rng = random.Random(1)
    openings = [rng.choice("abcd") + rng.choice("efgh") + "m" for _ in range(200)]
    assert all_its_steps_explain(each + rng.choice("xy") for each in openings)
    assert not all_its_steps_explain(each + "xy"["a" in each] for each in openings)
    assert not all_its_steps_explain(each + "xmymz" for each in openings)


def test_a_task_that_most_cases_skip_is_misplaced():
    bench = Bench(packed_log(["ac"] * 8 + ["abc"] * 2), required=frozenset())
    forced = frozenset(nx.utils.pairwise([START, 0, 1, 2, END]))
    assert replay(Blueprint({}, {TOP: forced}), bench).misplaced > 0
    assert replay(Blueprint({}, {TOP: forced | {(0, 2)}}), bench).misplaced == 0


@given(
    st.frozensets(st.tuples(st.sampled_from([START, *range(5)]), st.sampled_from([END, *range(5)])))
)
def test_trimming_keeps_the_edges_on_a_path(edges):
    graph = nx.DiGraph(list(edges))
    graph.add_nodes_from([START, END])
    on_a_path = {
        (a, b) for a, b in edges if nx.has_path(graph, START, a) and nx.has_path(graph, b, END)
    }
    assert trimmed(edges) == on_a_path


@pytest.mark.parametrize(
    ("paths", "nodes", "branches"),
    [
        (["012"], 3, 0),
        (["013", "023"], 6, 2),
        (["02", "03", "12", "13"], 8, 4),  # two choices in a row share a join and a split
    ],
)
def test_bulk_counts_tasks_and_shared_gateways(paths, nodes, branches):
    walks = [[START, *map(int, path), END] for path in paths]
    edges = frozenset(edge for walk in walks for edge in nx.utils.pairwise(walk))
    assert level_bulk(edges) == pytest.approx(nodes + branches / 3)


def test_a_sample_is_bounded_repeatable_and_stands_for_the_whole_log():
    rng = random.Random(1)
    log = packed_log([*(rng.choices("abcdefgh", k=10) for _ in range(5000)), *["ab"] * 3000, "z"])
    sample = sampled(log, 2000, covering=frozenset([8]))
    assert len(sample.events) < 2100
    assert sample.cases == pytest.approx(log.cases, rel=0.02)
    assert sample.weights.max() == 3000
    assert 8 in sample.events
    assert (sample.events == sampled(log, 2000, frozenset([8])).events).all()
