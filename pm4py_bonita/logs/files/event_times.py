"""Converts the time columns of a file to UTC, and detects the zone in which they were written.

Reports use that zone, so that they show days and hours as the file has them.
"""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.guessing.columns import KeyColumns
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.calendar_words import KNOWN_YEARS, offsets_of, zone_names
from pm4py_bonita.logs.tables.dates import zone_of_each
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.logs.tables.times import (
    DateOptions,
    as_datetimes,
    checked_ends,
    parse_times,
    rough_seconds,
)
from pm4py_bonita.phrases import counted, quoted

_GAP = 3_653  # days without an event that part a placeholder from the log: ten years

ZONE_SAMPLE = 1_000
ZONE_ATTRIBUTE = "time_zone"  # under this key of `attrs`, a frame in UTC may name its file's zone
# Many places share their rules for summer time. These are the names by which people know them.
_WELL_KNOWN = (
    *("CET", "WET", "EET", "EST5EDT", "CST6CDT", "MST7MDT", "PST8PDT"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Sao_Paulo", "America/Santiago"),
)


def event_times(
    frame: pd.DataFrame, found: Keys, columns: KeyColumns, case: Integers, options: ReadOptions
) -> dict[str, pd.Series]:
    """The end and the start under pm4py's names, as far as the file has them."""
    if found.timestamp_key is None:
        return {}
    try:
        times = _moments(frame, found, case, options)
    except LogError as error:
        if options.start_timestamp_key or not found.start_timestamp_key:
            raise
        # Nobody asked for these start times, so they must not stand in the way of the rest.
        times = _moments(frame, replace(found, start_timestamp_key=None), case, options)
        warn(f"Column {quoted(found.start_timestamp_key)} gives no start times. {error}")
    start, end = columns.start, columns.end
    if START_TIMESTAMP in times and start and end and end.clock and start.name == end.name:
        # Two clocks beside one date: an end before its start lies on the next day.
        overnight = times[TIMESTAMP] < times[START_TIMESTAMP]
        times[TIMESTAMP] = times[TIMESTAMP].mask(overnight, times[TIMESTAMP] + pd.Timedelta(days=1))
    return times


def moved(times: dict[str, pd.Series], source: Integers) -> dict[str, pd.Series]:
    """Each row ends when its `source` does. One that took no time still takes none."""
    ends = times[TIMESTAMP]
    new_ends = ends.take(source).set_axis(ends.index)
    return {name: column.mask(column == ends, new_ends.array) for name, column in times.items()}


def _moments(
    frame: pd.DataFrame, found: Keys, case: Integers, options: ReadOptions
) -> dict[str, pd.Series]:
    written = [frame[name] for name in (found.timestamp_key, found.start_timestamp_key) if name]
    try:
        parsed = parse_times(written, case, options.dates)
    except LogError:
        ends = written[0]
        if len(written) == 1 or pd.api.types.infer_dtype(ends) != "string":
            raise
        # An activity that still runs may have a word such as "NULL" or "open" for its end.
        ends = ends.where(ends.str.contains(r"\d", na=False))
        parsed = parse_times([ends, written[1]], case, options.dates)
    parsed[0] = checked_ends(*parsed)
    moments = as_datetimes(parsed, options.date_format)
    for column, cells in zip(moments, written, strict=True):
        _warn_of_placeholders(column, cells)
    return dict(zip((TIMESTAMP, START_TIMESTAMP), moments, strict=False))


def far_days(days: Integers) -> Mask:
    """Which of these days lie far from the stretch of time that has the most distinct ones."""
    if not len(days) or days.max() - days.min() <= _GAP:
        return np.zeros(len(days), dtype=bool)
    distinct = np.sort(pd.unique(days))
    stretch = np.concatenate([[0], np.cumsum(np.diff(distinct) > _GAP)])
    today = np.datetime64("today").astype(np.int64)
    main = max(
        (distinct[stretch == number] for number in range(stretch[-1] + 1)),
        key=lambda found: (len(found), -abs(found[0] - today)),
    )
    return np.asarray((days < main[0]) | (days > main[-1]))


def _warn_of_placeholders(moments: pd.Series, written: pd.Series) -> None:
    """Systems write dates such as 1900-01-01 and 9999-12-31 where they know no time."""
    if not moments.count() or moments.max().year - moments.min().year < _GAP // 366:
        return  # the usual case, told without a pass over the days
    values = moments.dt.tz_localize(None).to_numpy()
    known = np.flatnonzero(~np.isnat(values)) if moments.hasnans else slice(None)
    days = values[known].astype("datetime64[D]")
    far = far_days(days.astype(np.int64))
    if far.any():
        row = int(np.arange(len(values))[known][far.argmax()])
        dates = [str(day) for day in np.unique(days[far])]
        more = " and more" if len(dates) > 3 else ""
        warn(
            f"Column {quoted(written.name)} has {counted(far.sum(), 'time')} far from all "
            f"others, on {', '.join(dates[:3])}{more}, the first at "
            f"{place(written, row)}: {quoted(written.iloc[row])}. If they are placeholders for an "
            "unknown time, these events stand at the wrong place in their case, and times of "
            "waiting and work are wrong. Correct them, or remove those rows."
        )


def in_zone(times: pd.Series, zone: tzinfo | str) -> pd.Series:
    """Times at the very ends of the calendar stay in UTC, since a zone could take them past it."""
    fits = not times.count() or 1 < times.min().year <= times.max().year < 9999
    return times.dt.tz_convert(zone) if fits else times


def zone_name(zone: tzinfo) -> str:
    """As text that pandas takes, since it saves `attrs` as JSON.

    >>> zone_name(ZoneInfo("CET")), zone_name(timezone(timedelta(hours=-3.5))), zone_name(UTC)
    ('CET', 'UTC-03:30', 'UTC')
    """
    offset = zone.utcoffset(None)
    return str(zone if offset is None else timezone(offset))


def written_zone(written: pd.Series, options: DateOptions) -> tzinfo:
    """The zone that a sample of times names, or one that has all their offsets.

    Failing that, the commonest offset. Times without an offset are in UTC.
    """
    written = written.dropna()
    if not len(written) or pd.api.types.infer_dtype(written.astype(object)) != "string":
        return next((getattr(time, "tzinfo", None) for time in written), None) or UTC
    text = written.astype("string").str.strip()
    text = text[text.str.contains("[0-9]")]  # not the "NULL" of an activity that still runs
    zones = pd.Series(zone_of_each(text) if len(text) else [], dtype=object)
    if not zones.dropna().astype(bool).any():
        return UTC
    usual = zones.value_counts().index[0]
    if "/" in str(usual):
        return ZoneInfo(usual)
    seconds = rough_seconds(text, options)
    if seconds is None:
        return UTC
    moments = pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz=UTC)
    meanings = offsets_of([z for z in zones.unique() if isinstance(z, str)], moments.year)
    offsets = pd.to_timedelta(
        pd.Index([meanings.get(z) if isinstance(z, str) else z for z in zones])
    )
    known = offsets.notna() & moments.year.isin(range(*KNOWN_YEARS))
    if not known.any():
        return UTC
    moments, offsets = moments[known], offsets[known]
    if offsets.nunique() > 1 and (zone := _zone_with(offsets, moments)):
        return zone
    return timezone(timedelta(seconds=offsets.value_counts().index[0].total_seconds()))


def _zone_with(offsets: pd.TimedeltaIndex, moments: pd.DatetimeIndex) -> ZoneInfo | None:
    local = (moments + offsets).tz_localize(None)

    def fits(zone: ZoneInfo) -> bool:
        fits_first = moments[0].astimezone(zone).utcoffset() == offsets[0]  # a cheap test first
        return fits_first and np.array_equal(moments.tz_convert(zone).tz_localize(None), local)

    return next(filter(fits, map(ZoneInfo, (*_WELL_KNOWN, *sorted(zone_names())))), None)
