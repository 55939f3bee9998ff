"""Conditions on given models, so that these tests do not depend on what the miner would copy."""

import random
from itertools import product

import pm4py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from output_support import graph_of
from support import frame_of, is_safe_and_sound, language_of_net, variants_with

from pm4py_bonita.mining.conditions.search import find_guards
from pm4py_bonita.model.convert import to_petri_net
from pm4py_bonita.model.guards.flags import with_conditions
from pm4py_bonita.model.guards.nets import guarded_net

TWO_CHOICES = "->(X('a', 'b'), 'm', 'n', X('x', 'y'), 'z')"


def found(tree, traces, noise_threshold=None):
    """The conditions, and the net that enforces them."""
    graph = graph_of(tree)
    guards = find_guards(graph, variants_with(traces), noise_threshold)
    texts = sorted(text for _, text in with_conditions(graph, guards).conditions)
    return texts, guards and to_petri_net(guarded_net(graph, guards))


def traces_of(net, longest):
    return {"".join(trace) for trace in language_of_net(net, longest)}


@pytest.mark.parametrize(
    ("tree", "traces", "texts"),
    [
        (TWO_CHOICES, "amnxz bmnyz", ["if a was chosen", "if b was chosen"]),
        (TWO_CHOICES, "amnxz amnyz bmnyz", ["if a was chosen"]),
        ("->(X('a', tau), 'm', X('x', tau))", "amx m", ["if a was chosen", "if a was not chosen"]),
        (
            "->(X('a', 'b', 'c'), 'm', X('x', 'y'))",
            "amx bmy cmy",
            ["if a was chosen", "if a was not chosen"],
        ),
        (
            "->(X('a', tau), 'm', X('b', tau), 'n', X('x', 'y'))",
            "ambnx ambny amny mbny mny",
            ["if a was chosen and b was chosen"],
        ),
        (
            "->(X('a', 'b'), +('m', ->('n', X('x', tau))), 'z')",
            "amnxz anmxz anxmz bmnz bnmz",
            ["if a was chosen", "if b was chosen"],
        ),
    ],
)
def test_the_net_allows_exactly_the_true_process(tree, traces, texts):
    conditions, net = found(tree, traces.split() * 100)
    assert conditions == texts
    assert traces_of(net, 7) == set(traces.split())
    assert pm4py.check_soundness(*net)[0]
    replay = pm4py.fitness_token_based_replay(frame_of(traces.split()), *net)
    assert replay["percentage_of_fitting_traces"] == 100


def test_in_a_loop_a_choice_follows_from_the_same_round():
    rounds = [r for times in (1, 2, 3) for r in product(["samx", "sbmy"], repeat=times)]
    traces = ["r".join(own) + "z" for own in rounds]
    texts, net = found("->(*(->('s', X('a', 'b'), 'm', X('x', 'y')), 'r'), 'z')", traces * 20)
    assert texts == ["if a was chosen last time", "if b was chosen last time"]
    assert traces_of(net, 15) == set(traces)
    assert is_safe_and_sound(net)


@given(st.integers(0, 10**6), st.sampled_from([5, 30, 200, 2000]))
def test_independent_choices_get_no_condition(seed, cases):
    rng = random.Random(seed)
    choices = [
        (own, [rng.random() ** 2 for _ in own]) for own in ("ab", "m", ["c", ""], "def", "xy")
    ]

    def trace():
        *first, last = (rng.choices(*choice)[0] for choice in choices)
        return "".join(first) + "l" + "rl" * int(rng.expovariate(1)) + last

    tree = "->(X('a', 'b'), 'm', X('c', tau), X('d', 'e', 'f'), *('l', 'r'), X('x', 'y'))"
    traces = [trace() for _ in range(cases)]
    assert found(tree, traces)[0] == []


def test_a_tendency_is_no_condition():
    assert found(TWO_CHOICES, ["amnxz", "bmnyz"] * 900 + ["amnyz", "bmnxz"] * 100)[0] == []


@pytest.mark.parametrize(("threshold", "texts"), [(None, 2), (0.1, 2), (0, 1)])
def test_an_exception_is_noise_only_where_the_threshold_lets_it_be(threshold, texts):
    traces = ["amnxz", "bmnyz"] * 200 + ["amnyz"]
    conditions, net = found(TWO_CHOICES, traces, threshold)
    assert len(conditions) == texts
    fitness = pm4py.fitness_alignments(frame_of(traces), *net)["average_trace_fitness"]
    assert fitness >= 1 - (1 if threshold is None else threshold)


def test_the_threshold_counts_what_the_model_has_spent_already():
    traces = ["amnxz", "bmnyz"] * 200 + ["amnyz"] + ["amnxqqqqqz"] * 100
    spent = 100 / len(traces) * 5 / 15
    _, net = found(TWO_CHOICES, traces, spent + 1e-6)
    assert "amnyz" in traces_of(net, 5)


def test_no_rule_is_stated_that_the_cases_which_do_not_fit_refute():
    conditions, net = found(TWO_CHOICES, ["amnxz", "bmnyz"] * 200 + ["amqnyz"] * 100)
    assert conditions == ["if a was chosen"]
    assert traces_of(net, 5) == {"amnxz", "amnyz", "bmnyz"}


@pytest.mark.parametrize(
    ("tree", "first_round", "later_rounds"),
    [
        ("*(->('s', X('p', 'q'), 'm', X('x', 'y')), 'r')", "spmx spmy sqmx sqmy", "sqmx sqmy"),
        ("*(->('s', X('p', 'q'), 'm', X('x', tau)), 'r')", "spmx spm sqmx sqm", "sqmx sqm"),
    ],
)
def test_a_flow_of_the_first_round_owes_nothing_to_a_choice_that_comes_later(
    tree, first_round, later_rounds
):
    rng = random.Random(1)
    rounds = (
        [rng.choice(first_round.split()), *rng.choices(later_rounds.split(), k=rng.randrange(4))]
        for _ in range(1000)
    )
    assert found(tree, list(map("r".join, rounds)))[0] == []
