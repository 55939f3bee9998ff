import random
from itertools import combinations, permutations

import pm4py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import is_sound, language, variants_with

from pm4py_bonita.mining.classic.miner import mine_classic
from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step5_loop_blocks import loop_blocks
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.soundness import flaw

BLOCK = "X(->('b','c'), 'd', +('e','f'))"
RUNNING_EXAMPLE = (
    "->('a', X('b', ->(+(->('c', *(+('e','f'), tau), 'h'), ->('d', +('i','j'))), 'k', 'l')))"
)


def behaviour(traces, overlaps=(), longest=8):
    model = to_bpmn(mine_classic(variants_with(traces, overlaps)).graph)
    return {"".join(trace) for trace in language(model, longest)}


def control_flow_complexity(graph):
    return sum(
        1 if node.kind is Kind.PARALLEL else len(targets)
        for node, targets in zip(graph.nodes, graph.successors, strict=True)
        if len(targets) > 1
    )


@pytest.mark.parametrize(
    ("process", "longest", "size", "complexity"),
    [
        pytest.param("->('a', *(+('b','c'), tau), 'd')", 6, 10, 3, id="motivating example"),
        pytest.param(RUNNING_EXAMPLE, 12, 22, 7, id="running example"),
        pytest.param("*(->('a','b','c'), tau)", 6, 7, 2, id="long loop"),
        pytest.param("->('a', *('b', +('e','f')), 'c', 'd')", 7, 12, 3, id="completing a block"),
        pytest.param(f"->('a', *({BLOCK}, tau), 'g')", 7, 15, 6, id="L1"),
        pytest.param(f"->(*(->('a', {BLOCK}), tau), 'g')", 7, 15, 6, id="L2"),
        pytest.param("->('a', *(X('b','c'), tau), X('d','e'))", 5, 12, 5, id="L3"),
        pytest.param("->('a', *(+('b','c'), tau), X('d','e'))", 6, 12, 4, id="L4"),
    ],
)
def test_the_papers_figures(process, longest, size, complexity):
    tree = pm4py.parse_process_tree(process)
    graph = mine_classic(variants_with(language(tree, longest))).graph
    # Longer traces than the log has, so that a loop has to be one.
    assert language(to_bpmn(graph), longest + 3) == language(tree, longest + 3)
    assert (len(graph.nodes), control_flow_complexity(graph)) == (size, complexity)


def test_the_stages_of_the_running_example():
    variants = variants_with(language(pm4py.parse_process_tree(RUNNING_EXAMPLE), 12))
    mined = mine_classic(variants)
    name = {**dict(enumerate(variants.activities)), START: "[", END: "]"}

    def spelled(groups):
        return {"".join(name[node] for node in group) for group in groups}

    looping = looping_edges(mined.edges, mined.parallel)
    (block,) = loop_blocks(mined.edges, looping, mined.parallel)
    assert " ".join(sorted(spelled(mined.parallel))) == "cd ci cj de df dh ef ei ej fi fj hi hj ij"
    assert spelled(looping) == {"ee", "ef", "fe", "ff"}
    acyclic = " ".join(sorted(spelled(mined.edges - looping)))
    assert acyclic == "[a ab ac ad b] ce cf di dj eh fh hk ik jk kl l]"
    assert spelled(map(sorted, [block.sources, block.targets, block.body])) == {"ef"}


@pytest.mark.parametrize(
    "process",
    [
        "*(+(->('a','b'), ->('c','d')), tau)",
        "*(+(X('a','b'), 'c'), tau)",
        "*(+('a','b'), +('c','d'))",
        "+(*('a', tau), *(->('b','c'), tau))",
        "+(*('a','b'), 'c')",
        "->(+('a','b'), +('c','d'), X('e','f'))",
        "X(tau, +('a','b'))",
        "X(tau, *('a', tau))",
    ],
)
def test_processes_beyond_the_figures(process):
    tree = pm4py.parse_process_tree(process)
    graph = mine_classic(variants_with(language(tree, 8))).graph
    assert language(to_bpmn(graph), 9) == language(tree, 9)


def test_concurrency_that_no_blocks_describe():
    n_shaped = {"abcd", "abdc", "acbd", "bacd", "badc"}  # a before c and d; b before d
    assert behaviour(n_shaped) == n_shaped


def test_a_log_of_empty_traces():
    assert behaviour([""]) == {""}


def test_a_parallel_loop_that_never_shows_a_self_loop():
    assert behaviour(["abab", "ba"], longest=4) == {"ab", "ba", "abab", "abba", "baab", "baba"}


def test_a_cycle_with_two_entries_is_not_concurrency():
    assert behaviour(["ab", "b", "bab"], longest=4) == {"b", "ab", "bab", "abab"}


def test_a_rare_stray_edge_gives_way_to_concurrency():
    assert behaviour(["abcd", "acbd"] * 10 + ["ab"]) == {"abcd", "acbd"}


def test_rare_concurrency_gives_way_and_keeps_its_commoner_order():
    assert behaviour(["abcd", "ab"] * 10 + ["acbd"]) == {"abcd", "ab"}


def test_a_block_gets_the_edge_that_only_one_branch_was_seen_with():
    assert behaviour(["abc", "bac", "abd"]) == {"abc", "bac", "abd", "bad"}


def test_repair_spares_the_concurrency_elsewhere():
    log = ["abcdefg", "abcdfeg", "ab"] * 10 + ["acbdefg"]
    assert behaviour(log) == {"abcdefg", "abcdfeg", "ab"}


def test_repair_spares_the_rest_of_a_block():
    log = ["".join(order) + "z" for order in permutations("abc")] + ["yaz"] * 30
    variants = variants_with(log)
    assert mine_classic(variants).parallel == {(1, 2)}


@pytest.mark.parametrize(
    ("log", "overlaps", "expected"),
    [
        (["abcd"], ["bc"], {"abcd", "acbd"}),
        (["abc"], ["ab", "ac", "bc"], {"".join(order) for order in permutations("abc")}),
        (["abc"], ["ab", "bc"], {"abc", "acb", "bac"}),
        (["abc", "abd"], ["ab"], {"abc", "bac", "abd", "bad"}),
        (["ab", "abab"], ["ab"], {"ab", "ba", "abab", "abba", "baab", "baba"}),
    ],
)
def test_overlap_is_concurrency_whatever_the_order_of_completion(log, overlaps, expected):
    assert behaviour(log, overlaps, longest=4) == expected


def test_an_overlap_that_cannot_be_drawn_leaves_no_mark():
    log = ["abcd", "ab"] * 10
    assert behaviour(log, ["bc"]) == behaviour(log) == set(log)


@pytest.mark.parametrize("cases", [30, 500])
def test_twenty_parallel_tasks(cases):
    rng, tasks = random.Random(0), [f"t{i}" for i in range(20)]
    mined = mine_classic(variants_with(rng.sample(tasks, 20) for _ in range(cases)))
    assert len(mined.parallel) == 190
    assert len(mined.graph.nodes) == 24


def test_a_long_chain():
    chain = [f"t{i:04}" for i in range(1500)]
    assert len(mine_classic(variants_with([chain])).graph.nodes) == 1502
    assert len(mine_classic(variants_with([chain * 2])).graph.nodes) == 1504


def test_repair_of_a_long_chain_of_blocks():
    chain = [f"t{i:04}" for i in range(600)]
    swapped = [chain[i + (1, -1, 0)[i % 3]] for i in range(600)]
    cut_short = [chain[:301]] * 3  # these stop inside one of the 200 blocks
    assert len(mine_classic(variants_with([chain, swapped, *cut_short])).parallel) == 199


@st.composite
def chaotic_logs(draw, names):
    shuffled = st.tuples(st.permutations(names), st.integers(1, len(names))).map(
        lambda drawn: drawn[0][: drawn[1]]
    )
    trace = st.one_of(st.lists(st.sampled_from(names), max_size=8), shuffled)
    traces = draw(st.lists(st.tuples(trace, st.integers(1, 4)), min_size=1, max_size=8))
    meeting = sorted({pair for t, _ in traces for pair in combinations(sorted(set(t)), 2)})
    overlaps = draw(st.lists(st.sampled_from(meeting), max_size=4)) if meeting else []
    return variants_with([t for t, times in traces for _ in range(times)], overlaps)


@settings(max_examples=500)
@given(chaotic_logs("abcdefg"))
def test_every_model_is_sound_whole_and_lean(variants):
    graph = mine_classic(variants).graph
    assert flaw(graph) is None
    assert sorted(n.label for n in graph.nodes if n.kind is Kind.TASK) == list(variants.activities)
    assert len(set(graph.flows)) == len(graph.flows)
    for node, ins, outs in zip(graph.nodes, graph.predecessors, graph.successors, strict=True):
        assert (len(ins) > 1) + (len(outs) > 1) == node.is_gateway


@settings(max_examples=40)
@given(chaotic_logs("abcd"))
def test_pm4py_finds_every_model_sound(variants):
    assert is_sound(to_bpmn(mine_classic(variants).graph))
