from graphlib import TopologicalSorter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import variants_with

from pm4py_bonita.mining.classic.step1_directly_follows import directly_follows
from pm4py_bonita.mining.classic.step2_concurrency import concurrent_pairs
from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step4_branching import NotNestable, alternatives
from pm4py_bonita.mining.classic.step5_loop_blocks import CodedBlock, loop_blocks
from pm4py_bonita.mining.classic.step6_gateways import depth_first
from pm4py_bonita.mining.digraph import neighbours
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.model.reachability import reachable

A, B, C, D = range(4)


def test_directly_follows_counts_cases_and_empty_traces():
    follows = directly_follows(variants_with(["ab", "ab", "b", ""]))
    assert follows == {(START, A): 2, (A, B): 2, (B, END): 3, (START, B): 1, (START, END): 1}


@pytest.mark.parametrize(
    ("log", "concurrent", "in_step"),
    [
        pytest.param(["ab"], False, False, id="sequence"),
        pytest.param(["ab", "ba"], True, False, id="both orders"),
        pytest.param(["a", "aba"], False, False, id="short loop"),
        pytest.param(["abca", "acba"], False, False, id="redo part"),
        pytest.param(["ab", "abab"], False, False, id="repeated sequence"),
        pytest.param(["a", "aab", "bba", "abab"], False, False, id="repeated choice"),
        pytest.param(["ab", "ba", "abba"], True, True, id="repeated block"),
        pytest.param(["aab", "bba", "abab"], True, False, id="loops side by side"),
    ],
)
def test_concurrency_is_told_from_loops(log, concurrent, in_step):
    variants = variants_with(log)
    found = concurrent_pairs(variants, directly_follows(variants))
    assert ((A, B) in found.pairs, (A, B) in found.in_step) == (concurrent, in_step)


def test_a_loop_inside_a_loop_is_a_block_of_its_own():
    edges = set(directly_follows(variants_with(["abcbcdabcd"])))
    looping = looping_edges(edges, set())
    assert looping == {(C, B), (D, A)}
    assert loop_blocks(edges, looping, set()) == (
        CodedBlock(sources={C}, targets={B}, body={B, C}),
        CodedBlock(sources={D}, targets={A}, body={A, B, C, D}),
    )


@given(st.lists(st.text("abcdef", max_size=8), min_size=1, max_size=5))
def test_looping_edges_break_every_cycle_and_cut_nothing_off(log):
    edges = set(directly_follows(variants_with(log)))
    looping = looping_edges(edges, set())
    successors, predecessors = neighbours(edges - looping)
    nodes = {node for edge in edges for node in edge}
    assert set(TopologicalSorter(predecessors).static_order()) == nodes
    assert reachable([START], successors) == nodes
    assert sorted(depth_first(edges - looping)) == sorted(edges - looping)
    blocks = loop_blocks(edges, looping, set())
    assert {(a, b) for block in blocks for a in block.sources for b in block.targets} == looping


def test_the_longest_path_is_walked_first():
    edges = set(directly_follows(variants_with(["a", "bc"])))
    assert depth_first(edges) == [(START, B), (B, C), (C, END), (START, A), (A, END)]


def test_relations_nest_or_are_refused():
    assert alternatives([A, B, C], lambda a, b: C in (a, b)) == [[[A, B], [C]]]
    with pytest.raises(NotNestable):
        alternatives([A, B, C, D], lambda a, b: abs(a - b) == 1)
