"""Finds the time of day within a timestamp text, and reads its hours, minutes and seconds.

A regular expression is slow on millions of rows. But with their digits made alike, the rows have
few distinct shapes, so it runs on those, and the digits are then picked out by their position.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.logs.tables.spellings import CLOCK_MARK

_GAP = r"(?:[^\pL\d]+|[年月년월] ?)"
_BEFORE_CLOCK = (
    (rf"\D*\d{{1,4}}{_GAP}\d\d?{_GAP}\d{{1,4}}", r"[^\d+]+"),  # 31.01.2024 14:05
    (r"\D*\d{1,4}\D+\d{1,4}", r"[^\d+]+"),  # 31 Jan 2024 14:05
    (r"\d{8}", r"[^\d+]*"),  # 20240131T1405
    (r"\d{6}", r"[T _-]"),  # 240131 1405
    (r"\D*\d\d?", r"[^\d+]+"),  # Wed Jan 31 14:05:00 CET 2024
    ("", r"\D*"),  # 14:05 31.01.2024
)
_CLOCKS = (  # the sign between hour, minute and second, and the digits of the last two
    (r"(?:[:.]| ?[hHm時时点分시분] ?)?", r"\d\d"),
    ("[-_/ ]", r"\d\d"),
    (r"(?:[:時时点分시분] ?)", r"\d\d?"),
)
# Each character of a time falls into exactly one group.
LAYOUTS = [
    rf"^(?P<date>{date})(?:(?P<gap>{gap})(?P<hour>\d\d?)"
    rf"(?:(?P<sign>{sign})(?P<minute>{digits})"
    rf"(?:(?P<next_sign>{sign})(?P<second>{digits})"
    r"(?:(?P<point>[.,:])(?P<fraction>\d+))?)?)?)?(?P<rest>(?:\D.*)?)$"
    for sign, digits in _CLOCKS
    for date, gap in _BEFORE_CLOCK
]
_ZERO = ord("0")


@dataclass(frozen=True)
class Parts:
    """Row `i` has `texts[codes[i]]` around its clock, or "" if it does not fit the layout."""

    codes: Integers
    texts: list[str]
    hour: Integers
    minute: Integers
    second: Integers
    nanosecond: Integers
    has_hour: Mask
    has_minute: Mask


def split_times(times: pa.Array, layout: str) -> Parts:
    """
    >>> parts = split_times(pa.array(["31.1.24 9:05:07.5 CET"]), LAYOUTS[0])
    >>> parts.texts, parts.hour, parts.nanosecond
    (['31.1.24 \\x1f CET'], array([9]), array([500000000]))
    """
    times = times.cast(pa.large_string())
    times = times.combine_chunks() if isinstance(times, pa.ChunkedArray) else times
    bounds = np.frombuffer(times.buffers()[1], np.int64)[times.offset :][: len(times) + 1]
    content = np.frombuffer(times.buffers()[2], np.uint8).copy()

    def matched(characters: Integers) -> tuple[Integers, dict[str, pa.Array]]:
        buffers = pa.py_buffer(bounds), pa.py_buffer(characters)
        texts = pa.LargeStringArray.from_buffers(len(times), *buffers).dictionary_encode()
        found = pc.extract_regex(texts.dictionary, layout)
        groups = {f.name: pc.struct_field(found, f.name).fill_null("") for f in found.type}
        return texts.indices.to_numpy(), groups

    shape, groups = matched(np.where(content - _ZERO < 10, _ZERO, content))
    lengths = {name: pc.binary_length(group).to_numpy() for name, group in groups.items()}
    ends = dict(zip(lengths, accumulate(lengths.values()), strict=True))

    def take_number(name: str, decimals: int | None = None) -> Integers:
        """Leaves zeros in its place, so that rows which differ only in their clock are alike."""
        length = lengths[name][shape]
        start = bounds[:-1] + ends[name][shape] - length
        digits = length if decimals is None else np.full(len(times), decimals)
        number = np.zeros(len(times), dtype=np.int64)
        for place in range(min(lengths[name].max(), digits.max())):
            rows = np.flatnonzero(length > place)
            at = start[rows] + place
            number[rows] += (content[at] - _ZERO) * 10 ** (digits[rows] - place - 1)
            content[at] = _ZERO
        return number

    clock = (*map(take_number, ("hour", "minute", "second")), take_number("fraction", 9))
    codes, groups = matched(content)
    around = zip(*(groups[n].to_pylist() for n in ("date", "gap", "hour", "rest")), strict=True)
    texts = [date + gap + CLOCK_MARK * bool(hour) + rest for date, gap, hour, rest in around]
    hour, minute, second, nanosecond = clock
    has_hour, has_minute = (lengths[name][shape] > 0 for name in ("hour", "minute"))
    return Parts(codes, texts, hour, minute, second, nanosecond, has_hour, has_minute)
