import re
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from log_support import utc

from pm4py_bonita import read_log
from pm4py_bonita.errors import BonitaWarning, LogError
from pm4py_bonita.logs.keys import ACTIVITY, START_TIMESTAMP, TIMESTAMP
from pm4py_bonita.logs.tables.times import DateOptions, parse_times


@pytest.fixture
def read(saved):
    """Reads one case with an event at each time, and gives the times in the order of the file."""

    def read_times(*times, **options):
        rows = "".join(f"1;{number};{time}\n" for number, time in enumerate(times))
        frame = read_log(saved("case;activity;time\n" + rows), **options)
        return frame.sort_values(ACTIVITY)[TIMESTAMP].tolist()

    return read_times


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:05:00",
        "2024-01-31 14:05",
        "2024-01-31T19:35:00.000+05:30",
        "2024-01-31 09:05:00 -0500",
        "2024-01-31 15:05:00+01",
        "2024-01-31 14:05:00 UTC",
        "2024/01/31 14:05:00.000",
        "2024-1-31 14:05",
        "31/01/2024 14:05",
        "31.01.2024 14:05:00,000",
        "31.1.2024 14.05",
        "31-01-24 14:05",
        "1/31/2024 2:05 PM",
        "1/31/24, 2:05:00\u202fp.m.",
        "31 January 2024 14:05",
        "31-JAN-24 02.05.00.000000 PM",
        "Jan 31, 2024 at 2:05 pm",
        "Wed, 31 Jan 2024 14:05:00 GMT",
        "20240131140500",
        "20240131T140500Z",
        "20240131T1405",
        "31-01-2024:14.05",
        "2024-01-31-14.05.00.000000",
        "31JAN2024:14:05:00",
        "31/Jan/2024:15:05:00 +0100",
        "14:05 31.01.2024",
        "Wed Jan 31 15:05:00 CET 2024",
        "2024-01-31 06:05 Pacific Standard Time",
        "2024-01-31 23:05 Asia/Tokyo",
        "2024-01-31T15:05+01:00[Europe/Paris]",
        "31. Januar 2024 um 15:05 Uhr MEZ",
        "miércoles, 31 de enero de 2024, 14:05",
        "31 января 2024, 14:05",
        "2024年1月31日 14時05分",
        "/Date(1706709900000)/",
        "1706709900",
        "1706709900000",
        "1706709900000000000",
    ],
)
def test_usual_spellings_of_one_moment(read, text):
    assert read(text) == [utc("2024-01-31 14:05")]


@given(
    moments=st.lists(st.datetimes(datetime(1990, 1, 1), datetime(1999, 1, 1)), max_size=8),
    day=st.sampled_from(["%d.%m.%Y ", "%m/%d/%Y, ", "%Y/%m/%d-", "%d %B %Y ", "%a, %b %d %Y "]),
    clock=st.sampled_from(["%H:%M:%S.%f", "%I:%M:%S,%f %p", "%H.%M.%S.%f"]),
    pads=st.booleans(),
)
def test_what_strftime_writes_is_read_back(moments, day, clock, pads):
    moments = [datetime(1995, 1, 31, 14), *moments]  # the 31st settles day and month
    texts = [moment.strftime(day + clock) for moment in moments]
    texts = texts if pads else [re.sub(r"(?<![\d:.,])0(?=\d)", "", text) for text in texts]
    (found,) = parse_times([pd.Series(texts)], np.zeros(len(texts), int), DateOptions())
    assert found.tolist() == list(map(utc, moments))


def test_digits_with_the_year_last_are_dates_and_a_counter_is_not(read):
    assert read("310120241405", "10220240900") == [
        utc("2024-01-31 14:05"),
        utc("2024-02-01 09:00"),
    ]
    assert [time.year for time in read(10102001, 10102002)] == [1970, 1970]


def test_zone_names_order_the_hour_that_comes_twice(read):
    found = read("2024-10-27 02:50 CEST", "2024-10-27 02:10 CET")
    assert found == [utc("2024-10-27 00:50"), utc("2024-10-27 01:10")]


def test_a_zone_name_with_several_meanings_is_told(read):
    with pytest.warns(BonitaWarning, match="'IST'.*several meanings"):
        read("2024-01-31 14:05 IST")


def test_noon_and_midnight(read):
    found = read("1/31/2024 12:10 AM", "1/31/2024 12:10 PM", "2/1/2024")
    assert found == [utc("2024-01-31 00:10"), utc("2024-01-31 12:10"), utc("2024-02-01")]


def test_nanoseconds_and_far_years_are_kept(read):
    assert read("2024-01-31T00:00:00.000000001")[0].nanosecond == 1
    with pytest.warns(BonitaWarning, match="placeholders"):
        assert read("0001-01-01", "9999-12-31") == [utc("0001-01-01"), utc("9999-12-31")]


def test_one_late_value_settles_the_whole_column(read):
    assert read("01/02/2024", "13/02/2024")[0] == utc("2024-02-01")
    assert read("01/02/2024", "02/13/2024")[0] == utc("2024-01-02")


def test_the_start_column_settles_the_timestamp_too(saved):
    frame = read_log(saved("case,activity,start_timestamp,end\n1,a,13/01/2024,01/02/2024\n"))
    assert frame.loc[0, [START_TIMESTAMP, TIMESTAMP]].tolist() == [
        utc("2024-01-13"),
        utc("2024-02-01"),
    ]


def test_a_doubt_that_changes_the_order_is_refused_until_an_option_settles_it(read):
    times = ("01/02/2024", "02/01/2024")
    with pytest.raises(LogError, match=r"'01/02/2024' at line 2.*day_first"):
        read(*times)
    assert read(*times, day_first=True) == [utc("2024-02-01"), utc("2024-01-02")]
    assert read(*times, day_first=False) == [utc("2024-01-02"), utc("2024-02-01")]
    assert read(*times, date_format="%m/%d/%Y") == [utc("2024-01-02"), utc("2024-02-01")]


def test_a_doubt_that_leaves_the_order_alone_is_a_warning(read):
    with pytest.warns(BonitaWarning, match="were read month first.*day_first"):
        assert read("03/01/2024", "03/02/2024") == [utc("2024-03-01"), utc("2024-03-02")]
    assert read("01/01/2024", "02/02/2024") == [utc("2024-01-01"), utc("2024-02-02")]


def test_a_short_year_in_front_is_not_taken_for_a_day(read):
    with pytest.raises(LogError, match="day first or year first"):
        read("24/01/30", "24/02/01")


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (("13/01/2024", "01/13/2024"), {}),
        (("2024-01-13", "2024-02-30"), {}),
        (("2024-01-13 10:00", "2024-01-13 25:00"), {}),
        (("2024-01-13 10:00", "2024-01-13 10:00 XYZ"), {}),
        (("2024-01-13", "2024-01-1"), {"date_format": "%Y-%m-13"}),
        (("2024-01-13", "now"), {}),
        (("2024-01-13", "today"), {"date_format": "%Y-%m-%d"}),
        (("999", "1,500"), {}),
    ],
)
def test_a_value_that_breaks_the_format_is_named(read, times, options):
    with pytest.raises(LogError, match=f"line 3: '{times[1]}'.*date_format"):
        read(*times, **options)


def test_day_first_must_fit_the_dates(read):
    with pytest.raises(LogError, match="day_first"):
        read("01/13/2024", day_first=True)


def test_times_with_and_without_an_offset(read):
    with pytest.warns(BonitaWarning, match="1 time without, the first at line 3"):
        found = read("2024-01-01T10:00+05:00", "2024-01-01T06:00")
    assert found == [utc("2024-01-01 05:00"), utc("2024-01-01 06:00")]


def test_numbers_in_a_unit(read):
    assert read(1, 10, 2) == [utc(f"1970-01-01 00:00:{second:02}") for second in (1, 10, 2)]
    assert read(1500, date_format="ms") == [utc("1970-01-01 00:00:01.5")]
    assert read("45322,5", date_format="excel") == [utc("2024-01-31 12:00")]
    with pytest.warns(BonitaWarning, match="spreadsheet"):
        assert read(45322.5) == [utc("2024-01-31 12:00")]
    with pytest.raises(LogError, match="too large"):
        read("1e30")
