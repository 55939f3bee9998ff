"""Classifies the values of a column as times, numbers or text, from a sample of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from enum import Enum, auto

import pandas as pd

from pm4py_bonita.logs.tables.clocks import are_clocks, may_be_clocks
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.logs.tables.times import YEAR_LAST, DateOptions, rough_seconds

_INVISIBLE = "\ufeff\u200b\x1a"  # the marks of joined files, zero-width space, DOS's end of file
SPACES = " \t\r\n\u00a0\u2009\u202f\u3000" + _INVISIBLE

# Databases keep a date alone at midnight, and a clock alone on their day zero.
MIDNIGHT = r"[T ]0?0:00(?::00(?:\.0+)?)?(?:Z|\+00:00)?$"
DAY_ZERO = r"^(?:1899-12-3[01]|1900-01-01|1970-01-01)[T ]|^0 days "

_WORD = r"[^\W\d_]{3,}"
_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-/.:年년] ?\d\d?[-/.:月월] ?\d\d?"
    r"|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|\d\d \d\d (?:19|20)\d\d)(?!\d)"
    rf"|\b\d\d?(?:[a-z]{{2}} )?\W*(?:de )?{_WORD}\W*(?:de )?(?:\d{{4}}|\d\d)(?!\d)"
    rf"|{_WORD}\W+\d\d?[a-z]{{0,2}}\W+(?:\d{{4}}|\d\d)(?!\d)|\d{{4}}\W{_WORD}\W\d\d?\b"
    r"|^(?:19|20)\d\d[01]\d[0-3]\d[T _-]\d\d|^\d{6,8}[T _]\d{4}|^/Date\("
)
_CLOCK = re.compile(r"\d:\d\d")
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)*")
_COMPACT_DAY = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])")
_NUMERIC_TIME = re.compile(  # since 1970; a spreadsheet's days; 20240131140500
    rf"1\d{{9}}(?:\d{{3}}){{0,3}}(?:\.\d+)?|[345]\d{{4}}[.,]\d{{3,}}|{_COMPACT_DAY.pattern}\d{{4,6}}"
)
_DIGITS_OF_A_DATE = re.compile(f"{_COMPACT_DAY.pattern}|{YEAR_LAST}")
_LONGEST_TIME = 80
_SAMPLE = 100


class CellKind(Enum):
    MOMENT = auto()  # a date with a time of day
    DAY = auto()
    CLOCK = auto()
    CLOCK_OR_NUMBER = auto()  # such as 14.05
    NUMBER = auto()
    TEXT = auto()


def sample_of(column: pd.Series) -> list[str]:
    """Values from all over the column."""
    spread = column.iloc[:: len(column) // _SAMPLE + 1]
    if spread.count() * 2 < len(spread):
        present = column.dropna()
        spread = present.iloc[:: len(present) // _SAMPLE + 1]
    return [text_of(value) for value in spread.dropna().tolist()]


def is_number(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value))


def looks_like_time(value: str) -> bool:
    """
    >>> [looks_like_time(v) for v in ("3. März 2024", "9:30", "1706709900", "A-4100", "dd.mm.yy")]
    [True, True, True, False, False]
    """
    if is_number(value) and (_is_numeric_time(value) or _DIGITS_OF_A_DATE.fullmatch(value)):
        return True
    return len(value) < _LONGEST_TIME and bool(_DATE.search(value) or _CLOCK.search(value))


def mostly(facts: Iterable[object]) -> bool:
    told = [bool(fact) for fact in facts]
    return sum(told) * 2 > len(told)


def cell_kind(values: Sequence[str], dates: DateOptions) -> CellKind:
    """Times may stand among words such as "open" or "n/a", which have no digit."""
    digits = [value for value in values if re.search("[0-9]", value)]
    if len(digits) * 10 <= len(values):
        return CellKind.TEXT
    clocks = [re.sub(DAY_ZERO, "", value) for value in digits]
    if are_clocks(clocks):
        return CellKind.CLOCK
    if may_be_clocks(clocks):
        return CellKind.CLOCK_OR_NUMBER
    times = digits if "%" in (dates.date_format or "") else list(filter(looks_like_time, digits))
    if len(times) * 2 > len(digits):
        if mostly(_CLOCK.search(re.sub(MIDNIGHT, "", value)) for value in times):
            return CellKind.MOMENT
        seconds = rough_seconds(pd.Series(times), dates)
        if seconds is not None:  # ids and versions can look like dates
            whole_days = not (seconds % 86_400).any() and not mostly(map(_is_numeric_time, times))
            return CellKind.DAY if whole_days else CellKind.MOMENT
        if mostly(re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}-\d\d-\d\d", t) for t in times):
            return CellKind.DAY  # with a faulty one among them
    return CellKind.NUMBER if mostly(map(is_number, values)) else CellKind.TEXT


def _is_numeric_time(value: str) -> bool:
    return bool(_NUMERIC_TIME.fullmatch(value))
