"""The timeline gives times and case ids back as the log has them."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.timeline import timeline_of

NAIVE = pd.Series(pd.date_range("2024-04-01 01:00:00.000000001", periods=4, freq="h"))
TOKYO = NAIVE.dt.floor("s").dt.tz_localize("Asia/Tokyo")
NUMBERS = pd.Series([0, 10, 20, 30])
SPANS = [timedelta(hours=n) for n in range(4)]


def log_at(times):
    columns = {"case:concept:name": [7, 3, 7, 3], "concept:name": list("aabb")}
    return pd.DataFrame(columns | {"time:timestamp": times}).set_axis([9, 8, 7, 6])


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (NAIVE, NAIVE),
        (TOKYO, TOKYO),
        (TOKYO.astype(object), TOKYO),
        (TOKYO.astype(str), TOKYO),
        (TOKYO.dt.strftime("%Y-%m-%dT%H:%M:%SZ"), NAIVE.dt.floor("s").dt.tz_localize("UTC")),
        (TOKYO.dt.strftime("%Y-%m-%d %H:%M"), NAIVE.dt.floor("s")),
        (TOKYO.dt.strftime("%Y%m%d%H%M").astype(int), NAIVE.dt.floor("s")),
        (TOKYO.dt.strftime("%d %b %Y, %I:%M %p"), NAIVE.dt.floor("s")),
        (TOKYO.dt.strftime("%Y%m%d%H%M"), NAIVE.dt.floor("s")),
        (TOKYO.dt.strftime("%Y-%m-%d %H:%M Asia/Tokyo"), TOKYO),
        (NUMBERS, NUMBERS),
        (NUMBERS.astype(str), NUMBERS),
        (NUMBERS / 4, NUMBERS / 4),
        (pd.Series(SPANS, dtype=object), pd.Series(SPANS)),
    ],
)
def test_times_keep_their_zone_and_type(written, expected):
    times = timeline_of(log_at(written), Keys()).times_of(np.array([1, 2]))
    assert list(map(str, times)) == list(map(str, expected[[2, 1]]))
    assert list(times.index) == [0, 1]


@pytest.mark.parametrize("as_written", [str, datetime.fromisoformat])
def test_summer_and_winter_time_each_keep_their_offset(as_written):
    texts = [
        f"2024-0{month}-01 09:00:00+0{offset}:00" for month, offset in ("11", "21", "31", "72")
    ]
    written = pd.Series(list(map(as_written, texts)), dtype=object)
    assert sorted(map(str, timeline_of(log_at(written), Keys()).times_of(np.arange(4)))) == texts


def test_case_ids_keep_their_type():
    timeline = timeline_of(log_at(NAIVE).drop(columns="time:timestamp"), Keys())
    assert timeline.case_keys.tolist() == [7, 3]
    assert timeline.case_ids == ("7", "3")
    assert timeline.times_of(np.array([0])) is None
