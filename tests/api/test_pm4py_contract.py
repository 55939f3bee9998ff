"""pm4py's own calls work unchanged on our models, and pm4py behaves as the package assumes."""

import json
import pickle
import shutil
import subprocess
import sys
from importlib.metadata import entry_points

import pm4py
import pytest
from pm4py.objects.bpmn.obj import BPMN
from processes import bpmn_of_tree, graph_of_paths
from support import frame_of, language, tasks_of

import pm4py_bonita
from pm4py_bonita.model.convert import from_bpmn, to_bpmn

TRACES = ["abcd", "acbd", "abccbd", "acbbce", "abcbce", "acbcbd", "abce", "acbe"] * 5
TRUTH = bpmn_of_tree("->('a', *(+('b', 'c'), tau), X('d', 'e'))")
LOG = frame_of(TRACES)


@pytest.fixture(params=["tuned", "classic"])
def variant(request):
    return request.param


@pytest.fixture
def model(variant):
    return pm4py.discover_bpmn_bonita(LOG, variant=variant)


@pytest.fixture
def net(model):
    return pm4py.convert_to_petri_net(model)


def test_the_model_is_a_plain_bpmn_that_converts_to_the_true_process(model):
    assert type(model) is BPMN
    assert {type(flow) for flow in model.get_flows()} == {BPMN.SequenceFlow}
    assert language(model, 8) == language(TRUTH, 8)


@pytest.mark.skipif(not shutil.which("dot"), reason="pm4py draws and lays out with Graphviz's dot")
def test_pm4py_draws_it_and_lays_it_out(model, tmp_path):
    pm4py.save_vis_bpmn(model, str(tmp_path / "model.svg"))
    assert all(f">{task}<" in (tmp_path / "model.svg").read_text() for task in "abcde")
    pm4py.write_bpmn(model, str(tmp_path / "model.bpmn"))
    assert tasks_of(pm4py.read_bpmn(str(tmp_path / "model.bpmn"))) == list("abcde")


def test_write_then_read(model, tmp_path):
    pm4py.write_bpmn(model, str(tmp_path / "model.bpmn"), auto_layout=False)
    assert language(pm4py.read_bpmn(str(tmp_path / "model.bpmn")), 8) == language(TRUTH, 8)


def test_soundness(net):
    assert pm4py.check_soundness(*net)[0]


def test_token_replay_and_alignments(model, net):
    assert pm4py.fitness_token_based_replay(LOG, *net)["log_fitness"] == 1
    assert pm4py.fitness_alignments(LOG, *net)["average_trace_fitness"] == 1
    found = pm4py.conformance_diagnostics_alignments(frame_of(["abcd", "abd"]), model)
    assert [alignment["fitness"] for alignment in found] == pytest.approx([1, 6 / 7])


@pytest.mark.parametrize("precision", ["precision_token_based_replay", "precision_alignments"])
def test_precision(net, precision):
    measure = getattr(pm4py, precision)
    assert measure(LOG, *net) == pytest.approx(measure(LOG, *pm4py.convert_to_petri_net(TRUTH)))


def test_generalization(model, net):
    ours = pm4py_bonita.evaluate(LOG, model).generalization
    assert pm4py.generalization_tbr(LOG, *net) == pytest.approx(ours)


def test_play_out(net):
    played = pm4py.play_out(*net, parameters={"noTraces": 20})
    assert pm4py_bonita.evaluate(played, TRUTH).fitting_cases == 1


def test_serialize_and_pickle(model):
    assert from_bpmn(pickle.loads(pickle.dumps(model))) == from_bpmn(model)
    assert language(pm4py.deserialize(pm4py.serialize(model)), 8) == language(TRUTH, 8)


def test_the_conversions(model):
    assert pm4py.convert_to_bpmn(model) is model
    assert language(pm4py.convert_to_bpmn(pm4py.convert_to_process_tree(model)), 8) == language(
        TRUTH, 8
    )
    assert len(pm4py.convert_to_reachability_graph(model).states) >= 7
    powl = pm4py.convert_to_powl(pm4py.convert_to_process_tree(model))
    assert language(pm4py.convert_to_bpmn(*pm4py.convert_to_petri_net(powl)), 6) == language(
        TRUTH, 6
    )


@pytest.fixture
def without_loop(variant):
    """Our model and pm4py's own, for the calls that go through POWL. See the test of that below."""
    ours = pm4py.discover_bpmn_bonita(frame_of(["abcd", "acbd", "abce", "acbe"]), variant=variant)
    return ours, bpmn_of_tree("->('a', +('b', 'c'), X('d', 'e'))")


def test_convert_to_powl(without_loop):
    ours, theirs = without_loop
    net = pm4py.convert_to_petri_net(pm4py.convert_to_powl(ours))
    assert language(pm4py.convert_to_bpmn(*net), 4) == language(theirs, 4)


@pytest.mark.filterwarnings("ignore:.*is deprecated")
def test_check_is_fitting(without_loop):
    fitting, other = pm4py.convert_to_event_log(frame_of(["acbe", "abe"]))
    assert pm4py.check_is_fitting(fitting, without_loop[0])
    assert not pm4py.check_is_fitting(other, without_loop[0])


def test_the_calls_on_labels(model):
    assert pm4py.get_activity_labels(model) == list("abcde")
    assert pm4py.label_sets_similarity(model, TRUTH) == 1
    assert tasks_of(pm4py.map_labels_from_second_model(model, TRUTH)) == list("abcde")
    assert tasks_of(pm4py.replace_activity_labels({"a": "z"}, model)) == list("bcdez")


@pytest.mark.parametrize("measure", ["behavioral_similarity", "structural_similarity"])
def test_similarity(without_loop, measure):
    similarity, other = getattr(pm4py, measure), bpmn_of_tree("->('a', 'b', 'c', 'd')")
    assert similarity(*without_loop) > similarity(without_loop[0], other)


def test_our_export_leaves_the_model_fit_for_pickle(model, tmp_path):
    pm4py_bonita.write_bpmn(model, tmp_path / "model.bpmn", LOG)
    assert tasks_of(pickle.loads(pickle.dumps(model))) == list("abcde")


def test_the_petri_net_call(variant):
    net = pm4py.discover_petri_net_bonita(LOG, variant=variant)
    assert pm4py.fitness_alignments(LOG, *net)["average_trace_fitness"] == 1


@pytest.mark.parametrize("convert", [pm4py.convert_to_event_log, pm4py.convert_to_event_stream])
def test_pm4pys_kinds_of_log(model, variant, convert):
    assert from_bpmn(pm4py_bonita.discover(convert(LOG), variant=variant)) == from_bpmn(model)


def test_the_three_keys(model, variant):
    log = LOG.set_axis(["id", "step", "at"], axis="columns")
    keys = {"case_id_key": "id", "activity_key": "step", "timestamp_key": "at"}
    assert from_bpmn(pm4py_bonita.discover(log, variant=variant, **keys)) == from_bpmn(model)


@pytest.mark.parametrize(
    ("log", "options", "words"),
    [
        (LOG[:0], {}, "empty"),
        (LOG.drop(columns="concept:name"), {}, "concept:name"),
        (LOG, {"variant": "best"}, "best"),
        (LOG, {"epsilon": 0.1}, "epsilon"),
    ],
)
def test_errors_name_their_cause(log, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        pm4py.discover_bpmn_bonita(log, **options)


@pytest.mark.parametrize("order", ["pm4py, pm4py_bonita", "pm4py_bonita, pm4py"])
def test_importing_adds_two_calls_to_pm4py_in_either_order(order):
    code = f"import json, {order}; print(json.dumps([n for n in dir(pm4py) if 'bonita' in n]))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert json.loads(done.stdout) == ["discover_bpmn_bonita", "discover_petri_net_bonita"]


def test_the_entry_points():
    points = entry_points(group="pm4py.plugins")
    assert points["discover_bpmn_bonita"].load() is pm4py.discover_bpmn_bonita
    assert points["discover_petri_net_bonita"].load() is pm4py.discover_petri_net_bonita


# What follows is about pm4py alone. A failure means that a precaution of ours needs a new look.


def test_pm4py_mines_in_order_of_time_but_replays_in_order_of_rows():
    log = frame_of(["abc"])[::-1]
    model = pm4py.discover_bpmn_inductive(log)
    assert language(model, 3) == {("a", "b", "c")}
    assert pm4py.fitness_alignments(log, *pm4py.convert_to_petri_net(model))["log_fitness"] < 1


def test_pm4py_refuses_case_ids_that_are_not_text():
    log = LOG.assign(**{"case:concept:name": 1})
    with pytest.raises(Exception, match="string"):
        pm4py.fitness_token_based_replay(log, *pm4py.convert_to_petri_net(TRUTH))


def test_pm4py_takes_two_flows_out_of_a_task_as_a_choice():
    model = to_bpmn(graph_of_paths("start>a>b>end", "a>c>end"))
    assert language(model, 3) == {("a", "b"), ("a", "c")}


def test_pm4py_finds_no_powl_where_one_gateway_ends_a_loop_and_makes_the_next_choice():
    """The same process with one gateway more is converted, and so is its tree."""
    shared = to_bpmn(graph_of_paths("start>a>x1>b>x2>c>x3>end", "x2>x1", "x2>x3"))
    apart = to_bpmn(graph_of_paths("start>a>x1>b>x2>x4>c>x3>end", "x2>x1", "x4>x3"))
    ours = pm4py.discover_bpmn_bonita(frame_of(["abc", "abbc", "ab", "abb"]))
    assert language(shared, 5) == language(apart, 5) == language(ours, 5)
    with pytest.raises(Exception, match="Failed to detect a POWL structure"):
        pm4py.convert_to_powl(shared)
    for model in (apart, pm4py.convert_to_process_tree(ours)):
        net = pm4py.convert_to_petri_net(pm4py.convert_to_powl(model))
        assert language(pm4py.convert_to_bpmn(*net), 5) == language(ours, 5)


def built(label, flow_class=BPMN.SequenceFlow):
    model, nodes = BPMN(), [BPMN.StartEvent(), BPMN.Task(name=label), BPMN.EndEvent()]
    for source, target in (nodes[:2], nodes[1:]):
        model.add_flow(flow_class(source, target))
    return model


def test_pm4py_takes_a_task_with_no_name_as_silent():
    assert language(built(""), 1) == {()}


def test_pm4py_exports_only_sequence_flows():
    for flow_class, kept in ((BPMN.SequenceFlow, 2), (BPMN.Flow, 0)):
        assert pm4py.serialize(built("a", flow_class))[1].count(b"<bpmn:sequenceFlow") == kept


def test_pm4py_loses_a_line_break_in_a_name():
    assert tasks_of(pm4py.deserialize(pm4py.serialize(built("a\nb")))) != ["a\nb"]
