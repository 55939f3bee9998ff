import copy
import math
import warnings

import pandas as pd
import pm4py
import pytest
from drawings import LOOP, content, document, drawn, named, saved
from hypothesis import given
from pm4py.objects.log.obj import Event, EventLog, Trace
from processes import bpmn_of_tree, traces, trees
from support import frame_of

from pm4py_bonita import (
    BonitaWarning,
    ModelError,
    OptionError,
    check_conformance,
    discover,
    evaluate,
    write_bpmn,
)

CASE, ACTIVITY, TIME = "case:concept:name", "concept:name", "time:timestamp"


def checked(log, model, **options):
    """The result, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BonitaWarning)
        result = check_conformance(log, model, **options)
    return result, " ".join(str(w.message) for w in caught if w.category is BonitaWarning)


@given(trees(), traces)
def test_the_costs_on_a_file_are_those_of_pm4py(tmp_path_factory, tree, log):
    model, path = bpmn_of_tree(tree), tmp_path_factory.getbasetemp() / "tree.bpmn"
    pm4py.write_bpmn(model, str(path), auto_layout=False)
    cases = EventLog([Trace([Event({ACTIVITY: step}) for step in trace]) for trace in log])
    theirs = pm4py.conformance_diagnostics_alignments(cases, *pm4py.convert_to_petri_net(model))
    frame = frame_of(log)
    result, _ = checked(frame, path)
    ours = result.cases.set_index(CASE).loc[frame[CASE].unique()]
    assert ours["deviations"].tolist() == [each["cost"] // 10_000 for each in theirs]
    assert ours["fitness"].tolist() == pytest.approx([each["fitness"] for each in theirs])
    rows = result.deviations.groupby(CASE).size().reindex(ours.index, fill_value=0)
    assert rows.tolist() == ours["deviations"].tolist()

    # Each row of an event points at that very event of the raw log.
    frame["position"] = frame.groupby(CASE).cumcount() + 1
    logged = result.deviations[result.deviations["logged"]]
    assert len(logged.merge(frame, on=[CASE, ACTIVITY, "position", TIME])) == len(logged)


def test_each_kind_of_deviation_in_words(tmp_path):
    log = frame_of(["abc", "ac", "ac", "abbbc", "acb"])
    before = copy.deepcopy(log)
    result, notes = checked(log, drawn(tmp_path, "start>a>b>c>end"))
    assert result.cases["details"].tolist() == [
        "",
        "missing: b",
        "missing: b",
        "extra: b (2 times)",
        "out of order: c before b",
    ]
    assert result.summary.to_numpy().tolist() == [
        ["missing", "b", 2, 0.4, 2, None, False],
        ["extra", "b", 1, 0.2, 2, None, False],
        ["out of order", "c", 1, 0.2, 1, "b", False],
    ]
    first = result.deviations.iloc[0]
    assert (first["position"], first["after"], first["logged"]) == (2, "a", False)
    assert pd.isna(first[TIME])
    assert repr(result).startswith("1 of 5 cases fits the model (20%).")
    assert (result.fitting_cases, notes) == (0.2, "")
    assert log.equals(before)


def test_a_log_that_fits_has_empty_tables_with_the_same_columns(tmp_path):
    model = drawn(tmp_path, "start>a>b>end", b=LOOP)
    fitting, deviating = (
        check_conformance(frame_of(t), model) for t in (["ab", "abbb"], ["ab", "a"])
    )
    assert fitting.fitness == 1
    for table in ("deviations", "summary"):
        assert getattr(fitting, table).empty
        assert getattr(fitting, table).dtypes.equals(getattr(deviating, table).dtypes)


def test_case_ids_and_zones_stay_as_the_log_has_them(tmp_path):
    times = pd.date_range("2024-04-01 01:00", periods=3, freq="h", tz="Asia/Tokyo")
    log = pd.DataFrame({"id": [7, 7, 7], "step": ["a", "b", "b"], "at": times})
    keys = {"case_id_key": "id", "activity_key": "step", "timestamp_key": "at"}
    result = check_conformance(log, drawn(tmp_path, "start>a>b>end"), **keys)
    assert result.cases[CASE].tolist() == result.deviations[CASE].tolist() == [7]
    assert str(result.deviations[TIME].dt.tz) == "Asia/Tokyo"


def test_a_name_stays_text_in_a_notebook(tmp_path):
    result, _ = checked(frame_of([["a", "<script>"]]), drawn(tmp_path, "start>a>end"))
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<script" not in result._repr_html_()


def test_case_and_white_space_do_not_matter(tmp_path):
    model = drawn(tmp_path, "start>a>b>end", a=named("Check\n the  Order "), b=named("PAY"))
    result, notes = checked(frame_of([["check the order", "Pay"]]), model)
    assert (result.fitness, notes) == (1, "")


def test_case_matters_where_the_log_tells_two_activities_apart_by_it(tmp_path):
    model = drawn(tmp_path, "start>a>b>end", b=named("pay"))
    result, notes = checked(frame_of([["a", "Pay"], ["a", "PAY"]]), model)
    assert result.fitting_cases == 0
    assert "lacks 1 task of the model: 'pay'" in notes


def test_unmatched_names_come_with_the_nearest_and_labels_pairs_them(tmp_path):
    model = drawn(tmp_path, "start>a>b>end", b=named("Send invoice"))
    log = frame_of([["a", "Send invoices"]])
    result, notes = checked(log, model)
    assert "'Send invoice' (nearest: 'Send invoices')" in notes
    assert "'Send invoices' (nearest: 'Send invoice')" in notes
    assert result.cases["deviations"].tolist() == [2]
    result, notes = checked(log, model, labels={"send invoice": "Send invoices"})
    assert (result.fitness, notes) == (1, "")


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ({"Send invoce": "c"}, "Did you mean 'Send invoice'"),
        ({"Send invoice": "z"}, "no activity of the log"),
        ({"c": "Send invoice"}, "task first"),
        (["c"], "must map names"),
    ],
)
def test_labels_that_name_nothing_are_refused(tmp_path, labels, words):
    model = drawn(tmp_path, "start>a>b>end", b=named("Send invoice"))
    with pytest.raises(OptionError, match=words):
        check_conformance(frame_of(["ac"]), model, labels=labels)


def test_the_pool_that_the_log_is_about_is_taken_unless_another_is_named(tmp_path):
    model = saved(tmp_path, document(content("start1>p>a2>end1"), content("start2>a>b>end2")))
    result, notes = checked(frame_of(["ab"]), model)
    assert (result.pool, result.fitness) == ("Pool 2", 1)
    assert "Took the pool 'Pool 2'" in notes
    for name in ("pool 1", "pool1", "process1"):
        result, notes = checked(frame_of(["ab"]), model, pool=name)
        assert (result.pool, result.fitting_cases, "Took" in notes) == ("Pool 1", 0, False)
    with pytest.raises(OptionError, match=r"'Pool 1'.*'Pool 2'"):
        check_conformance(frame_of(["ab"]), model, pool="Pool 3")


def test_pools_that_suit_the_log_equally_are_refused(tmp_path):
    model = saved(tmp_path, document(content("start1>a1>b1>end1"), content("start2>b2>a2>end2")))
    with pytest.raises(ModelError, match="Name one with pool"):
        check_conformance(frame_of(["ab"]), model)


def test_evaluate_measures_a_file_as_it_does_the_model_that_was_written(tmp_path):
    log = frame_of(["abcd", "acbd", "abcebcd", "ad"] * 5 + ["abd"])
    model = discover(log)
    write_bpmn(model, tmp_path / "model.bpmn", log)
    assert vars(evaluate(log, tmp_path / "model.bpmn")) == pytest.approx(vars(evaluate(log, model)))


def test_evaluate_reads_a_loop_marker(tmp_path):
    result = evaluate(frame_of(["ab", "abb", "abbb"]), drawn(tmp_path, "start>a>b>end", b=LOOP))
    assert (result.fitness, result.size) == (1, 6)  # the marker counts as a join and a split


def test_evaluate_reports_a_deadlock_that_check_refuses(tmp_path):
    model = drawn(tmp_path, "start>x1>a>and1>end x1>b>and1", and1=named("Both done"))
    result = evaluate(frame_of(["a", "b"]), model)
    assert (result.sound, math.isnan(result.fitness)) == (False, True)
    assert "'Both done'" in result.flaw
    with pytest.raises(ModelError, match=r"'Both done'.*'and1'.*Join with"):
        check_conformance(frame_of(["a", "b"]), model)


def test_token_replay_says_that_it_ignores_activities():
    with pytest.warns(BonitaWarning, match=r"ignores the 1 activity.*'d'"):
        result = evaluate(
            frame_of(["abcd"]), bpmn_of_tree("->('a', 'b', 'c')"), method="token_replay"
        )
    assert result.fitness == 1
