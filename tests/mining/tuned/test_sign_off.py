"""What a process owner looks for first, and whether the objective and the search can be trusted."""

import random
from dataclasses import replace
from itertools import product

import pm4py
import pytest
from simulated import (
    as_tree,
    cases_of,
    explained,
    given_chaotic_logs,
    loop,
    par,
    seq,
    xor,
)
from structures import refuted_by, rule_counts, stated_by, structure_of
from support import frame_of, language, pm4py_alignments, tasks_of, variants_with

from pm4py_bonita import discover, explain
from pm4py_bonita.mining.options import Options
from pm4py_bonita.mining.tuned.alignment.viterbi import Prices
from pm4py_bonita.mining.tuned.building import graph_of
from pm4py_bonita.mining.tuned.miner import problem_of
from pm4py_bonita.mining.tuned.search.candidate import Change, Work, first_candidate
from pm4py_bonita.mining.tuned.search.concurrency import dissolutions
from pm4py_bonita.mining.tuned.search.duplicates import merges, splits
from pm4py_bonita.model.convert import to_bpmn

PROCESSES = {
    "choices": seq("a", xor("b", "c", None), "d", xor("e", seq("f", "g"))),
    "block in a loop": seq("a", loop(par("b", seq("c", "d")), "e"), "f"),
    "one activity twice": seq("a", "n", par("b", "c"), "n", xor("d", "e")),
}


def neighbours_of(candidate):
    """With a flow more, a flow less, a block dissolved, or a duplicate task more or less."""
    structure = candidate.structure
    for scope in structure.scopes:
        for flow in product([scope, *structure.children[scope]], repeat=2):
            if flow in structure.flows:
                yield structure.without([flow])
            else:
                yield replace(structure, flows=structure.flows | {flow})
    for move in (*dissolutions(candidate), *splits(candidate), *merges(candidate)):
        if change := move.change(candidate):
            yield change.structure


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_the_true_model_has_fewer_bits_than_its_neighbours(process, noise):
    variants = variants_with(cases_of(process, 1500, noise))
    problem, names = problem_of(variants, Options(), Work()), variants.activities

    def priced(structure):
        even = dict.fromkeys(structure.flows, 1.0)
        return first_candidate(problem, Change(structure), Prices(12.0, 6.0, 15.0, 12.0), even)

    truth = priced(structure_of(process, names))
    assert language(to_bpmn(graph_of(truth.structure, names)), 8) == language(as_tree(process), 8)
    others = [priced(structure) for structure in neighbours_of(truth)]
    different = [each for each in others if each.trimmed().structure != truth.structure]
    assert len(different) > 10
    assert truth.bits < min(each.bits for each in different)


@pytest.mark.parametrize("seed", range(4))
def test_dropping_a_few_cases_barely_changes_the_model(seed):
    process = seq("a", par(loop("b"), seq("c", xor("d", "e", None))), loop(seq("f", "g"), "h"), "i")
    cases = cases_of(process, 1000, noise=0.3)
    fewer = random.Random(seed).sample(cases, 980)
    steps, other = (set(explain(frame_of(own)).filtered) for own in (cases, fewer))
    assert len(steps ^ other) <= 1


def test_an_exception_in_one_case_of_a_hundred_stands_where_it_happens():
    usual = seq("a", xor("b", "c"), "d", par("e", "f"), "g")
    cases = [*cases_of(usual, 1950), *["abdrz"] * 12, *["acdrz"] * 13, *["abxabdefg"] * 25]
    traces = language(discover(frame_of(cases)), 9)
    assert {tuple("abdrz"), tuple("acdrz"), tuple("abxabdefg")} <= traces
    assert all("".join(trace).endswith("drz") for trace in traces if "r" in trace)


def test_outcomes_stay_apart_though_both_are_followed_by_the_same_work():
    cases = cases_of(seq("s", loop("w"), xor("a", "d"), "w", xor("n", None)), 1000)
    stated = stated_by(discover(frame_of(cases)))
    assert {("excludes", "a", "d"), ("once", "a", "a"), ("once", "d", "d")} <= stated


def test_work_that_comes_in_pairs_of_events_is_a_loop_of_two():
    process = seq("a", loop(seq("w", "w")), xor("b", "c"))
    assert language(discover(frame_of(cases_of(process, 1000))), 8) == language(as_tree(process), 8)


@pytest.mark.parametrize(
    "process",
    [
        seq(loop(par("a", "t")), "m", par("b", seq("c", "t"))),
        seq(par("a", seq(xor("b", None), "t")), "m", loop("t", seq("c", "d"))),
    ],
)
def test_an_activity_in_a_block_and_at_a_second_place_hides_no_block(process):
    assert language(discover(frame_of(cases_of(process, 1500))), 9) == language(as_tree(process), 9)


def scattered_cases():
    """Half of the cases pay at the end. The others pay at any of many earlier points."""
    rng, cases = random.Random(1), []
    for _ in range(1000):
        case = list("abcdefghijkl")
        case.insert(rng.choice([rng.randrange(1, 12), 12]), "p")
        cases.append(tuple(case))
    return tuple(cases)


def assert_the_runs_imply_no_false_rule(cases):
    model = explained(cases).model
    runs = [
        [label for _, label in each["alignment"] if label not in (None, ">>")]
        for each, count in pm4py_alignments(pm4py.convert_to_petri_net(model), cases)
        for _ in range(count)
    ]
    activities = set(tasks_of(model))
    concerned, broken = rule_counts(runs, activities)
    for rule in refuted_by(cases, activities):
        assert concerned[rule] < 20 or broken[rule] > 0.02 * concerned[rule], rule


def test_the_runs_break_each_rule_that_the_log_refutes():
    assert_the_runs_imply_no_false_rule(scattered_cases())


@given_chaotic_logs
def test_the_runs_of_any_model_break_each_rule_that_the_log_refutes(cases):
    assert_the_runs_imply_no_false_rule(cases)


def test_outcomes_that_are_blocks_stay_apart_where_the_work_after_them_also_loops():
    outcome = xor(par("a", "r"), par("d", "o"))
    process = seq("s", loop(seq("v", "v"), seq("n", "n")), "v", outcome, "v")
    model = discover(frame_of(cases_of(process, 1500, noise=0.1)))
    assert {("excludes", "a", "d"), ("once", "a", "a")} <= stated_by(model)


def test_a_block_that_is_all_of_a_branch_joins_the_block_around_it():
    nested = structure_of(par("a", seq(par("b", "c"))), "abc")
    flat = nested.edit().finished()
    assert [len(flat.children[block]) for block in flat.blocks] == [3]
    assert language(to_bpmn(graph_of(flat, "abc")), 3) == language(as_tree(par(*"abc")), 3)
