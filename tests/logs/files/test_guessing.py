"""Columns and order are found by content. Each file is judged against the log it was made from."""

import re
import warnings

import pandas as pd
import pytest
from exports import USUAL, csv_of, shuffled, simulate, traces_of, wide_of

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.keys import ACTIVITY, LIFECYCLE, START_TIMESTAMP, TIMESTAMP

EVENTS = simulate()
EVENTS["row"] = EVENTS.time.rank(method="first").astype(int)
EVENTS["closed"] = EVENTS.groupby("case").time.transform("max")
TRUTH = traces_of(EVENTS)
TIED = EVENTS.assign(time=EVENTS.time.mask(EVENTS.step.isin([3, 5]), EVENTS.time.shift()))
KEYS = {"case": "case", "activity": "activity"}


@pytest.fixture
def read(saved):
    """The frame, and all that the warnings said."""

    def read_text(text, **options):
        with warnings.catch_warnings(record=True, action="always") as doubts:
            frame = read_log(saved(text), **options)
        return frame, "\n".join(str(doubt.message) for doubt in doubts)

    return read_text


@pytest.mark.parametrize(
    "columns",
    [
        {"Dossier": "case", "Qui": "user", "Étape": "activity", "Quand": "time", "Prix": "price"},
        {"日時": "time", "担当": "user", "作業": "activity", "番号": "case"},
        {"id": "row", "c": "case", "n": "step", "x": "activity", "t": "time", "z": "closed"},
        {"task": "case", "status": "activity", "changed": "time"},
        {"order": "case", "event": "row", "name": "activity", "at": "time"},
    ],
    ids=" ".join,
)
def test_columns_under_any_name_are_found_and_told(read, columns):
    frame, said = read(csv_of(shuffled(EVENTS), columns))
    name = {source: name for name, source in columns.items()}
    assert traces_of(frame) == TRUTH
    assert (
        f"'{name['case']}' as the case id, '{name['activity']}' as the activity, "
        f"'{name['time']}' as the timestamp"
    ) in said


def test_options_confirm_a_guess_and_usual_names_need_none(read):
    text = csv_of(shuffled(EVENTS), {"a": "case", "b": "activity", "c": "time"})
    assert read(text, case_id_key="a", activity_key="b", timestamp_key="c")[1] == ""
    assert read(csv_of(shuffled(EVENTS), USUAL | {"who": "user", "end": "closed"}))[1] == ""


def test_case_ids_are_not_taken_for_activities_though_they_come_in_order(read):
    words = {case: "ABCDEFGH"[n // 8] + "aeiouyrl"[n % 8] + "x" for n, case in enumerate(TRUTH)}
    codes = {name: f"STEP_{n}" for n, name in enumerate(sorted(set(EVENTS.activity)))}
    events = EVENTS.assign(case=EVENTS.case.map(words), activity=EVENTS.activity.map(codes))
    frame, _ = read(csv_of(events, {"a": "activity", "b": "case", "c": "time"}))
    assert traces_of(frame) == traces_of(events)


def test_a_vague_name_stands_but_a_likelier_column_is_told(read):
    frame, said = read(csv_of(EVENTS, {"case": "case", "action": "user", "S": "activity"}))
    assert frame[ACTIVITY].tolist() == EVENTS.user.tolist()
    assert re.search("'action' was taken as the activity.*'S'.*activity_key", said)


def test_two_fair_readings_are_refused_with_the_candidates(saved):
    events = EVENTS.assign(posted=EVENTS.time + pd.to_timedelta(EVENTS.row * 41 % 200, unit="min"))
    columns = {"order": "case", "client": "client", "what": "activity", "t": "time", "p": "posted"}
    path = saved(csv_of(shuffled(events), columns))
    with pytest.raises(LogError, match=r"'order', 'client'.*case_id_key.*'t', 'p'.*timestamp_key"):
        read_log(path)


def test_start_and_end_under_any_name(read):
    frame, _ = read(csv_of(shuffled(EVENTS), KEYS | {"do": "time", "od": "start"}))
    assert frame[START_TIMESTAMP].tolist() == EVENTS.start.tolist()
    assert frame[TIMESTAMP].tolist() == EVENTS.time.tolist()


def test_start_and_complete_rows_under_any_name(read):
    rows = pd.concat([EVENTS.assign(time=EVENTS.start, p="START"), EVENTS.assign(p="COMPLETE")])
    frame, said = read(csv_of(rows, USUAL | {"Phase": "p"}))
    assert frame[LIFECYCLE].tolist() == ["START", "COMPLETE"] * len(EVENTS)
    assert "'Phase' marks start and complete rows" in said


@pytest.mark.parametrize(
    ("name", "values"),
    [("type", ["complete", "withdraw", "deposit"]), ("Stage", ["started", "completed"])],
)
def test_an_attribute_with_the_words_of_a_lifecycle_stays_one(read, name, values):
    events = EVENTS.assign(value=[values[row % len(values)] for row in EVENTS.row])
    assert list(read(csv_of(events, USUAL | {name: "value"}))[0])[3:] == [name]


@pytest.mark.parametrize(
    ("day", "clock"),
    [
        ("%d.%m.%Y", "%H.%M"),
        ("%Y%m%d", "%H%M%S"),
        ("%b %d, %Y", "%I:%M %p"),
        ("%Y-%m-%d 00:00:00", "1899-12-30 %H:%M:%S"),
    ],
)
def test_a_date_and_a_clock_in_two_columns(read, day, clock):
    events = EVENTS.assign(day=EVENTS.time.dt.strftime(day), clock=EVENTS.time.dt.strftime(clock))
    frame, _ = read(csv_of(shuffled(events), KEYS | {"Fecha": "day", "Hora": "clock"}))
    assert frame[TIMESTAMP].tolist() == EVENTS.time.tolist()


def test_the_end_of_the_case_is_not_the_time_of_its_events(read):
    frame, said = read(csv_of(shuffled(EVENTS), KEYS | {"date": "time", "end time": "closed"}))
    assert traces_of(frame) == TRUTH
    assert "'date' as the timestamp" in said


def test_ties_follow_the_direction_of_the_file(read):
    oldest_first = TIED.sort_values("time", kind="stable")
    frame, said = read(csv_of(oldest_first))
    assert (traces_of(frame), said) == (TRUTH, "")
    frame, said = read(csv_of(oldest_first[::-1]))
    assert traces_of(frame) == TRUTH
    assert "newest events first" in said


def test_a_spreadsheet_that_sorts_newest_first_leaves_ties_as_they_were(read):
    events = EVENTS.assign(time=EVENTS.time.mask(EVENTS.row % 3 == 0, EVENTS.time.shift()))
    events = events.assign(time=events.time.mask(EVENTS.step == 1, EVENTS.time))
    frame, _ = read(csv_of(events.sort_values("time", ascending=False, kind="stable")))
    assert traces_of(frame) == TRUTH


@pytest.mark.parametrize("columns", [USUAL | {"_SORTING": "step"}, USUAL | {"Lfd": "row"}])
def test_a_column_that_counts_the_events_settles_ties(read, columns):
    frame, said = read(csv_of(shuffled(TIED), columns))
    assert traces_of(frame) == TRUTH
    assert f"in the order of '{list(columns)[-1]}'" in said


def test_without_times_a_column_that_counts_the_events_gives_the_order(read):
    frame, said = read(csv_of(shuffled(EVENTS), KEYS | {"Pos": "step"}))
    assert traces_of(frame) == TRUTH
    assert "order of column 'Pos'" in said


def test_a_code_for_each_activity_does_not_reorder_the_rows(read):
    steps = EVENTS[EVENTS.step <= 3]
    coded = steps.assign(code=steps.activity.map(dict(zip(TRUTH["SO-700"], "123", strict=False))))
    assert traces_of(read(csv_of(coded, KEYS | {"n": "code"}))[0]) == traces_of(steps)


def test_ties_in_a_file_with_no_order_are_told(read):
    assert "not in order of time" in read(csv_of(shuffled(TIED)))[1]


@pytest.mark.parametrize("day", ["0001-01-01", "1899-12-30", "1970-01-01", "9999-12-31"])
def test_a_placeholder_date_is_told(read, day):
    times = EVENTS.time.dt.strftime("%Y-%m-%d %H:%M").mask(EVENTS.index == 7, f"{day} 00:00")
    _, said = read(csv_of(EVENTS.assign(time=times)))
    assert re.search(f"1 time far from all others, on {day}, the first at line 9", said)


def test_a_far_end_beside_ordinary_starts(read):
    text = "case,activity,start,end\n1,a,2024-01-01,2024-01-02\n1,b,2024-01-03,9999-12-31\n"
    frame, said = read(text)
    assert frame[TIMESTAMP].dt.year.tolist() == [2024, 9999]
    assert "placeholders" in said


@pytest.mark.parametrize("name", ["time", "Uhrzeit"])
@pytest.mark.parametrize("clock", ["%H:%M", "%I:%M:%S %p", "%H.%M", "%H-%M", "%H%M%S"])
def test_clocks_with_no_date_never_pass_silently(saved, name, clock):
    with pytest.raises((LogError, BonitaWarning), match="times of day with no date"):
        read_log(saved(csv_of(EVENTS, KEYS | {name: "time"}, clock)))


@pytest.mark.parametrize("blank", ["", "NULL", "still open"])
def test_an_activity_that_still_runs_stands_at_its_start(read, blank):
    events = EVENTS.assign(time=EVENTS.time.mask(EVENTS.index == EVENTS.index[-1]))
    frame, said = read(csv_of(events, KEYS | {"start": "start", "end": "time"}, na_rep=blank))
    assert frame[TIMESTAMP].tolist() == [*EVENTS.time[:-1], EVENTS.start.iloc[-1]]
    assert "still running" in said


def test_a_file_without_a_header_keeps_its_first_row(read):
    columns = {"a": "time", "b": "user", "c": "activity", "d": "case"}
    frame, said = read(csv_of(shuffled(EVENTS), columns, header=False))
    assert traces_of(frame) == TRUTH
    assert "no header" in said


@pytest.mark.parametrize("blank", ["", "-"])
def test_a_column_for_each_activity(read, blank):
    frame, said = read(wide_of(EVENTS, na_rep=blank))
    assert traces_of(frame) == TRUTH
    assert "Each row was taken as a case, with its id in column 'Order'" in said


def test_rows_of_units_and_totals_are_named(read):
    text = csv_of(EVENTS, USUAL | {"Price": "price"}).replace("\n", "\n,,[UTC],[EUR]\n", 1)
    frame, said = read(text + "Summe,,,1234.50\n")
    assert traces_of(frame) == TRUTH
    assert re.search(f"line 2, .* units .*\n.*line {len(EVENTS) + 3}, .* totals", said)


def test_a_last_event_without_its_time_is_no_row_of_totals(saved):
    with pytest.raises(LogError, match="'Timestamp' has 1 missing value"):
        read_log(saved(csv_of(EVENTS) + "SO-999,Take order,\n"))


def test_columns_are_found_without_times_too(read):
    assert traces_of(read(csv_of(EVENTS, {"x": "case", "y": "activity"}))[0]) == TRUTH
