"""Times of day in text: recognises a column of them, and parses them out of timestamps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, takewhile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.phrases import quoted

_HOUR, _SIXTY = r"(?:[01]?\d|2[0-4])", r"[0-5]\d"
_HALF = r"\s*[ap]\.?\s?m\.?"
_CLOCK = re.compile(
    rf"(?i)(?:[^\W\d]+\s?)??{_HOUR}"
    rf"(?:(?::|\s?[h時时]\s?){_SIXTY}(?::{_SIXTY}(?:[.,:]\d+)?)?|(?:\.{_SIXTY})*(?={_HALF}))"
    rf"(?:{_HALF})?(?:\s*[^\W\d]{{1,5}}\.?)?(?:\s*[+-]\d\d:?(?:\d\d)?)?"
)
# These are also numbers or dates, so a whole column must bear them out.
_CLOCK_OR_NUMBER = (
    re.compile(rf"({_HOUR})[.,-]({_SIXTY})"),
    re.compile(rf"({_HOUR})[.-]({_SIXTY})[.-]({_SIXTY})"),
    re.compile(rf"({_HOUR})({_SIXTY})"),
    re.compile(rf"({_HOUR})({_SIXTY}){_SIXTY}"),
)
_SPREAD = 6  # distinct hours, and distinct minutes, that tell clocks from a counter or from years

_GAP = r"(?:[^\pL\d]+|[年月년월] ?)"
_BEFORE_CLOCK = (
    (rf"\D*\d{{1,4}}{_GAP}\d\d?{_GAP}\d{{1,4}}", r"[^\d+]+"),  # 31.01.2024 14:05
    (r"\D*\d{1,4}\D+\d{1,4}", r"[^\d+]+"),  # 31 Jan 2024 14:05
    (r"\d{8}", r"[^\d+]*"),  # 20240131T1405
    (r"\d{6}", r"[T _-]"),  # 240131 1405
    (r"\D*\d\d?", r"[^\d+]+"),  # Wed Jan 31 14:05:00 CET 2024
    ("", r"\D*"),  # 14:05 31.01.2024
)
_CLOCK_STYLES = (  # the sign between hour, minute and second, and the digits of the last two
    (r"(?:[:.]| ?[hHm時时点分시분] ?)?", r"\d\d"),
    ("[-_/ ]", r"\d\d"),
    (r"(?:[:時时点分시분] ?)", r"\d\d?"),
)
# Each character of a time falls into exactly one group.
CLOCK_PATTERNS = [
    rf"^(?P<date>{date})(?:(?P<gap>{gap})(?P<hour>\d\d?)"
    rf"(?:(?P<sign>{sign})(?P<minute>{digits})"
    rf"(?:(?P<next_sign>{sign})(?P<second>{digits})"
    r"(?:(?P<point>[.,:])(?P<fraction>\d+))?)?)?)?(?P<rest>(?:\D.*)?)$"
    for sign, digits in _CLOCK_STYLES
    for date, gap in _BEFORE_CLOCK
]
CLOCK_MARK = "\x1f"  # stands where the clock stood
_ZERO = ord("0")


def are_clocks(values: Sequence[str]) -> bool:
    """Whether most values are times of day, and can be nothing else.

    >>> are_clocks(["9:30", "2.05 pm", "14h05"]), are_clocks(["14.05"])
    (True, False)
    """
    return sum(bool(_CLOCK.fullmatch(value)) for value in values) * 2 > len(values)


def may_be_clocks(values: Sequence[str]) -> bool:
    """Whether numbers such as 14.05 or 140512 all keep to the hours and minutes of a day.

    >>> may_be_clocks([f"{n}.{n * 7:02}" for n in range(8)]), may_be_clocks(["1.10", "2.20"])
    (True, False)
    """
    for form in _CLOCK_OR_NUMBER:
        found = list(takewhile(bool, map(form.fullmatch, values)))
        if len(found) == len(values) > 0:
            hours, minutes, *seconds = zip(
                *(match.groups() for match in found if match), strict=True
            )
            # In a date such as 14.05.24, the middle is low and the year hardly changes.
            if seconds and max(minutes) <= "31":
                minutes = seconds[0]
            return min(len(set(hours)), len(set(minutes))) >= _SPREAD
    return False


def as_clocks(text: pd.Series) -> pd.Series:
    """What `may_be_clocks` accepts, in a form that can follow a date."""
    text = text.str.replace(r"^(\d\d?)[,-](\d\d)(?:-|$)", r"\1:\2:", regex=True).str.rstrip(":")
    digits = text.str.fullmatch(r"\d+").fillna(False).astype(bool)
    width = 6 if (text[digits].str.len() > 4).any() else 4
    return text.mask(digits, text.str.pad(width, fillchar="0"))


def no_dates(text: pd.Series, advice: str, *, sure: bool) -> str:
    """The message for a column of times of day, which cannot order events of different days."""
    example = f"times of day with no date, such as {quoted(text.iloc[0])} at {place(text, 0)}"
    if sure:
        return (
            f"Column {quoted(text.name)} has {example}, and these cannot order events of "
            f"different days. To go on, {advice}."
        )
    return (
        f"Column {quoted(text.name)} may have {example}. They were not read as such. If they "
        f"are, the order of events is wrong: {advice}."
    )


@dataclass(frozen=True)
class SplitTimes:
    """Row `i` has `texts[codes[i]]` around its clock, or "" if it does not fit the pattern."""

    codes: Integers
    texts: list[str]
    hour: Integers
    minute: Integers
    second: Integers
    nanosecond: Integers
    has_hour: Mask
    has_minute: Mask


def split_times(times: pa.Array, pattern: str) -> SplitTimes:
    """Take the hours, minutes and seconds out of timestamps, by one of `CLOCK_PATTERNS`.

    A regular expression is slow on millions of rows. With all digits set to 0 the rows have few
    distinct shapes, so it runs on those, and the digits are then picked out by their position.

    >>> parts = split_times(pa.array(["31.1.24 9:05:07.5 CET"]), CLOCK_PATTERNS[0])
    >>> parts.texts, parts.hour, parts.nanosecond
    (['31.1.24 \\x1f CET'], array([9]), array([500000000]))
    """
    times = times.cast(pa.large_string())
    times = times.combine_chunks() if isinstance(times, pa.ChunkedArray) else times
    bounds = np.frombuffer(times.buffers()[1], np.int64)[times.offset :][: len(times) + 1]
    content = np.frombuffer(times.buffers()[2], np.uint8).copy()

    def encoded(characters: Integers) -> tuple[Integers, pa.Array]:
        buffers = pa.py_buffer(bounds), pa.py_buffer(characters)
        texts = pa.LargeStringArray.from_buffers(len(times), *buffers).dictionary_encode()
        return texts.indices.to_numpy(), texts.dictionary

    shape, shapes = encoded(np.where(content - _ZERO < 10, _ZERO, content))
    found = pc.extract_regex(shapes, pattern)
    groups = zip(found.type, found.flatten(), strict=True)
    lengths = {f.name: pc.binary_length(group).fill_null(0).to_numpy() for f, group in groups}
    ends = dict(zip(lengths, accumulate(lengths.values()), strict=True))

    def take_number(name: str, decimals: int | None = None) -> Integers:
        """Leaves zeros in its place, so that rows which differ only in their clock are alike."""
        length = lengths[name][shape]
        start = bounds[:-1] + ends[name][shape] - length
        digits = length if decimals is None else np.full(len(times), decimals)
        number = np.zeros(len(times), dtype=np.int64)
        for digit in range(min(lengths[name].max(), digits.max())):
            rows = np.flatnonzero(length > digit)
            at = start[rows] + digit
            number[rows] += (content[at] - _ZERO) * 10 ** (digits[rows] - digit - 1)
            content[at] = _ZERO
        return number

    hour, minute, second = map(take_number, ("hour", "minute", "second"))
    nanosecond = take_number("fraction", 9)
    codes, zeroed = encoded(content)
    shape_of_text = np.zeros(len(zeroed), dtype=np.int64)
    shape_of_text[codes] = shape
    cuts = (ends[name][shape_of_text].tolist() for name in ("gap", "fraction", "rest"))
    texts = [
        text[:start].decode() + CLOCK_MARK * (stop > start) + text[stop:end].decode()
        for text, start, stop, end in zip(map(str.encode, zeroed.to_pylist()), *cuts, strict=True)
    ]
    has_hour, has_minute = (lengths[name][shape] > 0 for name in ("hour", "minute"))
    return SplitTimes(codes, texts, hour, minute, second, nanosecond, has_hour, has_minute)
