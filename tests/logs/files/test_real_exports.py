"""Shapes in which systems and people really hand over a log."""

import warnings

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from exports import traces_of, workbook

from pm4py_bonita import read_log
from pm4py_bonita.cli import main
from pm4py_bonita.errors import BonitaWarning, LogError, OptionError
from pm4py_bonita.logs.keys import LIFECYCLE, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.opening import open_log
from pm4py_bonita.logs.timeline import timeline_of

HEADER = "case,activity,time"


def at(day, minute):
    return pd.Timestamp(2024, 3, 1, 9) + pd.Timedelta(days=day, minutes=minute)


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def told(call, *arguments, **options):
    """The result, and the text of all warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BonitaWarning)
        result = call(*arguments, **options)
    return result, " ".join(str(each.message) for each in caught)


def variants(log):
    return {" ".join(trace) for trace in traces_of(log).values()}


def minutes(log, keys):
    timeline = timeline_of(log, keys)
    return ((timeline.completed - timeline.started) / 60).tolist()


def intervals(length):
    return [
        (case, name, at(case, 60 * step), at(case, 60 * step + length))
        for case in range(20)
        for step, name in enumerate(["Order", "Pack", "Ship"])
    ]


@pytest.mark.parametrize(
    "names",
    [
        "start_time,completed_time",
        "start_time,finish_time",
        "start_time,stop_time",
        "Start,Finish",
        "Begin,End",
        "picked up,timestamp",
        "time,put down",
        "t1,t2",
    ],
)
def test_two_time_columns_are_a_start_and_an_end(saved, names):
    opened, _ = told(open_log, saved(table(f"case,activity,{names}", intervals(10))))
    assert set(minutes(opened.log, opened.keys)) == {10}


def test_a_time_column_that_may_be_an_end_is_named(saved):
    log, text = told(read_log, saved(table("case,activity,time,due", intervals(5000))))
    assert START_TIMESTAMP not in log
    assert "'due' were not used" in text


def test_unused_start_times_are_told_in_python_only(saved):
    path = saved(table("case,activity,start_time,end_time", intervals(10)))
    with pytest.warns(BonitaWarning, match="start_timestamp_key='start_timestamp'"):
        timeline_of(read_log(path), Keys())
    opened = open_log(path, durations=False)
    timeline_of(opened.log, opened.keys)


@pytest.mark.parametrize("day", ["2024-03-01", "01.03.2024"])
def test_the_rows_place_a_date_without_a_clock(saved, day):
    rows = [(1, "Order", f"{day} 09:10"), (1, "Invoice", day), (1, "Pay", f"{day} 15:00")]
    log, text = told(read_log, saved(table(HEADER, rows)), day_first=True)
    assert variants(log) == {"Order Invoice Pay"}
    assert log[TIMESTAMP].is_monotonic_increasing
    assert "without a clock" in text


def test_the_rows_place_a_date_in_a_file_with_the_newest_first(saved):
    steps = [("Order", "01 08:00"), ("Pack", "02 09:10"), ("Bill", "02"), ("Pay", "04 10:00")]
    rows = [(case, name, f"2024-03-{time}") for name, time in steps[::-1] for case in (1, 2)]
    assert variants(told(read_log, saved(table(HEADER, rows)))[0]) == {"Order Pack Bill Pay"}


def test_a_date_without_a_clock_is_placed_in_memory_too():
    frame = pd.DataFrame({"c": 1, "a": ["Order", "Bill"], "t": ["2024-03-01 09:10", "2024-03-01"]})
    with pytest.warns(BonitaWarning, match="without a clock"):
        found = timeline_of(frame, Keys("a", "t", "c")).variants
    assert [found.activities[code] for code in found.traces[0]] == ["Order", "Bill"]


def test_other_cases_place_a_date_where_the_rows_were_sorted_by_it(saved):
    rows = [(case, "Order", at(case, 10)) for case in range(12)]
    rows += [(case, "Invoice", at(case + case % 2, 0).date()) for case in range(12)]
    log, _ = told(read_log, saved(table(HEADER, sorted(rows, key=lambda row: str(row[2])))))
    assert variants(log) == {"Order Invoice"}


@pytest.mark.parametrize("column", [LIFECYCLE, "status", "Phase"])
@pytest.mark.parametrize("words", ["Start Finish", "Begin End", "start stop", "auf zu"])
def test_lifecycle_words_are_told_by_how_they_alternate(saved, column, words):
    rows = [
        (case, name, time, word)
        for case, name, *times in intervals(10)
        for time, word in zip(times, words.split(), strict=True)
    ]
    path = saved(table(f"{HEADER},{column}", rows))
    opened, _ = told(open_log, path)
    assert minutes(opened.log, opened.keys) == [10] * 60
    keys = Keys("activity", "time", "case", lifecycle_key=column)
    assert minutes(pd.read_csv(path), keys) == [10] * 60


def test_a_retry_is_no_lifecycle(saved):
    rows = [(case, name, end, "passed") for case, name, _, end in intervals(10)]
    rows += [(case, name, start, "failed") for case, name, start, _ in intervals(10)[::4]]
    assert LIFECYCLE not in read_log(saved(table(f"{HEADER},status", rows)))


@pytest.mark.parametrize("column", ["activity_instance", "Work item ID", "ticket"])
def test_overlapping_runs_are_paired_by_their_ids(saved, column):
    steps = [(0, "start", "x"), (10, "start", "y"), (15, "complete", "y"), (60, "complete", "x")]
    rows = [(1, "Check", at(0, minute), step, run) for minute, step, run in steps]
    opened = open_log(saved(table(f"{HEADER},lifecycle,{column}", rows)))
    found, text = told(minutes, opened.log, opened.keys)
    assert found == [5, 60]
    assert bool(text) == (column == "ticket")


def test_aborted_work_is_not_done(saved):
    steps = [("A", "complete"), ("X", "ate_abort"), ("B", "complete")]
    rows = [(1, name, at(0, minute), step) for minute, (name, step) in enumerate(steps)]
    path = saved(table(f"{HEADER},{LIFECYCLE}", rows))
    opened = open_log(path)
    with pytest.warns(BonitaWarning, match="ate_abort"):
        assert timeline_of(opened.log, opened.keys).variants.activities == ("A", "B")
    with pytest.warns(BonitaWarning, match="lifecycle_key="):
        timeline_of(read_log(path), Keys())


def test_ties_in_a_row_for_each_case_follow_the_other_cases(saved):
    rows = [(f"T{n}", at(n, 0), at(n, 50 + 9 * (n % 4 == 0)), at(n, 50)) for n in range(20)]
    log, _ = told(read_log, saved(table("case,opened_at,closed_at,resolved_at", rows)))
    assert variants(log) == {"opened_at resolved_at closed_at"}


ITEMS = table(
    "order,item,step,result,time",
    [(1, "2+3", "a", "ok", 1), ("1+2", 3, "a", "bad", 2), (1, "2+3", "b", "ok", 3)],
)


def test_several_columns_name_a_case_or_an_activity(saved):
    keys = {"case_id_key": ["order", "item"], "activity_key": ["step", "result"]}
    assert variants(read_log(saved(ITEMS), **keys)) == {"a+ok b+ok", "a+bad"}
    frame = pd.read_csv(saved(ITEMS))
    for log in frame, pl.from_pandas(frame):
        found = timeline_of(log, Keys(timestamp_key="time", **keys)).variants
        assert (found.activities, found.cases) == (("a+bad", "a+ok", "b+ok"), 2)
    assert list(frame) == ["order", "item", "step", "result", "time"]
    with pytest.raises(LogError, match="no column 'part'"):
        read_log(saved(ITEMS), case_id_key=["order", "part"])
    with pytest.raises(OptionError, match="empty list"):
        read_log(saved(ITEMS), case_id_key=[])


def test_only_flags_that_add_up_may_be_given_twice(saved, tmp_path, capsys):
    command = ["discover", str(saved(ITEMS)), "-o", str(tmp_path / "model.bpmn"), "--json"]
    command += ["--case-id-key", "item", "--case-id-key", "step", "--activity-key", "step"]
    assert main(command) == 0
    assert '"cases": 3' in capsys.readouterr().out
    for flag in "--timestamp-key", "--title":
        with pytest.raises(SystemExit):
            main([*command, flag, "time", flag, "item"])
        assert f"{flag} is given twice" in capsys.readouterr().err


def test_dates_of_two_systems(saved):
    days = ["2024-01-30 10:00", "31.01.2024 09:00", "01.02.2024 08:00", "2/13/2024 1:00 PM"]
    log = read_log(saved(table(HEADER, [(1, "a", day) for day in days])))
    assert " ".join(log[TIMESTAMP].dt.strftime("%m%d%H")) == "013010 013109 020108 021313"


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (["2024-01-15", "01/02/2024"], "day first or month first"),
        (["2024-01-03", "2024-11-03", "13/03/2024", "20/03/2024"], "swapped day and month"),
    ],
)
def test_mixed_dates_with_two_readings_are_refused(saved, days, words):
    with pytest.raises(LogError, match=words):
        read_log(saved(table(HEADER, [(1, "a", day) for day in days])))


JANUARY = [(1, "a", "2024-01-30"), (1, "b", "2024-01-31"), (1, "b", "2024-01-31")]
FEBRUARY = [(1, "b", "2024-01-31"), (1, "c", "2024-02-01"), (2, "a", "2024-02-02")]


def test_several_files_are_one_log(saved, tmp_path, tmp_path_factory, capsys):
    files = [
        saved(table(HEADER, JANUARY), "1.csv"),
        saved(table(HEADER.upper(), FEBRUARY), "2.csv"),
    ]
    for paths in files, tmp_path, tmp_path / "*.csv":
        with pytest.warns(BonitaWarning, match="1 row that an earlier.*line 2 of '2.csv'"):
            assert variants(read_log(paths)) == {"a b b c", "a"}
    model = str(tmp_path_factory.mktemp("out") / "model.bpmn")
    assert main(["discover", *map(str, files), "-o", model]) == 0
    assert main(["check", *map(str, files), model, "--json"]) == 0
    assert '"cases": 2' in capsys.readouterr().out
    with pytest.raises(LogError, match=r"'3.csv' has the columns 'name'"):
        read_log([*files, saved("name,price\nnail,3\n", "3.csv")])


def test_sheets_with_the_same_columns_are_one_log(saved):
    header = HEADER.split(",")
    log, text = told(read_log, saved(workbook(Jan=[header, *JANUARY], Feb=[header, *FEBRUARY])))
    assert variants(log) == {"a b b c", "a"}
    assert "row 2 of sheet 'Feb'" in text


@pytest.mark.parametrize(
    "text",
    [
        "a b c d\na b c d\na c b d\na e d",
        "a,b,c,d\r\na,b,c,d\r\n\r\na,c,b,d\r\na,e,d\r\n",
        "a; b; c; d\na; b; c; d\na; c; b; d\na; e; d;\n",
        "case 1: a b c d\ncase 2: a b c d\ncase 3: a c b d\ncase 4: a e d\n",
        "1,a,b,c,d\n2,a,b,c,d\n3,a,c,b,d\n4,a,e,d\n",
        "2 a b c d\n1 a c b d\n1 a e d\n",
        "a;b;c;d;2\na;c;b;d;1\na;e;d;1\n",
        "(a, b, c, d)^2\n(a, c, b, d)\n(a, e, d)\n",
        "a -1 b -1 c -1 d -1 -2\n" * 2 + "a -1 c -1 b -1 d -1 -2\na -1 e -1 d -1 -2\n",
        "abcd\nabcd\nacbd\naed\n",
        "# from a book\n2x a -> b -> c -> d\n1x a -> c -> b -> d\n1x a -> e -> d\n",
        "<a,b,c,d>^2\n<a,c,b,d>\n<a,e,d>\n",
        "L1 = [⟨a, b, c, d⟩², ⟨a, c, b, d⟩, ⟨a, e, d⟩]",
    ],
)
def test_a_trace_on_each_line(saved, text):
    log, _ = told(read_log, saved(text, "log.txt"))
    assert list(map("".join, traces_of(log).values())) == ["abcd", "abcd", "acbd", "aed"]


@pytest.mark.parametrize("header", ["Auftrag,Schritt,Von,An", ""])
def test_a_table_without_times_is_no_list_of_traces(saved, header):
    steps = [("Take", "x", "y"), ("Pack", "y", "z"), ("Ship", "z", "x")]
    path = saved(table(header, [(f"o{case}", *step) for case in range(9) for step in steps]))
    assert variants(told(read_log, path)[0]) == {"Take Pack Ship"}


def test_large_integers_with_gaps_stay_exact(saved, tmp_path):
    large = 2**53 + 1
    event = '<event><string key="concept:name" value="a"/>{}</event>'
    events = event.format(f'<int key="n" value="{large}"/>') + event.format("")
    columns = {"case": [1, 1], "activity": ["a", "a"], "n": [large, None]}
    pq.write_table(pa.table(columns), parquet := tmp_path / "log.parquet")
    for path in saved(f"<log><trace>{events}</trace></log>"), parquet:
        assert told(read_log, path)[0]["n"].tolist() == [large, pd.NA]
