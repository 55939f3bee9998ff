import math
from collections import defaultdict

import pm4py
import pytest
from hypothesis import given, settings
from pm4py.objects.bpmn.obj import BPMN
from pm4py.objects.log.obj import Event, EventLog, Trace
from processes import bpmn_of_tree, graph_of_paths, traces, trees
from support import frame_of, language

from pm4py_bonita import BonitaWarning, ModelError, OptionError, evaluate
from pm4py_bonita.model.convert import from_bpmn, to_bpmn
from pm4py_bonita.model.silent_steps import kept_transitions

pytestmark = pytest.mark.filterwarnings("ignore:No task of the model")

DEADLOCK = ("start>x1>a>+1>end", "x1>b>+1")


def model_of(*paths):
    return to_bpmn(graph_of_paths(*paths))


@settings(max_examples=30)
@given(trees(), traces)
def test_fitness_is_pm4pys(tree, log):
    model, frame = bpmn_of_tree(tree), frame_of(log + log[:1])
    theirs = pm4py.fitness_alignments(frame, *pm4py.convert_to_petri_net(model))
    ours = evaluate(frame, model)
    assert ours.fitness == pytest.approx(theirs["average_trace_fitness"])
    assert ours.fitting_cases == pytest.approx(theirs["percentage_of_fitting_traces"] / 100)


@given(trees(leaves=6).filter(lambda tree: "*" not in tree))
def test_precision_against_the_listed_language(tree):
    model = bpmn_of_tree(f"->('a', {tree})")
    runs = sorted(language(model, 7))
    log = runs[::2] + runs[:1]

    def next_steps(some_runs):
        steps = defaultdict(set)
        for run in some_runs:
            for at, step in enumerate((*run, None)):
                steps[run[:at]].add(step)
        return steps

    prefixes = [run[:at] for run in log for at in range(len(run) + 1)]
    taken, allowed = (
        sum(len(steps[p]) for p in prefixes) for steps in map(next_steps, (log, runs))
    )
    assert evaluate(frame_of(log), model).precision == pytest.approx(taken / allowed)


def test_a_worked_example():
    result = evaluate(frame_of(["ab", "ab", "ab", "b"]), bpmn_of_tree("->('a', X('b', 'c'))"))
    assert result.fitness == pytest.approx((3 + 2 / 3) / 4)
    assert result.fitting_cases == 0.75
    assert result.precision == 0.75  # a; then b, but never c; then the end
    assert result.f_score == pytest.approx(2 / (1 / result.fitness + 1 / 0.75))
    # a, b and the silent step of pm4py's net fire four times, and c never
    assert result.generalization == pytest.approx(1 - (1 / 2 + 1 / 2 + 1 / 2 + 1) / 4)
    assert (result.size, result.cfc, result.structuredness) == (7, 2, 1)
    assert (result.sound, result.flaw) == (True, None)


@pytest.mark.parametrize(
    ("tree", "log"),
    [
        ("->('a', *(+('b', 'c'), tau), 'd')", ["abcd", "acbbcd", "abcd"]),
        ("->(X('a', tau), +('b', X('c', 'd')), X('e', 'f'))", ["abce", "cbe", "bdf", "bdf"]),
        ("*(X('a', 'b'), 'c')", ["a", "acb", "bcbca"]),
    ],
)
def test_generalization_is_pm4pys_where_the_log_fits(tree, log):
    model, frame = bpmn_of_tree(tree), frame_of(log)
    theirs = pm4py.generalization_tbr(frame, *pm4py.convert_to_petri_net(model))
    assert evaluate(frame, model).generalization == pytest.approx(theirs)


@given(trees(leaves=10))
def test_generalization_is_over_as_many_transitions_as_pm4pys_net_has(tree):
    model = bpmn_of_tree(tree)
    nodes, flows = kept_transitions(from_bpmn(model))
    assert len(nodes) + len(flows) == len(pm4py.convert_to_petri_net(model)[0].transitions)


@pytest.mark.parametrize(
    ("tree", "size", "cfc"),
    [
        ("->('a', *(X(->('b', 'c'), 'd', +('e', 'f')), tau), 'g')", 15, 6),
        ("->('a', *(X('b', 'c'), tau), X('d', 'e'))", 13, 6),
    ],
)
def test_size_and_cfc(tree, size, cfc):
    result = evaluate(frame_of(["a"]), bpmn_of_tree(tree))
    assert (result.size, result.cfc) == (size, cfc)


def test_hidden_gateways_count():
    log = frame_of(["abd"])
    explicit = model_of("start>a>x1>b>x2>d>end", "x1>c>x2")
    assert evaluate(log, model_of("start>a>x1>b>d>end", "x1>c>d")) == evaluate(log, explicit)


def test_two_flows_out_of_a_task_are_parallel():
    log = frame_of(["abcd", "acbd"])
    explicit = model_of("start>a>+1>b>+2>d>end", "+1>c>+2")
    assert evaluate(log, model_of("start>a>b>+2>d>end", "a>c>+2")) == evaluate(log, explicit)


@given(trees(leaves=10))
def test_a_process_tree_is_wholly_structured(tree):
    assert evaluate(frame_of(["a"]), bpmn_of_tree(tree)).structuredness == 1


def test_a_flow_across_a_block_leaves_only_the_main_line_structured():
    model = model_of("start>a>x1>b>x2>d>x4>end", "x1>c>x3>e>x4", "x2>x3")
    assert evaluate(frame_of(["abd"]), model).structuredness == 3 / 11


def test_an_unsound_model_gets_a_reason_and_no_alignments():
    result = evaluate(frame_of(["a"]), model_of(*DEADLOCK))
    assert not result.sound
    assert "parallel gateway" in result.flaw
    assert all(map(math.isnan, (result.fitness, result.precision, result.f_score)))
    assert (result.size, result.cfc, result.structuredness) == (6, 2, 4 / 6)


def test_a_dead_end_has_no_structuredness():
    result = evaluate(frame_of(["a"]), model_of("start>x1>a>end", "x1>b"))
    assert math.isnan(result.structuredness)
    assert "'b'" in result.flaw


@pytest.mark.parametrize("model", [bpmn_of_tree("->('a', X('b', 'c'))"), model_of(*DEADLOCK)])
def test_token_replay_is_pm4pys_also_on_an_unsound_model(model):
    log, net = frame_of(["ab", "ab", "b", "abb"]), pm4py.convert_to_petri_net(model)
    ours = evaluate(log, model, method="token_replay")
    assert ours.fitness == pytest.approx(pm4py.fitness_token_based_replay(log, *net)["log_fitness"])
    assert ours.precision == pytest.approx(pm4py.precision_token_based_replay(log, *net))
    assert ours.generalization == pytest.approx(pm4py.generalization_tbr(log, *net))


@pytest.mark.parametrize("method", ["alignments", "token_replay"])
def test_keys_are_honoured_and_rows_are_sorted(method):
    log = frame_of(["ab", "ab"]).set_axis(["id", "step", "at"], axis="columns")[::-1]
    keys = {"case_id_key": "id", "activity_key": "step", "timestamp_key": "at"}
    with pytest.warns(BonitaWarning, match="sorted"):
        assert evaluate(log, bpmn_of_tree("->('a', 'b')"), method=method, **keys).fitness == 1


def test_an_empty_case_fits_a_model_that_can_be_skipped():
    log = EventLog([Trace([Event({"concept:name": "a"})]), Trace()])
    assert evaluate(log, bpmn_of_tree("X('a', tau)")).f_score == 1
    assert evaluate(log, bpmn_of_tree("->('a', tau)")).fitness == 0.5


def test_a_model_of_another_process_is_doubted():
    with pytest.warns(BonitaWarning, match="activity_key"):
        assert evaluate(frame_of(["xy"]), bpmn_of_tree("->('a', 'b')")).fitness == 0


def test_what_cannot_be_measured_is_named():
    log, model = frame_of(["a"]), bpmn_of_tree("X('a', 'b')")
    with pytest.raises(OptionError, match="'tokens'"):
        evaluate(log, model, method="tokens")
    with pytest.raises(TypeError, match="log comes first"):
        evaluate(model, log)
    with pytest.raises(TypeError, match="convert_to_bpmn"):
        evaluate(log, {("a", "b"): 1})
    model.add_node(BPMN.SubProcess(id="inner"))
    with pytest.raises(ModelError, match="inner"):
        evaluate(log, model)
