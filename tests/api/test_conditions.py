"""A choice that follows from an earlier one, in each thing that a user gets."""

import json
import pickle
import random

import pm4py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree, html
from output_support import HOSTILE, captions_in_svg
from support import frame_of, is_safe_and_sound, language, language_of_net, outline

import pm4py_bonita
from pm4py_bonita.cli import main

BETWEEN = ["Check", "Pick", "Weigh", "Pack", "Label", "Invoice", "Load"]
FAST, SLOW = ("Order", "Express", *BETWEEN, "Fly"), ("Order", "Standard", *BETWEEN, "Drive")
LOG = frame_of([FAST] * 120 + [SLOW] * 180)
NAMES = {"Fly": "if Express was chosen", "Drive": "if Standard was chosen"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def discover(log=LOG):
    return pm4py_bonita.discover(log, duplicate_tasks=False)


def names_of(model):
    return {f.get_target().get_name(): f.get_name() for f in model.get_flows() if f.get_name()}


def test_the_model_names_the_conditions_and_stays_a_plain_bpmn():
    model = pickle.loads(pickle.dumps(discover()))
    assert names_of(model) == NAMES
    assert len(language(model, 12)) == 4
    for method in ("alignments", "token_replay"):
        assert pm4py_bonita.evaluate(LOG, model, method=method).fitting_cases == 1


def test_classic_has_none():
    assert not names_of(pm4py_bonita.discover(LOG, variant="classic"))


def test_the_order_of_the_cases_does_not_matter():
    one, other = discover(), discover(frame_of([SLOW] * 180 + [FAST] * 120))
    assert (outline(one), names_of(one)) == (outline(other), names_of(other))


def test_the_petri_net_and_the_pnml_file_enforce_them():
    LOG.to_csv("log.csv", index=False)
    assert main(["discover", "log.csv", "-o", "net.pnml"]) == 0
    for net in pm4py_bonita.discover_petri_net_bonita(LOG), pm4py.read_pnml("net.pnml"):
        assert language_of_net(net, 12) == {FAST, SLOW}
        assert pm4py.fitness_token_based_replay(LOG, *net)["percentage_of_fitting_traces"] == 100
        assert pm4py.fitness_alignments(LOG, *net)["percentage_of_fitting_traces"] == 100


def test_explain_and_the_command_list_them_with_their_exceptions(capsys):
    log = frame_of([FAST] * 120 + [SLOW] * 180 + [(*SLOW[:-1], "Fly")])
    explanation = pm4py_bonita.explain(log, duplicate_tasks=False)
    assert {
        (c.sources, c.targets, c.text, c.cases, c.exceptions) for c in explanation.conditions
    } == {
        (("Load",), ("Fly",), NAMES["Fly"], 121, 1),
        (("Load",), ("Drive",), NAMES["Drive"], 180, 0),
    }
    assert (
        "to Fly only if Express was chosen"
        in html.fromstring(explanation._repr_html_()).text_content()
    )
    log.to_csv("log.csv", index=False)
    command = ["discover", "log.csv", "-o", "m.bpmn", "--no-duplicate-tasks"]
    main(command)
    out = capsys.readouterr().out
    assert "from 'Load' to 'Fly' only if Express was chosen (121 cases; 1 that otherwise" in out
    assert "not the Petri net" in out
    main([*command, "--json"])
    assert {c["text"] for c in json.loads(capsys.readouterr().out)["conditions"]} == {
        *NAMES.values()
    }


def test_the_bpmn_file_has_them_and_gives_them_back():
    pm4py_bonita.write_bpmn(discover(), "counted.bpmn", LOG)
    model = pm4py.read_bpmn("counted.bpmn")
    assert names_of(model)["Fly"] == "if Express was chosen (120)"
    pm4py_bonita.write_bpmn(model, "plain.bpmn")
    assert names_of(pm4py.read_bpmn("plain.bpmn")).items() >= NAMES.items()


@pytest.mark.parametrize("name", HOSTILE)
def test_files_show_the_name_in_a_condition_as_typed(name):
    log = LOG.replace({"concept:name": {"Express": name}})
    model, condition = discover(log), f"if {name} was chosen"
    pm4py_bonita.write_bpmn(model, "m.bpmn")
    assert condition in etree.parse("m.bpmn").xpath("//@name")
    pm4py_bonita.save_vis(model, "m.svg")
    flows = etree.parse("m.svg").iterfind(".//{*}g[@data-flow]")
    assert condition.split() in [" ".join(flow.itertext()).split() for flow in flows]
    pm4py_bonita.write_report(log, "r.html", duplicate_tasks=False)
    cells = html.parse("r.html").getroot().get_element_by_id("conditions").iter("td")
    assert condition in [cell.text_content() for cell in cells]


def test_a_picture_has_the_count_beside_the_condition():
    pm4py_bonita.save_vis(discover(), "m.svg", LOG)
    captions = captions_in_svg("m.svg")
    assert (captions.count("120"), captions.count("180")) == (2, 2)
    assert any("Express" in caption for caption in captions)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.02]))
def test_the_net_of_a_noisy_log_is_sound_and_keeps_to_the_threshold(seed, threshold):
    rng, traces = random.Random(seed), []
    for _ in range(150):
        first, last = rng.choice(["ax", "by", "cy"])
        trace = [first, "k", *rng.sample("lm", 2), *["n"] * rng.randint(0, 1), "o", last]
        if rng.random() < 0.03:
            trace[rng.randrange(len(trace))] = rng.choice("abxy")
        traces.append(trace)
    log = frame_of(traces)
    net = pm4py_bonita.discover_petri_net_bonita(
        log, noise_threshold=threshold, duplicate_tasks=False
    )
    assert is_safe_and_sound(net)
    assert pm4py.fitness_alignments(log, *net)["average_trace_fitness"] >= 1 - threshold
