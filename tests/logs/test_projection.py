import datetime
import sys
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pm4py
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from log_support import counted, log_of
from pm4py.objects.log.obj import Event, EventLog, EventStream, Trace
from support import frame_of, language, tasks_of

from pm4py_bonita import discover
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP, Keys
from pm4py_bonita.logs.limits import MAX_ACTIVITIES, MAX_CASE_LENGTH
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.logs.variants import variants_from_counts

CLEAN = frame_of(["abc", "acb", "abc"])
EXPECTED = {"a b c": 2, "a c b": 1}
TIMES = st.sampled_from([0, 1, 2, 3, 2**62, 2**62 + 1, -(2**62)])  # ties, and too fine for a float


@given(st.lists(st.tuples(st.sampled_from("123"), st.sampled_from("abc"), TIMES), min_size=1))
def test_any_rows_give_the_variants_of_a_stable_sort(rows):
    cases, as_given = {}, {}
    for case, activity, _ in sorted(rows, key=lambda row: row[2]):
        cases.setdefault(case, []).append(activity)
    for case, _, time in rows:
        as_given.setdefault(case, []).append(time)
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        variants = variants_of(log_of(*map(list, zip(*rows, strict=True))), Keys())
    assert variants == variants_from_counts(Counter(map(tuple, cases.values())))
    assert bool(doubts) == any(times != sorted(times) for times in as_given.values())


def test_the_sorting_warning_gives_a_frame_that_pm4py_scores_right():
    log = frame_of(["abc"]).iloc[::-1]
    with pytest.warns(BonitaWarning, match="conformance") as doubts:
        net = pm4py.convert_to_petri_net(discover(log))
    advice = "df.sort_values(['case:concept:name', 'time:timestamp'], kind='stable')"
    assert advice in str(doubts[0].message)
    assert doubts[0].filename == __file__
    assert pm4py.fitness_token_based_replay(log, *net)["log_fitness"] < 1
    assert pm4py.fitness_token_based_replay(eval(advice, {"df": log}), *net)["log_fitness"] == 1


@pytest.mark.parametrize(
    "dtype", [object, "category", "string[python]", "string[pyarrow]", pd.ArrowDtype(pa.string())]
)
def test_ids_and_activities_of_any_text_type(dtype):
    assert counted(CLEAN.astype({CASE_ID: dtype, ACTIVITY: dtype})) == EXPECTED


@pytest.mark.parametrize("dtype", [int, "Int32", "uint8", "int64[pyarrow]", "category", object])
def test_integer_ids_and_activities(dtype):
    log = log_of([1, 1, 2], [10, 9, 10]).astype(dtype)
    assert counted(log) == {"10 9": 1, "10": 1}


def test_unused_categories_are_no_activities():
    log = CLEAN.astype({ACTIVITY: pd.CategoricalDtype(list("zcba"))})
    assert variants_of(log, Keys()).activities == ("a", "b", "c")


def test_a_number_and_its_text_are_one_case():
    assert counted(log_of([7, "7", "07"], "abc")) == {"a b": 1, "c": 1}


@pytest.mark.parametrize(
    "times",
    [
        [10, 1, 2],
        [1.5, 0.25, 1.25],
        ["10", "1", "2"],
        ["1,5", "0,25", "1,25"],
        pd.array([10, 1, 2], dtype="Int64"),
        pd.array([10, 1, 2], dtype="int64[pyarrow]"),
        pd.Categorical([10, 1, 2], categories=[10, 2, 1]),
        pd.to_timedelta([10, 1, 2], unit="s"),
        pd.PeriodIndex(["2024-10", "2024-01", "2024-02"], freq="M"),
        ["2024-01-01T07:00:00Z", "2024-01-01T10:00:00+05:00", "2024-01-01T06:00:00Z"],
        ["1/13/2025", "1/13/2024", "12/1/2024"],
        [datetime.date(2024, 1, day) for day in (10, 1, 2)],
        pd.array(pd.to_datetime([10, 1, 2]), dtype="timestamp[ns][pyarrow]"),
        pd.array([datetime.date(2024, 1, day) for day in (10, 1, 2)], dtype="date32[pyarrow]"),
        [pd.Timestamp(f"2024-01-01T{t}") for t in ("07:00Z", "10:00+05:00", "06:00-00:30")],
        [datetime.datetime(year, 1, 1) for year in (9999, 1, 2024)],
    ],
    ids=lambda times: repr(times[0]),
)
def test_times_of_any_type_order_the_events(times):
    with pytest.warns(BonitaWarning, match="sorted"):
        assert counted(log_of("111", "cab", times)) == {"a b c": 1}


def test_ambiguous_text_dates_are_refused_with_a_fix_that_works_in_memory():
    with pytest.raises(LogError, match=r"order of events depends.*pd\.to_datetime"):
        counted(log_of("11", "ab", ["01/02/2024", "02/01/2024"]))


def test_without_times_the_rows_give_the_order():
    assert counted(log_of("1212", "baab")) == {"b a": 1, "a b": 1}
    assert counted(log_of("11", "ba", [2, 1]), timestamp_key=None) == {"b a": 1}


def test_a_timestamp_under_another_name_is_pointed_out():
    with pytest.warns(BonitaWarning, match="timestamp_key='Timestamp'"):
        counted(CLEAN.rename(columns={TIMESTAMP: "Timestamp"}))


@pytest.mark.parametrize(
    "log",
    [
        CLEAN.set_axis([0] * 9),
        CLEAN.set_axis(list("ihgfedcba")),
        CLEAN.set_index(TIMESTAMP),
        CLEAN.set_index([CASE_ID, ACTIVITY]),
        CLEAN.set_index(CASE_ID, drop=False),
    ],
)
def test_any_index(log):
    assert counted(log) == EXPECTED


def test_any_label_is_an_ordinary_task():
    labels = ["start", "End", "tau", "x:y", "<b>x</b>", "a\\", "NA", " ", "\0", "日本"]
    assert tasks_of(discover(frame_of([labels]))) == sorted(labels)


def test_a_label_that_is_not_valid_unicode():
    log = log_of("11", pd.Series(["a\udce9", "b"], dtype=object))
    assert counted(log) == {"a\udce9 b": 1}


@pytest.mark.parametrize("column", [CASE_ID, ACTIVITY, TIMESTAMP])
@pytest.mark.parametrize("blank", [None, np.nan, pd.NA, ""])
@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_missing_value_is_named_by_column_count_and_first_row(column, blank, dtype):
    log = CLEAN.astype(str).astype(dtype).set_axis(range(100, 109))
    log.loc[[104, 107], column] = blank
    with pytest.raises(LogError, match=rf"'{column}' has 2 missing values.* row 4 \(index 104\)"):
        counted(log)


@pytest.mark.parametrize("times", [[1, np.nan], [1, np.inf], pd.to_datetime([1, None])])
def test_a_missing_number_or_datetime(times):
    with pytest.raises(LogError, match="1 missing value, the first at row 1"):
        counted(log_of("11", "ab", times))


@pytest.mark.parametrize("option", ["activity_key", "timestamp_key", "case_id_key"])
def test_a_missing_column_is_named_with_those_found(option):
    with pytest.raises(LogError, match=f"no column 'nope'.*{option}.*'concept:name'"):
        counted(CLEAN, **{option: "nope"})


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (CLEAN.iloc[:0], "empty"),
        (pd.DataFrame(), "empty"),
        (EventLog(), "empty"),
        (EventStream(), "empty"),
        (pd.concat([CLEAN, CLEAN[ACTIVITY]], axis=1), "several columns named 'concept:name'"),
        (log_of("1", [["a"]]), "compound"),
        (log_of("11", "ab", ["2024-01-01", "soon"]), "row 1: 'soon'"),
        (log_of(range(MAX_ACTIVITIES + 1), range(MAX_ACTIVITIES + 1)), "id or timestamp column"),
        (log_of("1" * (MAX_CASE_LENGTH + 1), "a" * (MAX_CASE_LENGTH + 1)), "Case '1'.*case_id_key"),
    ],
)
def test_a_log_that_cannot_be_mined_says_why(log, message):
    with pytest.raises(LogError, match=message):
        counted(log)


def test_a_path_is_no_log():
    with pytest.raises(TypeError, match="read_log"):
        counted("log.xes")


@pytest.mark.parametrize("convert", [pm4py.convert_to_event_log, pm4py.convert_to_event_stream])
def test_pm4py_logs_honour_the_keys(convert):
    log = convert(CLEAN.assign(who=list("xyxyxyxyx"), late=range(9, 0, -1), **{"case:all": "1"}))
    assert counted(log) == EXPECTED
    assert counted(log, activity_key="who") == {"x y x": 2, "y x y": 1}
    assert counted(log, case_id_key="case:all") == {"a b c a c b a b c": 1}
    with pytest.warns(BonitaWarning, match="sorted"):
        assert counted(log, timestamp_key="late") == {"c b a": 2, "b c a": 1}


def test_an_empty_trace_gives_a_flow_that_skips_everything():
    log = EventLog([Trace(), Trace([Event({ACTIVITY: "a"}), Event({ACTIVITY: "b"})])])
    assert counted(log) == {"": 1, "a b": 1}
    assert language(discover(log), 3) == {(), ("a", "b")}


def test_traces_with_one_name_stay_apart():
    log = EventLog([Trace([Event({ACTIVITY: a})], attributes={ACTIVITY: "1"}) for a in "ab"])
    assert counted(log) == {"a": 1, "b": 1}


def test_the_callers_log_is_never_changed():
    log = CLEAN.astype(str).sample(frac=1, random_state=0).set_index(CASE_ID)
    before = log.copy(deep=True)
    with pytest.warns(BonitaWarning):
        assert counted(log) == EXPECTED
    pd.testing.assert_frame_equal(log, before)


@pytest.mark.parametrize("shuffled", [False, True])
def test_no_python_runs_per_event(shuffled):
    def lines_run(cases):
        log = frame_of(["abc", "acb"] * cases)
        log = log.sample(frac=1, random_state=0) if shuffled else log
        lines, previous = [], sys.gettrace()

        def note(*_):
            lines.append(None)
            return note

        with warnings.catch_warnings(action="ignore"):
            sys.settrace(note)
            variants_of(log, Keys())
            sys.settrace(previous)
        return len(lines)

    assert lines_run(5_000) < lines_run(500) + 1_000


def test_the_timeline_has_each_case_with_its_variant_and_seconds():
    timeline = timeline_of(
        log_of("xyxzz", "abbab", pd.to_datetime([1, 2, 3, 4, 6], unit="s")), Keys()
    )
    assert timeline.case_ids == ("x", "y", "z")
    assert [timeline.variants.traces[v] for v in timeline.variant_of_case] == [(0, 1), (1,), (0, 1)]
    assert timeline.offsets.tolist() == [0, 2, 3, 5]
    assert timeline.completed.tolist() == [1, 3, 2, 4, 6]
    assert timeline.started is None
    assert timeline_of(log_of("x", "a"), Keys()).completed is None


def test_datetimes_with_and_without_an_offset():
    times = [pd.Timestamp("2024-01-01T10:00+05:00"), datetime.datetime(2024, 1, 1, 6)]
    with pytest.warns(BonitaWarning, match="1 time without, the first at row 1"):
        assert counted(log_of("11", "ab", times)) == {"a b": 1}


IDS = st.builds(str.__add__, st.sampled_from(["", "x" * 7, "é" * 40]), st.text("ab\0", min_size=1))


@given(st.lists(IDS, min_size=1), st.integers(0, 2))
def test_runs_of_rows_are_one_case_only_if_their_ids_are_equal(runs, skipped):
    ids = [case for case in runs for _ in range(3)]
    log = log_of(pd.array(ids, dtype="string[pyarrow]"), "a" * len(ids))
    timeline = timeline_of(pd.concat([log.iloc[skipped:], log.iloc[:0]]), Keys())
    lengths = dict(zip(timeline.case_ids, np.diff(timeline.offsets), strict=True))
    assert lengths == Counter(ids[skipped:])
