"""Parses time columns of any type to datetimes or numbers, and settles if the day comes first."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from pm4py_bonita.errors import BonitaWarning, LogError, OptionError, warn
from pm4py_bonita.logs.messages import first_at, place
from pm4py_bonita.logs.tables import dates
from pm4py_bonita.logs.tables.clocks import are_clocks, may_be_clocks, no_dates
from pm4py_bonita.logs.tables.dates import CERTAIN, DAY_FIRST, MONTH_FIRST, Readings
from pm4py_bonita.logs.tables.labels import Integers, Numbers, refuse_missing, text_of
from pm4py_bonita.phrases import counted, quoted

_NUMBER = r"[+-]?(?:\d+[.,]?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
UNIT_OF_TICKS = {ticks: unit for unit, ticks in _TICKS_PER_SECOND.items()}
_UNITS = (*_TICKS_PER_SECOND, "excel")
_EXCEL_1970 = 25_569  # a spreadsheet's number for 1 January 1970
_COMPACT = {8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
YEAR_LAST = r"[0-3]?\d[0-3]\d(?:19|20)\d\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?"  # 310120241405
_WRAPPED = {  # forms that hold a more usual one
    r"^/Date\((-?\d+)(?:[+-]\d{4})?\)/$": r"\1",  # .NET's JSON
    r"^((?:19|20)\d\d[01]\d[0-3]\d)(\d{6})(\d{3}|\d{6})$": r"\1T\2.\3",
}
_SAMPLE = 200


@dataclass(frozen=True)
class DateOptions:
    """What the user said about dates in text, and how a message tells them to say more."""

    date_format: str | None = None
    day_first: bool | None = None
    format_advice: str = "convert the column with pd.to_datetime(..., format=...)"
    order_advice: str = (
        "convert the column with pd.to_datetime(..., dayfirst=...), "
        "or read the file with read_log(..., day_first=...)"
    )
    clock_advice: str = "add the dates, or take the rows as they stand with timestamp_key=None"

    @property
    def has_pattern(self) -> bool:
        """Whether `date_format` is a `strptime` pattern, and not the unit of numbers."""
        return self.date_format not in (None, *_UNITS)


def parse_times(
    columns: Sequence[pd.Series], case: Integers, options: DateOptions
) -> list[pd.Series]:
    """The columns as datetimes or numbers, missing where they were missing or blank.

    They are read together: where one shows that the day comes first, that holds for all.
    """
    readings = [_readings(column, options) for column in columns]
    doubtful = [index for index, found in enumerate(readings) if CERTAIN not in found]
    if not doubtful:
        return [found[CERTAIN] for found in readings]
    column = columns[doubtful[0]]
    orders = [o for o in readings[doubtful[0]] if all(o in readings[i] for i in doubtful)]
    if options.day_first is not None:
        orders = [o for o in orders if o == (DAY_FIRST if options.day_first else MONTH_FIRST)]
    if not orders:
        raise LogError(
            f"The dates in {' and '.join(quoted(columns[i].name) for i in doubtful)} do not all "
            + ("have day and month in one order" if options.day_first is None else "fit day_first")
            + f". Correct them, or {options.format_advice}."
        )
    choices = {o: [found[o if o in found else CERTAIN] for found in readings] for o in orders}
    return _choose(choices, column, case, options)


def rough_seconds(column: pd.Series, options: DateOptions) -> Numbers | None:
    """The likeliest reading in seconds, for guessing: it never warns, and is None if it fails."""
    try:
        with warnings.catch_warnings(action="ignore", category=BonitaWarning):
            readings = _readings(column, options).values()
            likeliest = min(readings, key=lambda times: times.max() - times.min())
            (ticks,), ticks_per_second = ticks_of([likeliest]) if likeliest.count() else ([0], 1)
    except LogError:
        return None
    return np.where(likeliest.isna(), np.nan, np.divide(ticks, ticks_per_second))


def checked_ends(ends: pd.Series, starts: pd.Series | None = None) -> pd.Series:
    """Parsed times of completion, none of them missing or infinite."""
    if starts is not None:
        ends = _end_running_activities(ends, starts)
    refuse_missing(ends, ends.isna().to_numpy())
    if ends.dtype.kind == "f":
        refuse_missing(ends, np.isinf(ends.to_numpy()))
    return ends


def _end_running_activities(ends: pd.Series, starts: pd.Series) -> pd.Series:
    """An activity that has begun and not ended takes no time, as a lone start row does."""
    running = (ends.isna() & starts.notna()).to_numpy()
    if not running.any():
        return ends
    warn(
        f"Column {quoted(ends.name)} has no time for "
        f"{counted(running.sum(), 'activity', 'activities')} with a start, "
        f"{first_at(ends, running)}. They are taken as still running: each stands at its start, "
        "and takes no time."
    )
    if not ends.count():
        return pd.Series(starts, name=ends.name)
    ticks_of([ends, starts])  # refuses dates beside numbers
    if ends.dtype.kind == "M":
        ends, starts = _in_utc(ends, "s"), _in_utc(starts, "s")
    return ends.mask(running, starts.array)


def as_datetimes(columns: Sequence[pd.Series], date_format: str | None) -> list[pd.Series]:
    """Parsed columns in UTC. Numbers count from 1970 in the unit that `date_format` may name."""
    unit = date_format if date_format in _UNITS else None
    if unit is not None and columns[0].dtype.kind not in "iuf":
        raise OptionError(
            f"date_format {unit!r} is for numbers, and column {quoted(columns[0].name)} has dates."
        )
    ticks_of([column for column in columns if column.count()])  # refuses dates beside numbers
    if columns[0].dtype.kind in "iuf":
        unit = unit or _guess_unit(columns[0])
    return [_in_utc(column, unit or "s") for column in columns]


def ticks_of(columns: Sequence[pd.Series]) -> tuple[list[Numbers], float]:
    """Parsed columns as ticks, which are plain numbers in one unit; and the ticks in a second."""
    kinds = {"number" if column.dtype.kind in "iuf" else column.dtype.kind for column in columns}
    if len(kinds) > 1:
        names = " and ".join(quoted(column.name) for column in columns)
        raise LogError(f"Columns {names} must both hold dates, or both hold numbers.")
    if kinds == {"number"}:
        numbers = [column.to_numpy() for column in columns]
        return numbers, ticks_per_second(numbers[0])
    unit = max((column.dt.unit for column in columns), key=_TICKS_PER_SECOND.__getitem__)
    try:
        alike = [c if c.dt.unit == unit else c.dt.as_unit(unit) for c in columns]
    except pd.errors.OutOfBoundsDatetime:  # nanoseconds do not reach a year such as 9999
        unit = "us"
        alike = [column.dt.as_unit(unit) for column in columns]
    return [np.asarray(column.array.view(np.int64)) for column in alike], _TICKS_PER_SECOND[unit]


def ticks_per_second(numbers: Numbers) -> int:
    """Numbers are seconds, unless as seconds since 1970 they would lie past the year 5000."""
    largest = abs(float(np.nanmax(numbers)))
    return next((ticks for ticks in (1, 10**3, 10**6) if largest < 1e11 * ticks), 10**9)


def _guess_unit(numbers: pd.Series) -> str:
    if numbers.between(30_000, 60_000).all():
        warn(
            f"The numbers in column {quoted(numbers.name)} were read as a spreadsheet's dates. "
            "If they are seconds, set date_format to 's'; to confirm, set it to 'excel'."
        )
        return "excel"
    _warn_of_short_years(numbers)
    return UNIT_OF_TICKS[ticks_per_second(numbers.to_numpy())]


def _warn_of_short_years(numbers: pd.Series) -> None:
    """3101241405 is a time in seconds, and also five past two on 31 January 2024."""
    sample = numbers.iloc[:: len(numbers) // _SAMPLE + 1].drop_duplicates()
    # Of true seconds at most one in four looks like a date, so ten hardly do by chance.
    if len(sample) < 10 or sample.dtype.kind == "f" or not sample.between(1e8, 1e12).all():
        return
    digits = 10 if sample.max() < 1e10 else 12
    text = sample.astype(str).str.zfill(digits)
    for day in ("%d%m%y", "%m%d%y", "%y%m%d"):
        pattern = day + "%H%M%S"[: digits - 6]
        if not pd.to_datetime(text, format=pattern, errors="coerce").hasnans:
            warn(
                f"The numbers in column {quoted(numbers.name)} were read as a time since 1970, but "
                f"all look like dates. If they are, set date_format, such as {pattern!r}."
            )
            return


def _in_utc(column: pd.Series, unit: str) -> pd.Series:
    """In microseconds, unless that would lose something."""
    try:
        if column.dtype.kind == "m":
            column = column + pd.Timestamp(0)
        elif column.dtype.kind != "M" and unit == "excel":
            milliseconds = ((column.astype(float) - _EXCEL_1970) * 86_400_000).round()
            column = pd.to_datetime(milliseconds, unit="ms")
        elif column.dtype.kind != "M":
            column = pd.to_datetime(column, unit=unit)  # type: ignore[call-overload]
    except (ValueError, OverflowError) as error:
        raise LogError(
            f"The numbers in column {quoted(column.name)} are too large to be times in {unit!r}. "
            "Name their unit with date_format, or another column with timestamp_key."
        ) from error
    moments: pd.Series = (
        column.dt.tz_convert("UTC") if column.dt.tz else column.dt.tz_localize("UTC")
    )
    rounded = moments.dt.as_unit("us")
    return moments if moments.dt.unit == "ns" and (rounded < moments).any() else rounded


def _choose(
    choices: dict[str, list[pd.Series]], column: pd.Series, case: Integers, options: DateOptions
) -> list[pd.Series]:
    """One of several readings, provided that they all put the events in the same order."""
    ticks = {order: np.concatenate(ticks_of(parsed)[0]) for order, parsed in choices.items()}
    # The wrong reading turns days into months, and so stretches the log.
    best = min(choices, key=lambda order: choices[order][0].max() - choices[order][0].min())
    rivals = [order for order in choices if not np.array_equal(ticks[order], ticks[best])]
    if not rivals:
        return choices[best]
    row = int((ticks[rivals[0]] != ticks[best]).argmax()) % len(column)
    doubt = (
        f"The dates in column {quoted(column.name)} can be read {' or '.join(choices)}, "
        f"such as {quoted(column.iloc[row])} at {place(column, row)}"
    )
    cases = np.tile(case, len(choices[best]))
    sequence = np.lexsort((ticks[best], cases))
    if any(not np.array_equal(np.lexsort((ticks[order], cases)), sequence) for order in rivals):
        raise LogError(
            f"{doubt}, and the order of events depends on it. To settle it, {options.order_advice}."
        )
    warn(
        f"{doubt}. They were read {best}; the order of events is the same either way. "
        f"To settle it, {options.order_advice}."
    )
    return choices[best]


def _readings(column: pd.Series, options: DateOptions) -> Readings:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    elif isinstance(column.dtype, pd.ArrowDtype):
        plain = pa.array(column).to_pandas().array
        return _readings(pd.Series(plain, column.index, name=column.name), options)
    if column.dtype.kind in "Mm":
        return {CERTAIN: column}
    if column.dtype.kind in "iuf" and not options.has_pattern:
        return _read_numbers(column, options)
    if isinstance(column.dtype, pd.PeriodDtype):
        return {CERTAIN: column.dt.to_timestamp()}
    held = pd.api.types.infer_dtype(column, skipna=True)
    if held in ("datetime", "datetime64", "date"):
        return {CERTAIN: _from_objects(column)}
    if held == "timedelta":
        return {CERTAIN: pd.to_timedelta(column)}
    if held == "bytes":
        column = column.map(text_of, na_action="ignore")
    text = column.astype("string[pyarrow]").str.strip()
    present = (text.fillna("") != "").to_numpy(dtype=bool)
    if not present.any():
        return {CERTAIN: pd.Series(np.nan, column.index, name=column.name)}
    source = np.where(present, present.cumsum() - 1, -1)
    return {
        order: pd.Series(values.array.take(source, allow_fill=True), column.index, name=column.name)
        for order, values in _read_text(text[present], options).items()
    }


def _from_objects(column: pd.Series) -> pd.Series:
    """Python's datetimes, which is how pandas and an EventLog hold times with mixed offsets."""
    present = column.dropna()
    try:
        present.to_numpy().min()
    except TypeError:  # times with an offset cannot be compared with times without
        zoned = np.array([getattr(moment, "tzinfo", None) is not None for moment in present])
        dates.warn_of_mixed_zones(present, zoned)
    return pd.to_datetime(column, utc=True)


def _read_text(text: pd.Series, options: DateOptions) -> Readings:
    sample = [] if options.date_format else text.iloc[:: len(text) // _SAMPLE + 1].tolist()
    if not are_clocks(sample):
        if not may_be_clocks(sample):
            return _read_dates_or_numbers(text, options)
        with suppress(LogError):
            if len(readings := _read_dates_or_numbers(text, options)) == 1:
                warn(no_dates(text, options.clock_advice, sure=False))
                return readings
    raise LogError(no_dates(text, options.clock_advice, sure=True))


def _read_dates_or_numbers(text: pd.Series, options: DateOptions) -> Readings:
    for form, usual in _WRAPPED.items():
        if not options.has_pattern and re.match(form, text.iloc[0]):
            text = text.str.replace(form, usual, regex=True)
    if options.has_pattern or not text.iloc[:100].str.fullmatch(_NUMBER).mean() > 0.5:
        return dates.read_dates(text, options.date_format, options.format_advice)
    bad = ~text.str.fullmatch(_NUMBER).to_numpy(dtype=bool)
    if not bad.any() and text.str.contains(",").any():
        # 1,5 has a decimal comma, but 1,500 beside 999 may as well be fifteen hundred.
        grouped = text.str.fullmatch(r"[1-9]\d{0,2},\d{3}").to_numpy(dtype=bool)
        if grouped.sum() == text.str.contains(",").sum():
            bad = grouped
        text = text if bad.any() else text.str.replace(",", ".")
    if bad.any():
        raise dates.unreadable(text, bad, options.format_advice)
    whole = text.str.fullmatch(r"-?[0-8]?\d{1,18}").all()
    return _read_numbers(text.astype("int64" if whole else "float64"), options)


def _read_numbers(numbers: pd.Series, options: DateOptions) -> Readings:
    """Numbers such as 20240131 or 310120241405 are dates, if every one of them is."""
    if options.date_format is not None or numbers.dtype.kind == "f":
        return {CERTAIN: numbers}
    return _with_year_first(numbers) or _with_year_last(numbers) or {CERTAIN: numbers}


def _with_year_first(numbers: pd.Series) -> Readings:
    first = next((t for t in map(str, numbers.iloc[:_SAMPLE]) if t.startswith(("19", "20"))), "")
    if len(first) not in _COMPACT:
        return {}
    text = numbers.astype(str)
    moments = pd.to_datetime(text, format=_COMPACT[len(first)], utc=True, errors="coerce")
    return {} if moments.hasnans or (text.str.len() != len(first)).any() else {CERTAIN: moments}


def _with_year_last(numbers: pd.Series) -> Readings:
    if not all(re.fullmatch(YEAR_LAST, str(number)) for number in numbers.iloc[:_SAMPLE]):
        return {}
    text = numbers.astype(str)
    text = text.mask(text.str.len() % 2 == 1, "0" + text)  # a number has no zero in front
    if text.str[:4].nunique() <= text.str[4:8].nunique():  # a counter changes at its end
        return {}
    with suppress(LogError):
        return dates.read_dates((text.str[:8] + " " + text.str[8:]).str.strip(), None, "")
    return {}
