"""`coverage` and `keep`, against pm4py's alignments."""

import json

import pm4py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import cases_of, chaotic_logs, loop, par, seq, xor
from structures import refuted_by, stated_by
from support import frame_of, is_sound, language, outline, pm4py_alignments, tasks_of

from pm4py_bonita import (
    OptionError,
    analyze,
    discover,
    discover_petri_net_bonita,
    explain,
    write_report,
)
from pm4py_bonita.cli import main

THREE_WAYS = ["abcz"] * 600 + ["adcz"] * 300 + ["aez"] * 95 + ["abxcz"] * 4 + ["zyba"]
NOISY = cases_of(seq("a", xor("b", par("c", "d")), loop("e", "f"), "g"), 400, noise=0.4)


def fitting_share(net, cases):
    fitting = (count for found, count in pm4py_alignments(net, cases) if found["fitness"] == 1)
    return sum(fitting) / len(cases)


def share_in(model, cases):
    return fitting_share(pm4py.convert_to_petri_net(model), cases)


@pytest.mark.parametrize(
    ("coverage", "traces"),
    [
        (0, ["abcz"]),
        (0.6, ["abcz"]),
        (0.61, ["abcz", "adcz"]),
        (0.95, ["abcz", "adcz", "aez"]),
        (0.999, ["abcz", "adcz", "aez", "abxcz"]),
    ],
)
def test_coverage_gives_the_simplest_model_that_is_enough(coverage, traces):
    assert language(discover(frame_of(THREE_WAYS), coverage=coverage), 6) == set(map(tuple, traces))


@settings(max_examples=25)
@given(chaotic_logs, st.lists(st.floats(0, 1), min_size=2, max_size=2))
def test_coverage_is_a_promise_and_a_larger_share_never_fits_fewer_cases(cases, shares):
    models = [discover(frame_of(cases), coverage=share) for share in sorted(shares)]
    fewer, more = (share_in(model, cases) for model in models)
    assert min(shares) <= fewer <= more
    assert max(shares) <= more
    assert all(map(is_sound, models))


@pytest.mark.parametrize("coverage", [0.3, 0.9, 1])
def test_coverage_holds_on_the_traces_that_the_search_did_not_see(coverage, monkeypatch):
    monkeypatch.setattr("pm4py_bonita.mining.tuned.sample.SAMPLE_EVENTS", 100)
    assert share_in(discover(frame_of(NOISY), coverage=coverage), NOISY) >= coverage


def test_coverage_holds_for_the_net_with_conditions():
    cases = ["sapqrtuvc"] * 300 + ["sbpqrtuvd"] * 300 + ["sapqrtuvd"] * 3
    assert fitting_share(discover_petri_net_bonita(frame_of(cases), coverage=1), cases) == 1


def test_explain_names_each_guarantee_that_was_given_up():
    found = explain(frame_of(THREE_WAYS), coverage=0.5)
    given_up = {(each.kind, *each.activities): each.cases for each in found.given_up}
    false = stated_by(found.model) & refuted_by(THREE_WAYS, set(tasks_of(found.model)))
    assert {(kind, *dict.fromkeys(names)) for kind, *names in false} == {
        key for key in given_up if key[0] != "activity"
    }
    assert given_up["activity", "d"] == 300
    assert given_up["activity", "e"] == 95
    assert given_up["always", "b"] == 395
    assert ("activity", "x") not in given_up  # too rare for the default model too
    assert "gives up" in found._repr_html_()


@pytest.mark.parametrize("coverage", [None, 0.95, 1])
def test_nothing_is_given_up_from_the_default_share_on(coverage):
    assert explain(frame_of(THREE_WAYS), coverage=coverage).given_up == ()


@pytest.mark.parametrize("options", [{}, {"coverage": 0.1}, {"noise_threshold": 0.3}])
def test_a_kept_activity_has_a_task_and_its_commonest_cases_fit(options):
    cases = [*THREE_WAYS, "axxz"]
    model = discover(frame_of(cases), keep=["x"], **options)
    assert tuple("abxcz") in language(model, 5)
    assert "x" not in tasks_of(discover(frame_of(cases), **options))


def test_a_kept_activity_need_not_be_in_the_sample(monkeypatch):
    monkeypatch.setattr("pm4py_bonita.mining.tuned.sample.SAMPLE_EVENTS", 100)
    model = discover(frame_of([*NOISY, "abexg", "abexg", "xgggba"]), keep="x")
    assert tuple("abexg") in language(model, 5)


@settings(max_examples=40)
@given(chaotic_logs)
def test_any_activity_can_be_kept(cases):
    model = discover(frame_of([*cases * 3, "bxa"]), keep=["x"])
    assert is_sound(model)
    assert share_in(model, ["bxa"]) == 1


def test_every_call_that_mines_can_be_steered(tmp_path, capsys):
    log, options = frame_of(THREE_WAYS), {"coverage": 0.5, "keep": ["x"]}
    model = discover(log, **options)
    assert sorted(tasks_of(model)) == list("abcxz")
    assert outline(explain(log, **options).model) == outline(model)
    assert outline(analyze(log, **options).model) == outline(model)
    net = discover_petri_net_bonita(log, **options)[0]
    assert {each.label for each in net.transitions} - {None} == set("abcxz")
    write_report(log, tmp_path / "report.html", **options)
    assert "coverage=0.5, keep=[" in (tmp_path / "report.html").read_text(encoding="utf-8")

    log.to_csv(tmp_path / "log.csv", index=False)
    files = [str(tmp_path / "log.csv"), "-o", str(tmp_path / "model.bpmn")]
    assert main(["discover", *files, "--coverage", "0.5", "--keep", "x", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["given_up"][0] == {"kind": "activity", "activities": ["d"], "cases": 300}
    assert sorted(tasks_of(pm4py.read_bpmn(files[-1]))) == list("abcxz")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coverage": 80}, "coverage must be a number from 0 to 1, not 80. For example, 0.8"),
        ({"coverage": -0.1}, "coverage must be a number from 0 to 1"),
        ({"coverage": float("nan")}, "coverage must be a number from 0 to 1"),
        ({"coverage": 0.8, "noise_threshold": 0}, "coverage and noise_threshold .* Leave out one"),
        ({"coverage": 0.8, "variant": "classic"}, "classic variant takes no coverage"),
        ({"keep": ["Appeal"], "variant": "classic"}, "classic variant takes no keep"),
        ({"keep": ["apeal"]}, "keep names 'apeal', .* Did you mean 'Appeal'"),
        ({"keep": ["Zebra"]}, "keep names 'Zebra', .* Spell it as the log does"),
        ({"keep": 3}, "keep must be a list of activities"),
    ],
)
def test_bad_steering_is_refused_with_what_to_do(options, message):
    with pytest.raises(OptionError, match=message):
        discover(frame_of([["Fine", "Appeal"]]), **options)


def test_a_given_model_is_not_steered():
    log = frame_of(THREE_WAYS)
    with pytest.raises(OptionError, match="coverage is for discovery, and a model was given"):
        analyze(log, discover(log), coverage=0.5)
