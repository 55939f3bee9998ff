"""Dates written as text. One format holds for a whole column, never value by value."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs.messages import place
from pm4py_bonita.phrases import counted, quoted

Readings = dict[str, pd.Series]  # each way to read a whole column, by the order of its fields

DAY_FIRST, MONTH_FIRST, YEAR_FIRST, CERTAIN = "day first", "month first", "year first", "certain"

# What the engines read by themselves: each format as Polars names it, and the text that fits.
_DAY, _ZONE = r"^\d{4}-\d\d-\d\d", r"(?:Z|[+-]\d\d(?::?\d\d)?)"
_SECOND = _DAY + r"[T ]\d\d:\d\d:\d\d(?:\.\d{1,6}0{0,3})?"  # no finer than a microsecond
ISO_FORMATS = {
    "%Y-%m-%dT%H:%M:%S%.f%#z": f"{_SECOND}{_ZONE}$",
    "%Y-%m-%dT%H:%M:%S%.f": f"{_SECOND}$",
    "%Y-%m-%dT%H:%M": _DAY + r"[T ]\d\d:\d\d$",
    "%Y-%m-%d": f"{_DAY}$",
}

_MOMENT = (
    r"(?i)^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?(?P<date>.+?)"
    r"(?:(?:T|,?\s+(?:at\s+)?)(?P<hour>\d{1,2})[:.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?\s*(?P<half>[ap]\.?m\.?)?"
    r"\s*(?P<zone>Z|UTC|GMT)?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?)?$"
)
_WORDS = ("now", "today")  # pandas reads these under any format, as the time of the call
_THREE_FIELDS = re.compile(r"(\d+|[^\W\d]+)(\W+)(\d+|[^\W\d]+)(\W+)(\d+)(\.?)")


def read_dates(text: pd.Series, date_format: str | None, advice: str) -> Readings:
    """Every reading that fits all of `text`, in UTC. `advice` says how to name a format."""
    if date_format is not None:
        return {CERTAIN: _in_format(text, date_format, advice)}
    array = pa.array(text)
    earliest, latest = pc.min_max(array).as_py().values()
    unit = "ns" if earliest > "17" and latest < "22" else "us"  # other centuries overflow
    for zone in ("UTC", None):
        with suppress(pa.ArrowInvalid):  # the quick way, for strict ISO 8601
            pc.cast(array[:10], pa.timestamp(unit, zone))  # a cast fails only at its end
            moments = pc.cast(array, pa.timestamp(unit, zone)).cast(pa.timestamp(unit, "UTC"))
            return {CERTAIN: moments.to_pandas().set_axis(text.index)}
    spaced = pc.replace_substring_regex(array, r"\p{Zs}+", " ")
    with_colons = pc.replace_substring_regex(spaced, r"T(\d\d)(\d\d)(\d\d)", r"T\1:\2:\3")
    parts = pc.extract_regex(with_colons, _MOMENT)
    clock = _since_midnight(parts, text, advice)
    codes, dates = pd.factorize(pc.struct_field(parts, "date").to_pandas())
    readings = _read_days(dates)
    fitting = {order: days for order, days in readings.items() if not days.hasnans}
    if not fitting:
        misfits = [np.asarray(days.isna())[codes] for days in readings.values()]
        raise unreadable(text, min(misfits, key=np.count_nonzero), advice)
    return {
        order: pd.Series(days[codes] + clock, index=text.index) for order, days in fitting.items()
    }


def iso_format_of(text: str) -> str | None:
    return next((name for name, pattern in ISO_FORMATS.items() if re.match(pattern, text)), None)


def unreadable(text: pd.Series, bad: np.ndarray, advice: str) -> LogError:
    first = int(bad.argmax())
    return LogError(
        f"Column {quoted(text.name)} has {counted(int(bad.sum()), 'value')} that cannot be read "
        f"as a time in one format for the whole column, the first at {place(text, first)}: "
        f"{quoted(text.iloc[first])}. Correct the values, or {advice}."
    )


def warn_of_mixed_zones(column: pd.Series, zoned: np.ndarray) -> None:
    if zoned.any() and not zoned.all():
        warn(
            f"Column {quoted(column.name)} has times with an offset from UTC and "
            f"{counted(int((~zoned).sum()), 'time')} without, the first at "
            f"{place(column, int(zoned.argmin()))}. Those are taken as UTC; "
            "add their offset if that is wrong."
        )


def _in_format(text: pd.Series, date_format: str, advice: str) -> pd.Series:
    try:
        if "%" not in date_format:
            raise ValueError("it has no field")
        known = text.where(~text.isin(_WORDS))
        moments = pd.to_datetime(known, format=date_format, utc=True, errors="coerce")
    except (ValueError, re.error) as error:
        raise OptionError(
            f"date_format {date_format!r} is not a format like '%d/%m/%Y %H:%M': {error}"
        ) from error
    if moments.hasnans:
        raise unreadable(text, moments.isna().to_numpy(), advice)
    return moments


def _since_midnight(parts: pa.Array, text: pd.Series, advice: str) -> pd.TimedeltaIndex:
    """The time of day less the offset. Exports often drop seconds, or a midnight, that are zero."""

    def field(name: str) -> pa.Array:
        return pc.struct_field(parts, name).fill_null("")

    def number(name: str) -> np.ndarray:
        return np.asarray(pc.utf8_lpad(field(name), 1, "0").cast(pa.int64()))

    def starts(name: str, letters: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(field(name), f"(?i)^[{letters}]"))

    hour, minute, second = number("hour"), number("minute"), number("second")
    twelve_hours = starts("half", "ap")
    bad = (hour > np.where(twelve_hours, 12, 24)) | (minute > 59) | (second > 60)
    bad |= (number("hours") > 23) | np.asarray(parts.is_null())
    if bad.any():
        raise unreadable(text, bad, advice)
    warn_of_mixed_zones(text, starts("zone", "zug") | starts("sign", "+-"))
    hour = np.where(twelve_hours, hour % 12 + 12 * starts("half", "p"), hour)
    offset = np.where(starts("sign", "-"), -1, 1) * (number("hours") * 60 + number("minutes"))
    nine_digits = pc.utf8_slice_codeunits(pc.utf8_rpad(field("fraction"), 9, "0"), 0, 9)
    seconds = (hour * 60 + minute - offset) * 60 + second
    nanoseconds = seconds * 10**9 + np.asarray(nine_digits.cast(pa.int64()))
    if not (nanoseconds % 1000).any():  # microseconds reach the year 9999, nanoseconds only 2262
        return pd.TimedeltaIndex((nanoseconds // 1000).astype("timedelta64[us]"))
    return pd.TimedeltaIndex(nanoseconds.astype("timedelta64[ns]"))


def _read_days(dates: pd.Index) -> dict[str, pd.DatetimeIndex]:
    """The dates in each format that the first suggests, with NaT where one does not fit."""
    # A month's name is cut to three letters, so that "May" fits with "June" and with "Jun".
    dates = dates.str.replace(r"([A-Za-z]{3})[A-Za-z]*\.?", r"\1", regex=True)
    known = dates.where(~dates.isin(_WORDS), "")
    days = {
        order: pd.to_datetime(known, format=pattern, utc=True, errors="coerce")
        for order, pattern in _formats(dates[0]).items()
    }
    if YEAR_FIRST in days and len(days) > 1:
        # Nearly any 15/01/24 also reads as 2015-01-24, but that scatters a log over decades.
        spans = {order: d.max() - d.min() for order, d in days.items() if not d.hasnans}
        others = [span for order, span in spans.items() if order != YEAR_FIRST]
        if others and YEAR_FIRST in spans and spans[YEAR_FIRST] >= min(others):
            del days[YEAR_FIRST]
    return days


def _formats(date: str) -> dict[str, str]:
    fields = _THREE_FIELDS.fullmatch(date.replace("%", ""))
    if fields is None:
        return {CERTAIN: "%Y%m%d" if len(date) == 8 else "%Y-%m-%d"}
    first, gap, second, next_gap, third, end = fields.groups()
    year = "%Y" if len(third) == 4 else "%y"

    def pattern(*codes: str) -> str:
        return f"{codes[0]}{gap}{codes[1]}{next_gap}{codes[2]}{end}"

    if first.isalpha():
        return {CERTAIN: pattern("%b", "%d", year)}
    if len(first) == 4:
        return {CERTAIN: pattern("%Y", "%b" if second.isalpha() else "%m", "%d")}
    if second.isalpha():
        return {CERTAIN: pattern("%d", "%b", year)}
    orders = {DAY_FIRST: pattern("%d", "%m", year), MONTH_FIRST: pattern("%m", "%d", year)}
    return orders | ({YEAR_FIRST: pattern("%y", "%m", "%d")} if year == "%y" else {})
