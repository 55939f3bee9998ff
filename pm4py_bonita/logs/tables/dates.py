"""Parses timestamps that are written as text. A format is chosen for a column, never for a row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs.messages import PLACES, first_at
from pm4py_bonita.logs.tables import calendar_words
from pm4py_bonita.logs.tables.calendar_words import ENGLISH, Language, language_of, words_of
from pm4py_bonita.logs.tables.clocks import CLOCK_MARK, CLOCK_PATTERNS, split_times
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

_PROBE = 50  # values that choose the pattern
_WORDS = ("now", "today")  # pandas reads these under any format, as the time of the call
_THREE_FIELDS = re.compile(r"(\d+)(\D+)(\d+)(\D+)(\d+)")


_OFFSET = re.compile(r"(?i)(?:^|\s|(?<=[ap]m)|z|gmt|utc)([+-])(\d\d?):?(\d\d)?(?![\d:/.-])")
_UTC = re.compile(r"(?i)(?<![a-z/])(?:z|utc|gmt|coordinated universal time)\b")
_ZONE_NAME = re.compile(r"[A-Z]\w+(?:/[A-Z][\w-]+)+|(?:[A-Z][a-z]+ )+Time|\b[A-Z]{2,5}\b")
_DATE = re.compile(r"\D*(\d{8}|\d{6}|\d+\D+\d+\D+\d+)\D*", re.ASCII)


@dataclass(frozen=True)
class _Fields:
    """A column as one clock pattern splits it. Row `i` has the date and days at `codes[i]`."""

    codes: np.ndarray
    dates: list[_DateParts]
    days: dict[str, pd.DatetimeIndex]  # the readings that fit best
    clock: pd.TimedeltaIndex  # the time of day less the offset
    bad: np.ndarray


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
    fields = _fields(array, _clock_pattern(array))
    if fields.bad.any():
        styles = _styles(text)
        if styles.max() == 0:
            raise unreadable(text, fields.bad, advice)
        return _read_each_style(text, styles, advice)
    zoned = np.array([d.offset is not None or bool(d.zone) for d in fields.dates])
    warn_of_mixed_zones(text, zoned[fields.codes])
    readings = {
        order: pd.Series(days[fields.codes] + fields.clock, index=text.index)
        for order, days in fields.days.items()
    }
    if not any(date.zone for date in fields.dates):
        return readings
    names = pd.Categorical([date.zone for date in fields.dates])[fields.codes]
    return {order: calendar_words.in_utc(local, names, text) for order, local in readings.items()}


def _styles(text: pd.Series) -> np.ndarray:
    """A number for each way in which dates begin, such as `2024-`, `31.` or `31 Jan`."""
    start = text.str.extract(r"^(\d{4}\W|\d\d?\W\w|\d{8}|\D|)", expand=False)
    codes, starts = pd.factorize(start)
    shapes = [re.sub(r"\d\d?", "0", re.sub(r"[^\W\d]", "a", each)) for each in starts]
    return np.asarray(pd.factorize(pd.Index(shapes))[0][codes])


def _read_each_style(text: pd.Series, styles: np.ndarray, advice: str) -> Readings:
    """A column that was merged from several systems. Each style has a format of its own."""
    placed = text if text.index.name in PLACES else text.reset_index(drop=True).rename_axis("row")
    parts = [placed[styles == style] for style in range(styles.max() + 1)]
    readings = [read_dates(part, None, advice) for part in parts]
    doubtful = [found for found in readings if len(found) > 1]
    orders = [o for o in doubtful[0] if all(o in d for d in doubtful)] if doubtful else [CERTAIN]
    back = np.argsort(np.argsort(styles, kind="stable"))

    def joined(order: str) -> pd.Series:
        chosen = [found.get(order, next(iter(found.values()))) for found in readings]
        moments: pd.Series = pd.concat([part.dt.as_unit("us") for part in chosen])
        return moments.iloc[back].set_axis(text.index)

    if not orders:
        raise unreadable(text, styles > 0, advice)
    merged = {order: joined(order) for order in orders}
    _refuse_half_converted(text, merged[orders[0]])
    zoned = np.array([any(z is not None for z in zone_of_each(p.iloc[:_PROBE])) for p in parts])
    warn_of_mixed_zones(text, zoned[styles])
    return merged


def _refuse_half_converted(text: pd.Series, moments: pd.Series) -> None:
    """Detect a spreadsheet in another locale, which swapped day and month wherever it could."""
    is_iso = text.str.match(_DAY).to_numpy(dtype=bool)
    converted, left = moments[is_iso], moments[~is_iso]
    if not is_iso.any() or is_iso.all() or converted.dt.day.max() > 12 or left.dt.day.min() <= 12:
        return
    swapped = pd.to_datetime(converted.dt.strftime("%Y-%d-%m"), format="%Y-%m-%d", utc=True)
    mended = pd.concat([swapped, left])
    if (mended.max() - mended.min()) * 2 < moments.max() - moments.min():
        raise LogError(
            f"Column {quoted(text.name)} has dates in two formats, and a spreadsheet seems to have "
            f"swapped day and month in some, such as {quoted(text[is_iso].iloc[0])}. Export the "
            "log again, with its dates as text."
        )


def zone_of_each(text: pd.Series) -> list[timedelta | str | None]:
    """For each time its offset, or else the name of its zone, or None."""
    array = pa.array(text)
    fields = _fields(array, _clock_pattern(array))
    zones = [
        timedelta(minutes=d.offset) if d.offset is not None else d.zone or None
        for d in fields.dates
    ]
    return [zones[code] for code in fields.codes]


def iso_format_of(text: str) -> str | None:
    return next((name for name, pattern in ISO_FORMATS.items() if re.match(pattern, text)), None)


def unreadable(text: pd.Series, bad: np.ndarray, advice: str) -> LogError:
    return LogError(
        f"Column {quoted(text.name)} has {counted(bad.sum(), 'value')} that cannot be read "
        f"as a time in one format for the whole column, {first_at(text, bad)}: "
        f"{quoted(text.iloc[bad.argmax()])}. Correct the values, or {advice}."
    )


def warn_of_mixed_zones(column: pd.Series, zoned: np.ndarray) -> None:
    if zoned.any() and not zoned.all():
        warn(
            f"Column {quoted(column.name)} has times with an offset from UTC and "
            f"{counted((~zoned).sum(), 'time')} without, {first_at(column, ~zoned)}. Those are "
            "taken as UTC; add their offset if that is wrong."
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


def _clock_pattern(array: pa.Array) -> str:
    probe = array.take(np.unique(np.linspace(0, len(array) - 1, _PROBE).astype(int)))
    return _best_pattern(tuple(probe.to_pylist()))


@lru_cache(maxsize=32)  # a column is parsed to guess what it holds, to read it, and for its zone
def _best_pattern(texts: tuple[str, ...]) -> str:
    """The first of `CLOCK_PATTERNS` with the fewest misfits."""
    probe, best, fewest = pa.array(texts, pa.string()), CLOCK_PATTERNS[0], len(texts)
    for pattern in CLOCK_PATTERNS:
        # A text that does not match is a misfit, and matching costs far less than parsing.
        if fewest and pc.match_substring_regex(probe, pattern).false_count < fewest:
            misfits = _fields(probe, pattern).bad.sum()
            if misfits < fewest:
                best, fewest = pattern, misfits
    return best


def _fields(array: pa.Array, pattern: str) -> _Fields:
    """Parse the column with one of `CLOCK_PATTERNS`, and mark the rows that do not fit."""
    parts = split_times(array, pattern)
    codes, dates = parts.codes, _date_parts(parts.texts)
    twelve_hours = np.array([d.afternoon is not None for d in dates])[codes]
    afternoon = np.array([bool(d.afternoon) for d in dates])[codes]
    offset = np.array([d.offset or 0 for d in dates])[codes]

    hour, minute, second = parts.hour, parts.minute, parts.second
    bad = (hour > np.where(twelve_hours, 12, 24)) | (minute > 59) | (second > 60)
    bad |= np.where(twelve_hours, ~parts.has_hour, parts.has_hour & ~parts.has_minute)
    hour = np.where(twelve_hours, hour % 12 + 12 * afternoon, hour)
    seconds = (hour * 60 + minute - offset) * 60 + second
    ticks, unit = seconds * 10**9 + parts.nanosecond, "ns"
    if not (ticks % 1000).any():  # microseconds reach the year 9999, nanoseconds only 2262
        ticks, unit = ticks // 1000, "us"

    days = _read_days([d.date for d in dates])
    misfit = min((np.asarray(found.isna())[codes] for found in days.values()), key=np.count_nonzero)
    fitting = {order: found for order, found in days.items() if not found.hasnans}
    if unit == "ns":
        years = next(iter(days.values())).year
        bad |= np.asarray((years < 1678) | (years > 2261))[codes]
    clock = pd.TimedeltaIndex(ticks.astype(f"timedelta64[{unit}]"))
    return _Fields(codes, dates, fitting, clock, bad | misfit)


def _read_days(dates: list[str]) -> dict[str, pd.DatetimeIndex]:
    """The dates in each format that the first suggests, with NaT where one does not fit."""
    dates = [re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1 \2 \3", date) for date in dates]
    if not any(re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])\d\d", date) for date in dates):
        dates = [re.sub(r"^(\d\d)(\d\d)((?:19|20)\d\d)$", r"\1 \2 \3", date) for date in dates]
    days = {
        order: pd.to_datetime(dates, format=pattern, utc=True, errors="coerce")
        for order, pattern in _formats(next(filter(None, dates), "")).items()
    }
    if YEAR_FIRST in days and len(days) > 1:
        # Nearly any 15/01/24 also reads as 2015-01-24, but that scatters a log over decades.
        spans = {order: d.max() - d.min() for order, d in days.items() if not d.hasnans}
        others = [span for order, span in spans.items() if order != YEAR_FIRST]
        if others and YEAR_FIRST in spans and spans[YEAR_FIRST] >= min(others):
            del days[YEAR_FIRST]
    return days


def _formats(date: str) -> dict[str, str]:
    fields = _THREE_FIELDS.fullmatch(date)
    if fields is None or (":" in date and len(fields[1]) < 4):  # 10:05:12 is a clock
        return {CERTAIN: "%Y%m%d"}
    first, gap, _, next_gap, third = fields.groups()
    year = "%Y" if len(third) == 4 else "%y"

    def pattern(*codes: str) -> str:
        return f"{codes[0]}{gap}{codes[1]}{next_gap}{codes[2]}"

    if len(first) == 4:
        return {CERTAIN: pattern("%Y", "%m", "%d")}
    orders = {DAY_FIRST: pattern("%d", "%m", year), MONTH_FIRST: pattern("%m", "%d", year)}
    return orders | ({YEAR_FIRST: pattern("%y", "%m", "%d")} if year == "%y" else {})


@dataclass(frozen=True)
class _DateParts:
    """All of a timestamp but its clock. A log has few distinct ones, so each is parsed once."""

    date: str = ""  # numbers and the signs between them; empty where the text is no date
    afternoon: bool | None = None  # None for a clock of 24 hours
    offset: int | None = None  # in minutes
    zone: str = ""  # a name, where there is no offset


def _date_parts(texts: Sequence[str]) -> list[_DateParts]:
    """Parse the text around each clock. An unknown word, such as "Uhr", must be in all of them."""
    parts = [_without_zone(text) for text in texts]
    words = [words_of(rest) for rest, _, _ in parts]
    language = language_of({word for found in words for word in found})
    fillers = [
        (CLOCK_MARK in text, frozenset(word for word in found if not language.knows(word)))
        for text, found in zip(texts, words, strict=True)
    ]
    usual = dict(filler for filler, _ in reversed(Counter(fillers).most_common()))
    return [
        _DateParts(_date(rest, found, language), _afternoon(found, language), offset, zone)
        if filler - {"t"} <= usual[timed] <= filler | {"t"}
        and (not zone or calendar_words.is_zone(zone))
        else _DateParts()
        for (rest, offset, zone), found, (timed, filler) in zip(parts, words, fillers, strict=True)
    ]


def _without_zone(text: str) -> tuple[str, int | None, str]:
    before, _, after = text.partition(CLOCK_MARK)
    offset, zone = None, ""
    if (signed := _OFFSET.search(after)) and int(signed[2]) < 24 and int(signed[3] or 0) < 60:
        offset = int(signed[1] + "1") * (int(signed[2]) * 60 + int(signed[3] or 0))
        after = re.sub(r"[\[(].*", "", after.replace(signed[0], " ", 1))
    if _UTC.search(after):
        offset, after = offset or 0, _UTC.sub(" ", after)
    for name in _ZONE_NAME.findall(after):
        if not ENGLISH.knows(name.casefold()):
            zone, after = name if offset is None else "", after.replace(name, " ")
            break
    return f"{before} {after}", offset, zone


def _date(text: str, words: list[str], language: Language) -> str:
    """With a month's name the date is certain, and is given in ISO 8601."""
    months = {word: month for word in words if (month := language.month(word))}
    # Spanish has "mar" for both Tuesday and March.
    sure = [month for word, month in months.items() if not language.is_weekday(word)]
    if not sure and (date := _DATE.fullmatch(text)):
        return re.sub(r"[^\d/.:,_-]+", " ", date[1])
    numbers = re.findall("[0-9]+", text)
    if len(numbers) != 2 or len(set(sure or months.values())) != 1:
        return ""
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    if len(year) == 2:
        year = ("20" if year < "69" else "19") + year  # as strptime does
    return f"{year}-{(sure or [*months.values()])[0]}-{day}"


def _afternoon(words: list[str], language: Language) -> bool | None:
    return next((language.afternoon[word] for word in words if word in language.afternoon), None)
