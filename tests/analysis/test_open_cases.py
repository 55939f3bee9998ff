"""Cases that are still running, and checks against a model of a part of the log."""

import json
import warnings
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from output_support import model_of, opened, timed_log
from support import frame_of, language

import pm4py_bonita as bonita
from pm4py_bonita.cli import main
from pm4py_bonita.conformance import aligner
from pm4py_bonita.simulation import simulate_claims, simulate_orders

CASE, ACTIVITY, TIME = "case:concept:name", "concept:name", "time:timestamp"
MODEL = model_of("->('a', +('b', ->('c', 'd')), X('e', tau), 'z')")
BEGINNINGS = {run[:n] for run in language(MODEL, 6) for n in range(7)}


def distance(one, other):
    if not one or not other:
        return len(one) + len(other)
    if one[0] == other[0]:
        return distance(one[1:], other[1:])
    return 1 + min(distance(one[1:], other), distance(one, other[1:]))


@pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")
@given(st.text("abcdex", min_size=1, max_size=5), st.booleans())
def test_an_open_case_costs_its_distance_to_the_nearest_beginning(trace, by_table):
    with mock.patch.object(aligner, "has_few_states", lambda language: by_table):
        cases = bonita.check_conformance(frame_of(["abcdz", trace]), MODEL, finished_by=["z"]).cases
    assert cases["open"].tolist() == [False, True]
    assert cases["deviations"][1] == min(distance(trace, each) for each in BEGINNINGS)


@pytest.mark.parametrize("variant", ["tuned", "classic"])
def test_mining_learns_from_open_cases_and_gives_them_no_end(variant):
    log = frame_of(["abcz"] * 50 + ["ab"] * 30 + ["ax"] * 30 + ["a"] * 20)
    runs = language(bonita.discover(log, variant=variant, finished_by=["z"]), 6)
    assert {run[-1] for run in runs} == {"z"}
    assert any("x" in run for run in runs)
    assert bonita.explain(log, variant=variant, finished_by=["z"]).misfits == ()


def test_only_a_log_that_was_cut_off_gets_the_warning():
    whole = simulate_claims(600, noise=0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bonita.discover(whole)
    with pytest.warns(bonita.BonitaWarning, match=r"finished_by=\['Close claim'\]"):
        bonita.discover(whole[whole[TIME] < "2024-03-01"])


def test_durations_leave_them_out_and_the_report_says_where_they_stand(page, tmp_path):
    log = timed_log("a@0 b@1 z@10", "a@0 b@2", "a@0 b@4", "a@1")
    seconds = bonita.analyze(log, finished_by=["z"]).cases["seconds"]
    assert seconds.isna().tolist() == [False, True, True, True]
    bonita.write_report(log, tmp_path / "r.html", finished_by=["z"])
    opened(page, tmp_path / "r.html")
    row = page.locator("#open tbody tr").first.inner_text().split()
    assert row == ["b", "2", "67%", "7", "h", "8", "h"]
    assert "2 open here" in page.locator("#drawing").text_content()


def test_unmodelled_activities_can_be_left_out():
    log, model = timed_log("a@0 x@1 b@3 z@4", "x@0 b@1 z@2", "a@0"), model_of("->('a', 'b')")
    options = {"ignore_unmodelled": True, "finished_by": ["z"]}
    with pytest.warns(bonita.BonitaWarning, match="Left out 4 events of 8"):
        cases = bonita.check_conformance(log, model, **options).cases
        waits = bonita.analyze(log, model, **options).waits
        assert bonita.evaluate(log, model, **options).fitting_cases == 2 / 3
    assert cases[["details", "open"]].to_numpy().tolist() == [
        ["", False],
        ["missing: a", False],
        ["", True],
    ]
    assert waits[["source", "target", "total_seconds"]].to_numpy().tolist() == [
        ["a", "b", 3 * 3600]
    ]


@pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")
def test_the_report_copes_where_no_finished_case_keeps_an_event(tmp_path):
    log, model = timed_log("z@1", "a@0 b@1", "a@0"), model_of("->('a', 'b')")
    path = tmp_path / "r.html"
    bonita.write_report(log, path, model, by="year", ignore_unmodelled=True, finished_by=["z"])
    page = path.read_text("utf-8")
    assert "no finished case has an event" in page
    assert "nan s" not in page


def test_the_shell_selects_cases_and_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    log = simulate_orders(200)
    log.to_csv("log.csv", index=False)
    flags = "--where channel=p* --since 2024-03 --until 2024-06 --ignore Goods* Invoice*"
    assert main(f"discover log.csv -o m.svg -o m.bpmn -o m.pnml --json {flags}".split()) == 0
    data, first = json.loads(capsys.readouterr().out), log.groupby(CASE).first()
    cases = (first[TIME].dt.month.between(3, 6) & (first["channel"] != "web")).sum()
    assert (data["cases"], data["activities"]) == (cases, 10)
    for text in (
        data["selection"],
        *(Path(name).read_text("utf-8") for name in ("m.svg", "m.bpmn", "m.pnml")),
    ):
        assert f"Selected {cases} of 200 cases" in text
    assert main(["discover", "log.csv", "-o", "m.svg", "--where", "channel=fax"]) == 1
    assert "'phone', 'post', 'web'" in capsys.readouterr().err
