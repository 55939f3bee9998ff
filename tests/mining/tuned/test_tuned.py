"""The default miner against processes whose truth is known."""

import os
import random
import subprocess
import sys
from itertools import cycle, permutations
from string import ascii_lowercase

import pandas as pd
import pm4py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pm4py.objects.log.obj import Event, EventLog, Trace
from simulated import (
    as_tree,
    cases_of,
    chaotic_logs,
    explained,
    given_chaotic_logs,
    loop,
    par,
    seq,
    xor,
)
from support import frame_of, is_sound, language, outline, tasks_of

from pm4py_bonita import OptionError, discover, evaluate, explain
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.language import Language

PROCESSES = {
    "loop around a parallel block": seq("a", loop(par("b", "c")), "d"),
    "loop around a choice": seq("a", loop(xor("b", "c")), "d"),
    "loops side by side": seq("a", par(loop("b"), loop(seq("c", "d"))), "e"),
    "parallel redo": seq("a", loop("b", par("c", "d")), "e"),
    "block in a block": seq(par("a", seq("b", loop(par("c", "d")), "e")), "f"),
    "block after block, in a loop": seq("a", loop(seq(par("b", "c"), par("d", "e"))), "f"),
    "choice between blocks": seq("a", xor(par("b", "c"), par("d", "e")), "f"),
    "optional branch": seq("a", par(xor("b", None), "c", "d"), "e"),
    "only optional branches": seq("a", par(xor("b", None), xor("c", None)), "d"),
    "optional step after a block": seq("a", loop(seq(par("b", "c"), xor("d", None)), "e"), "f"),
}


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_finds_the_true_process(process, noise):
    model = discover(frame_of(cases_of(process, 1500, noise)))
    assert language(model, 9) == language(as_tree(process), 9)
    assert len(set(tasks_of(model))) == len(tasks_of(model))


def test_finds_concurrency_that_is_not_nested():
    orders = [
        order
        for order in permutations("abcd")
        if all(order.index(first) < order.index(then) for first, then in ["ac", "ad", "bd"])
    ]
    model = discover(frame_of(orders * 40))
    assert language(model, 5) == set(orders)
    assert is_sound(model)


def test_finds_overlapping_loops():
    rng = random.Random(1)
    after = {"": "a", "a": "b", "b": "ac", "c": "bd"}
    cases = []
    for _ in range(500):
        case = ""
        while not case.endswith("d"):
            case += rng.choice(after[case[-1:]])
        cases.append(case)
    traces = {"".join(trace) for trace in language(discover(frame_of(cases)), 6)}
    assert traces == {"abcd", "ababcd", "abcbcd"}


@pytest.mark.parametrize("noise", [0, 0.1])
def test_twenty_tasks_in_parallel_stay_parallel(noise):
    tasks = [f"task {number:02}" for number in range(20)]
    found = explain(frame_of(cases_of(seq("first", par(*tasks), "last"), 400, noise)))
    assert len(found.parallel_pairs) == 20 * 19 // 2
    assert len(found.model.get_nodes()) == 26


def test_a_wide_block_survives_in_a_process_that_is_otherwise_untidy():
    rng = random.Random(1)
    cases = [
        [*rng.sample("abcdefghij", 10), "k", *rng.choice(["lmnl", "mlo", "nom", "lmnomp"])]
        for _ in range(300)
    ]
    found = explain(frame_of(cases))
    assert {pair for pair in found.parallel_pairs if "a" in pair} == {("a", b) for b in "bcdefghij"}


def test_a_long_chain_needs_no_recursion():
    chain = [f"step {number}" for number in range(1500)]
    assert len(discover(frame_of([chain] * 3)).get_nodes()) == 1502


def test_a_small_tidy_log_keeps_everything():
    cases = ["abcd"] * 3 + ["acbd"] * 2 + ["aed"]
    assert language(discover(frame_of(cases)), 6) == set(map(tuple, cases))


def test_says_what_it_left_out():
    found = explain(frame_of(["abc"] * 1000 + ["axbc", "ac", "ac"]))
    assert language(found.model, 5) == {("a", "b", "c")}
    assert found.left_out_activities == {"x": 1}
    assert found.left_out_flows == {("a", "c"): 2, ("a", "x"): 1, ("x", "b"): 1}


def test_a_rare_activity_with_no_place_of_its_own_is_left_out():
    cases = cases_of(seq(xor("a", "b"), xor("c", "d"), "e", "f", "g"), 1000)
    for case, place in zip(cases[:16], cycle([1, 2, 3, 4])):
        case.insert(place, "x")
    assert explain(frame_of(cases)).left_out_activities == {"x": 16}


def test_an_optional_branch_hides_no_flow_past_its_block():
    cases = cases_of(PROCESSES["optional branch"], 2000)
    assert explain(frame_of([*cases, "ae"])).left_out_flows == {("a", "e"): 1}


def test_explains_a_loop_as_a_block():
    found = explain(frame_of(cases_of(seq("a", loop(par("b", "c")), "d"), 300)))
    assert found.parallel_pairs == (("b", "c"),)
    assert [block.body for block in found.loop_blocks] == [("b", "c")]
    assert set(found.acyclic) == {(None, "a"), *map(tuple, ["ab", "ac", "bd", "cd"]), ("d", None)}
    assert not found.left_out_flows


def test_a_common_activity_stays_where_it_occurs():
    cases = ["abcde"] * 60 + ["fbcdg"] * 34 + ["abcxde"] * 6  # the end depends on the start
    assert tuple("abcxde") in language(discover(frame_of(cases)), 6)


@pytest.mark.parametrize("other", [(2, 9), (3, 5)], ids=["staggered", "inside"])
def test_overlap_is_concurrency_even_if_the_order_never_changes(other):
    spans = {"a": (0, 1), "b": (1, 6), "c": other, "d": (9, 10)}
    rows = [(case, name, *span) for case in range(30) for name, span in spans.items()]
    log = pd.DataFrame(rows, columns=["case:concept:name", "concept:name", "from", "to"])
    log = log.sort_values(["case:concept:name", "to"])
    model = discover(log, start_timestamp_key="from", timestamp_key="to")
    assert language(model, 5) == {tuple("abcd"), tuple("acbd")}


@given_chaotic_logs
def test_any_log_gives_a_sound_model_of_its_common_activities_in_any_order(cases):
    model = explained(cases).model
    assert is_sound(model)
    common = {a for a in "abcdef" if sum(a in case for case in cases) >= 0.05 * len(cases)}
    assert common <= set(tasks_of(model))
    assert outline(discover(frame_of(cases[::-1]))) == outline(model)


@given_chaotic_logs
def test_the_flows_left_out_are_those_that_the_model_cannot_take(cases):
    found = explained(cases)
    graph = from_bpmn(found.model)
    automaton = Language(graph)
    automaton.has_at_most(10_000)
    arrivals = [(None, 0)] + [
        move for state in range(len(automaton.markings)) for move in automaton.moves(state).items()
    ]
    allowed = {(last, label) for last, state in arrivals for label in automaton.moves(state)}
    allowed |= {(last, None) for last, state in arrivals if automaton.can_end(state)}
    assert set(found.left_out_flows) == set(found.directly_follows) - allowed


@given(chaotic_logs, st.sampled_from([0, 0.001, 0.02, 0.1, 0.3, 1]))
def test_noise_threshold_is_a_promise(cases, threshold):
    model = discover(frame_of(cases), noise_threshold=threshold)
    distinct = sorted(set(cases))
    net = pm4py.convert_to_petri_net(model)
    alignments = pm4py.conformance_diagnostics_alignments(frame_of(distinct), *net)
    fitness = {case: each["fitness"] for case, each in zip(distinct, alignments, strict=True)}
    assert sum(map(fitness.get, cases)) / len(cases) >= 1 - threshold - 1e-12
    assert is_sound(model)


@pytest.mark.parametrize("threshold", [0, 0.002])
def test_the_promise_holds_against_an_order_that_a_few_cases_break(threshold):
    orders = ["abcd", "abdc", "acbd", "bacd", "badc"]
    log = frame_of(orders * 100 + ["dcba"] * 4)
    assert evaluate(log, discover(log, noise_threshold=threshold)).fitness >= 1 - threshold


def test_a_looser_promise_buys_a_smaller_and_more_precise_model():
    log = frame_of(cases_of(seq("a", xor("b", "c"), "d", loop("e"), "f"), 600, noise=0.5))
    strict, loose = (evaluate(log, discover(log, noise_threshold=x)) for x in (0, 0.2))
    assert strict.fitness == 1
    assert 0.8 <= loose.fitness < 1
    assert loose.size < strict.size
    assert loose.precision > strict.precision


def disordered_sequences():
    """Each case does 15 of 26 steps, roughly in their order."""
    rng = random.Random(1)
    chosen = (rng.sample(ascii_lowercase, 15) for _ in range(300))
    return frame_of([sorted(case, key=lambda a: ord(a) + rng.gauss(0, 2)) for case in chosen])


def test_the_promise_holds_when_the_work_runs_out(monkeypatch):
    monkeypatch.setattr("pm4py_bonita.mining.tuned.search.candidate._work", lambda *_: 1e9)
    log = disordered_sequences()
    assert evaluate(log, discover(log, noise_threshold=0.02)).fitness >= 0.98


def test_the_promise_holds_on_the_traces_that_the_search_did_not_see(monkeypatch):
    monkeypatch.setattr("pm4py_bonita.mining.tuned.sample.SAMPLE_EVENTS", 100)
    log = frame_of(cases_of(PROCESSES["block in a block"], 400, noise=0.5))
    assert evaluate(log, discover(log, noise_threshold=0)).fitness == 1


@pytest.mark.parametrize("threshold", [-0.1, 1.5, float("nan"), "0.1", True])
def test_a_threshold_outside_0_to_1_is_refused(threshold):
    with pytest.raises(OptionError, match="noise_threshold must be a number from 0 to 1"):
        discover(frame_of(["ab"]), noise_threshold=threshold)


def test_classic_takes_no_threshold():
    with pytest.raises(OptionError, match="classic variant takes no noise_threshold"):
        discover(frame_of(["ab"]), variant="classic", noise_threshold=0)


@pytest.mark.parametrize("threshold", [None, 0])
def test_empty_cases_get_a_flow_that_skips_everything(threshold):
    full = [Event({"concept:name": name}) for name in "ab"]
    log = EventLog([Trace(full), Trace(full), Trace()])
    assert language(discover(log, noise_threshold=threshold), 3) == {(), ("a", "b")}


@pytest.mark.parametrize("shown", [True, False])
def test_the_progress_bar_follows_pm4pys_setting(shown, monkeypatch, capsys):
    monkeypatch.setattr("pm4py.util.constants.SHOW_PROGRESS_BAR", shown)
    monkeypatch.setattr("pm4py_bonita.progress.QUIET_SECONDS", 0)
    discover(frame_of(["abc", "cab", "bb"] * 10))
    printed = capsys.readouterr()
    assert (printed.out, "mining" in printed.err) == ("", shown)


def test_the_hash_seed_does_not_reach_the_model(tmp_path):
    frame_of(cases_of(PROCESSES["block in a block"], 200, noise=0.6)).to_pickle(tmp_path / "log")
    script = (
        "import pandas, pm4py_bonita; from pm4py_bonita.model.convert import from_bpmn;"
        "print(from_bpmn(pm4py_bonita.discover(pandas.read_pickle('log'))))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(printed) == 1
