import gzip
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from exports import csv_of, mxml_of, simulate, table_of, xes_from
from log_support import counted, xes_of

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.engines import scanning
from pm4py_bonita.logs.keys import LIFECYCLE, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.opening import open_log
from pm4py_bonita.logs.timeline import timeline_of

PAIRED = "case,activity,time,Event Type\n1,a,1,start\n1,a,2,complete\n"
STARTED = "case,activity,Start Timestamp,Complete Timestamp\n1,a,1,2\n"
PLAIN = (
    "\ufeffOrders\r\nCase ID;Note;Activity;Time\r\n"
    '01;"x;\ny"; a ;2024-01-01 10:00:00+05:00\r\nNA;;a;2024-01-01 10:00:00Z\r\n\r\n'
    "01;;b;2024-01-01T06:00:00.5Z\r\n1;;a;2024-01-01 10:00:00Z\r\n"
)


def variants_in(opened):
    return counted(opened.log, **vars(opened.keys))


@pytest.fixture
def every_file_is_large(monkeypatch):
    pytest.importorskip("polars")
    monkeypatch.setattr(scanning, "LARGE_BYTES", 1)
    monkeypatch.setattr(scanning, "LARGE_ROWS", 1)


@pytest.mark.parametrize(
    ("text", "keys", "column"),
    [
        (PAIRED, Keys(lifecycle_key=LIFECYCLE), "'Event Type'"),
        (STARTED, Keys(start_timestamp_key=START_TIMESTAMP), "'Start Timestamp'"),
    ],
)
def test_durations_are_used_where_the_file_has_them(saved, text, keys, column):
    opened = open_log(saved(text))
    assert (opened.keys, variants_in(opened)) == (keys, {"a": 1})
    assert "Using durations" in opened.notes[0] and column in opened.notes[0]
    assert open_log(saved(text), durations=False).keys == Keys()


def test_starts_after_their_ends_are_not_used_unasked(saved):
    opened = open_log(saved(STARTED + "1,b,9,3\n"))
    assert opened.keys == Keys()
    assert "Not using durations" in opened.notes[0] and "line 3" in opened.notes[0]


def test_made_up_times_are_not_passed_on(saved):
    opened = open_log(saved("case,activity\n1,b\n1,a\n"))
    assert (opened.keys.timestamp_key, variants_in(opened)) == (None, {"b a": 1})


def test_empty_traces_reach_the_miner(saved):
    text = xes_of([("1", []), ("2", [("a", "2024-01-01T00:00:00Z")])])
    assert variants_in(open_log(saved(text))) == {"": 1, "a": 1}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("Orders\r\n", ""),
        "case,activity\n1,a\n2,a\n1,b\n3,a",
        pd.DataFrame({"Case": [1, 2, 1, 3], "Task": list("aaba"), "Time": range(4)})
        .set_index("Case")
        .to_parquet(),
    ],
    ids=["title", "mark", "no times", "parquet"],
)
def test_a_large_file_is_left_to_polars(saved, every_file_is_large, content):
    path = saved(content, "log [1].dat")
    opened = open_log(path)
    assert type(opened.log).__name__ == "LazyFrame"
    assert variants_in(opened) == variants_in(open_log(path, lazy=False)) == {"a": 2, "a b": 1}


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (STARTED, "durations"),
        (PAIRED.replace(",1,", ",2024-01-01,").replace(",2,", ",2024-01-02,"), "durations"),
        ("case,activity,time\n1,a,31/01/2024\n", "ISO 8601"),
        ("case,activity\n1,a\n,\n", "missing"),
        ("case,activity\n1,a,\n", "differ in length"),
        ("case,activity\r1,a\r", "line ends"),
        ("case,activity\n1,a\n".encode("utf-16"), "UTF-8"),
        (gzip.compress(b"case,activity\n1,a\n", mtime=0), "uncompressed"),
    ],
)
def test_a_large_file_that_polars_would_misread_says_so(
    saved, every_file_is_large, content, reason
):
    opened = open_log(saved(content))
    assert reason in opened.notes[0]
    assert variants_in(opened) == {"a": 1}


def test_a_large_truncated_file_is_refused(saved, every_file_is_large):
    with pytest.raises(LogError, match="truncated"):
        open_log(saved("case,activity,time\n1,a,2024-01-01\n1,b"))
    with pytest.raises(LogError, match="truncated"):
        open_log(saved(b"PAR1 and no more"))


@pytest.mark.parametrize(
    ("column", "steps"),
    [
        (LIFECYCLE, ("schedule", "assign", "complete")),
        ("lifecycle:state", ("Open.NotRunning.Ready", "Open.Running", "Closed.Completed")),
    ],
)
def test_the_steps_of_one_activity_do_not_count_as_several(saved, column, steps):
    rows = [*(("a", step) for step in steps), ("b", steps[0]), ("b", steps[2])]
    text = "".join(f"1,{name},{time},{step}\n" for time, (name, step) in enumerate(rows))
    path = saved(f"case:concept:name,concept:name,time:timestamp,{column}\n{text}")
    with pytest.warns(BonitaWarning, match="neither start nor complete"):
        assert variants_in(open_log(path)) == {"a b": 1}
    for frame in read_log(path), pd.read_csv(path):
        with pytest.warns(BonitaWarning, match="Pass lifecycle_key="):
            assert counted(frame) == {"a a a b b": 1}


def as_text(date_format):
    return lambda events: csv_of(events, date_format=date_format)


@pytest.mark.parametrize(
    "zone",
    ["Asia/Tokyo", "Europe/Berlin", "Europe/London", "America/Chicago", "Australia/Adelaide"],
)
@pytest.mark.parametrize(
    "write",
    [
        as_text("%Y-%m-%dT%H:%M:%S%z"),
        as_text("%d.%m.%Y %H:%M %Z"),
        as_text("%a %b %d %H:%M:%S %Z %Y"),
        lambda events: xes_from(events, {"concept:name": "activity"}),
        mxml_of,
        lambda events: table_of(events).to_parquet(),
    ],
    ids=["offsets", "names", "names inside", "xes", "mxml", "parquet"],
)
def test_times_stay_as_the_clocks_of_the_file_showed_them(saved, write, zone):
    events = simulate()
    events["time"] = events.time.dt.tz_convert(zone)
    path = saved(write(events))
    with warnings.catch_warnings(action="ignore", category=BonitaWarning):
        opened, frame = open_log(path, lazy=False).log, read_log(path)
    assert list(map(str, opened[TIMESTAMP])) == list(map(str, events.time))
    assert str(frame[TIMESTAMP].dt.tz) == "UTC"
    shown = timeline_of(frame, Keys()).times_of(np.arange(len(frame)))
    assert list(map(str, shown)) == list(map(str, events.time))


def test_offsets_of_no_one_place_give_the_commonest(saved):
    rows = (f"1,a,2024-01-01T1{n}:00{offset}\n" for n, offset in enumerate(["+09", "+09", "-03"]))
    times = open_log(saved("case,activity,time\n" + "".join(rows)), lazy=False).log[TIMESTAMP]
    assert times.dt.strftime("%H%z").tolist() == ["10+0900", "11+0900", "00+0900"]


def test_a_file_with_empty_traces_keeps_its_zone_and_its_attributes(saved):
    event = ("a", "2024-04-01T08:00:00+09:00", '<string key="org:resource" value="Aoi"/>')
    (event,) = open_log(saved(xes_of([("1", [event]), ("2", [])])), lazy=False).log[0]
    assert (event[TIMESTAMP].hour, event["org:resource"]) == (8, "Aoi")


def test_reading_a_usual_file_imports_nothing_heavy(saved):
    program = (
        "import sys; from pm4py_bonita.logs.opening import open_log; open_log(sys.argv[1]);"
        "print({'pm4py', 'openpyxl', 'polars', 'numba'} & set(sys.modules))"
    )
    path = saved(csv_of(simulate(), date_format="%d %b %Y %H:%M +01:00"))
    output = subprocess.check_output([sys.executable, "-c", program, path], text=True)
    assert output.strip() == "set()"
