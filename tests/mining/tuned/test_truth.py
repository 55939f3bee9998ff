"""Logs on which a simpler miner says something untrue."""

import random
from itertools import product

import pandas as pd
import pm4py
import pytest
from simulated import as_tree, cases_of, loop, par, seq, xor
from structures import stated_by
from support import frame_of, language, tasks_of

from pm4py_bonita import discover, evaluate, explain


def is_model_of(process, model, length=9):
    return language(model, length) == language(as_tree(process), length)


SMALL = {
    "an optional step beside another": (
        ["abcd", "acbd", "abd"],
        seq("a", par("b", xor("c", None)), "d"),
    ),
    "a block between two steps": (["xabe", "xbae"], seq("x", par("a", "b"), "e")),
}


@pytest.mark.parametrize(("cases", "process"), SMALL.values(), ids=SMALL)
def test_a_handful_of_cases_gives_the_block_that_they_show(cases, process):
    assert is_model_of(process, discover(frame_of(cases)))


def test_two_cases_that_differ_twice_both_fit_and_skip_nothing():
    runs = language(discover(frame_of(["xabe", "ybae"])), 6)
    assert {tuple("xabe"), tuple("ybae")} <= runs
    assert {len(run) for run in runs} == {4}


@pytest.mark.parametrize("count", [2, 3, 5, 10, 20])
def test_every_case_of_a_small_log_fits(count):
    process = seq("a", loop(par("b", seq("c", xor("d", "e"))), "f"), xor("g", None), par("h", "i"))
    log = frame_of(cases_of(process, count))
    assert evaluate(log, discover(log)).fitness == 1


def model_of_spans(*cases, times=1):
    """A case is such as "a 0-20, b 10-40": each activity with its start and its end."""
    rows = [
        (number, name, *map(int, span.split("-")))
        for number, case in enumerate(cases * times)
        for name, span in map(str.split, case.split(","))
    ]
    log = pd.DataFrame(rows, columns=["case:concept:name", "concept:name", "from", "to"])
    log = log.sort_values(["case:concept:name", "to"])
    return discover(log, start_timestamp_key="from", timestamp_key="to")


@pytest.mark.parametrize("times", [1, 3, 50])
class TestOverlaps:
    def test_an_optional_activity_that_overlaps_another_is_beside_it(self, times):
        cases = "s 0-1, a 5-20, b 5-30, z 70-71", "s 0-1, a 5-20, z 70-71"
        assert is_model_of(
            seq("s", par("a", xor("b", None)), "z"), model_of_spans(*cases, times=times)
        )

    def test_a_staircase_skips_nothing(self, times):
        runs = language(model_of_spans("a 0-20, b 10-40, c 30-60, d 50-80", times=times), 6)
        assert tuple("abcd") in runs
        assert {"".join(sorted(run)) for run in runs} == {"abcd"}

    def test_a_long_activity_is_beside_all_that_it_spans(self, times):
        model = model_of_spans("L 0-90, a 0-50, b 50-100", times=times)
        assert is_model_of(par("L", seq("a", "b")), model)


def disturbed(cases, share, seed):
    """One event is lost, swapped with the next, or added."""
    rng, activities = random.Random(seed), sorted({name for case in cases for name in case})
    for case in rng.sample(cases, int(share * len(cases))):
        at, slip = rng.randrange(len(case) - 1), rng.choice(["lost", "swapped", "added"])
        if slip == "lost":
            del case[at + rng.randrange(2)]
        elif slip == "swapped":
            case[at : at + 2] = case[at + 1], case[at]
        else:
            case.insert(at + 1, rng.choice(activities))
    return cases


@pytest.mark.parametrize("seed", range(5))
def test_noise_in_three_cases_of_ten_is_still_noise(seed):
    first = seq("b", xor("c", seq("d", "e")), "f")
    process = seq("a", xor(first, seq("g", par("h", seq("i", "j")), "k")), "z")
    assert is_model_of(process, discover(frame_of(disturbed(cases_of(process, 1000), 0.3, seed))))


@pytest.mark.parametrize("count", [300, 1000, 3000])
@pytest.mark.parametrize("second", ["t", seq("t", "u")])
def test_a_nested_block_beside_a_long_loop(count, second):
    nested = seq("r", par(seq("s", "p"), second), "z")
    process = par(nested, loop(seq("k", "l", "m")))
    model = discover(frame_of(cases_of(process, count)))
    assert stated_by(model) == stated_by(as_tree(process))


TWICE = {
    "a notice before and after": seq("a", "n", "b", "c", "n", "d"),
    "twice in a row": seq("a", "n", "n", "b"),
    "in two alternatives": seq("a", xor(seq("b", "n", "c"), seq("d", "n", "e")), "f"),
    "before a loop and in it": seq("a", "n", "b", loop(seq("c", "n")), "d"),
    "in a block and after it": seq("a", par("n", "b"), "c", "d", "n", "e"),
    "in a block and right after it": seq(par(seq("a", "b"), xor("c", "n")), "n"),
    "in a block and in a later loop": seq(par(seq("n", "a"), "b"), loop(seq("c", "n")), "d"),
    "first and last, around a block": seq("n", "a", par("b", "c"), "n"),
    "a short stretch remembers a choice": seq(
        "a", xor(seq("b", "n", "m", "c"), seq("d", "n", "m", "e"))
    ),
}


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("process", TWICE.values(), ids=TWICE)
def test_an_activity_at_two_places_gets_two_tasks(process, noise):
    model = discover(frame_of(cases_of(process, 1000, noise)))
    assert is_model_of(process, model)
    assert tasks_of(model).count("n") == 2


def test_without_copies_an_activity_at_two_places_makes_a_loop_and_no_false_rule():
    model = discover(frame_of(["anbcnd"] * 50), duplicate_tasks=False)
    assert tasks_of(model) == list("abcdn")
    assert tuple("anbcnd") in language(model, 6)


def test_a_task_gets_one_more_copy_where_token_replay_needs_it():
    first = seq(xor("a", "b"), par("n", "c"), "d")
    process = seq(first, xor("e", "f"), xor(seq("g", xor("n", "h")), seq("i", xor("n", "j"))), "z")
    log = frame_of(cases_of(process, 1000))
    model = discover(log)
    assert is_model_of(process, model)
    net = pm4py.convert_to_petri_net(model)
    assert pm4py.fitness_token_based_replay(log, *net)["perc_fit_traces"] == 100


def test_other_odds_earn_no_copy():
    cases = ["amx"] * 450 + ["amy"] * 50 + ["bmx"] * 50 + ["bmy"] * 450
    assert tasks_of(discover(frame_of(cases))) == list("abmxy")


@pytest.mark.parametrize("share", [1, 0.5, 0.2])
@pytest.mark.parametrize("side", [["x"], ["x", "y"]])
def test_an_activity_that_can_come_at_any_time_is_beside_the_rest(share, side):
    main, rng = seq("b", "c", xor("d", seq("e", "f")), "g", "h", "i"), random.Random(1)
    cases = cases_of(main, 1000)
    for case in cases[: int(share * len(cases))]:
        for name, at in zip(
            side, sorted(rng.sample(range(len(case) + len(side)), len(side))), strict=True
        ):
            case.insert(at, name)
    beside = seq(*side) if share == 1 else xor(seq(*side), None)
    model = discover(frame_of([["a", *case, "z"] for case in cases]))
    assert is_model_of(seq("a", par(main, beside), "z"), model, 11)


def test_rare_alternatives_that_together_matter_are_kept():
    kinds = [f"rejected by {number}" for number in range(7)]
    cases = [["ask", kind, "end"] for kind in kinds for _ in range(30)] + [
        ["ask", "grant", "end"]
    ] * 790
    assert not explain(frame_of(cases)).left_out_activities


def test_two_wide_choices_share_their_gateways_though_some_pairs_are_never_seen():
    rng = random.Random(1)
    cases = [rng.choice("abcdefgh") + rng.choice("stuvwxyz") for _ in range(150)]
    assert len(set(cases)) < 64
    model = discover(frame_of(cases))
    assert language(model, 3) == set(product("abcdefgh", "stuvwxyz"))
    assert len(model.get_nodes()) == 22
