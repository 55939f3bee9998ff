"""The zone in which a file writes its times, so that days and hours can be shown as it has them."""

from __future__ import annotations

from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from pm4py_bonita.logs.tables.dates import written_zones
from pm4py_bonita.logs.tables.times import DateOptions, rough_seconds
from pm4py_bonita.logs.tables.zones import KNOWN_YEARS, offsets_of

ZONE_SAMPLE = 1_000
ZONE_ATTRIBUTE = "time_zone"  # under this key of `attrs`, a frame in UTC may name its file's zone
# Many places share their rules for summer time. These are the names by which people know them.
_WELL_KNOWN = (
    *("CET", "WET", "EET", "EST5EDT", "CST6CDT", "MST7MDT", "PST8PDT"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Sao_Paulo", "America/Santiago"),
)


def in_zone(times: pd.Series, zone: tzinfo | str) -> pd.Series:
    """Times at the very ends of the calendar stay in UTC, since a zone could take them past it."""
    fits = not times.count() or 1 < times.min().year <= times.max().year < 9999
    return times.dt.tz_convert(zone) if fits else times


def name_of(zone: tzinfo) -> str:
    """As text that pandas takes, since it saves `attrs` as JSON.

    >>> name_of(ZoneInfo("CET")), name_of(timezone(timedelta(hours=-3.5))), name_of(UTC)
    ('CET', 'UTC-03:30', 'UTC')
    """
    offset = zone.utcoffset(None)
    return str(zone if offset is None else timezone(offset))


def own_zone(written: pd.Series, options: DateOptions) -> tzinfo:
    """The zone that a sample of times names, or one that has all their offsets.

    Failing that, the commonest offset. Times without an offset are in UTC.
    """
    written = written.dropna()
    if not len(written) or pd.api.types.infer_dtype(written.astype(object)) != "string":
        return next((getattr(time, "tzinfo", None) for time in written), None) or UTC
    text = written.astype("string").str.strip()
    text = text[text.str.contains("[0-9]")]  # not the "NULL" of an activity that still runs
    zones = pd.Series(written_zones(text) if len(text) else [], dtype=object)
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
    def first_of(names: list[str]) -> ZoneInfo | None:
        local = (moments + offsets).tz_localize(None)
        for zone in map(ZoneInfo, names):
            if moments[0].astimezone(zone).utcoffset() == offsets[0] and np.array_equal(
                moments.tz_convert(zone).tz_localize(None), local
            ):
                return zone
        return None

    return first_of([*_WELL_KNOWN]) or first_of(sorted(available_timezones() - {"localtime"}))
