"""Times of day that stand in a column without their date."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

import pandas as pd

from pm4py_bonita.logs.messages import place
from pm4py_bonita.phrases import quoted

_HOUR, _SIXTY = r"(?:[01]?\d|2[0-4])", r"[0-5]\d"
_HALF = r"\s*[ap]\.?\s?m\.?"
_PLAINLY = re.compile(
    rf"(?i)(?:[^\W\d]+\s?)??{_HOUR}"
    rf"(?:(?::|\s?[h時时]\s?){_SIXTY}(?::{_SIXTY}(?:[.,:]\d+)?)?|(?:\.{_SIXTY})*(?={_HALF}))"
    rf"(?:{_HALF})?(?:\s*[^\W\d]{{1,5}}\.?)?(?:\s*[+-]\d\d:?(?:\d\d)?)?"
)
# These are also numbers or dates, so a whole column must bear them out.
_PERHAPS = (
    re.compile(rf"({_HOUR})[.,-]({_SIXTY})"),
    re.compile(rf"({_HOUR})[.-]({_SIXTY})[.-]({_SIXTY})"),
    re.compile(rf"({_HOUR})({_SIXTY})"),
    re.compile(rf"({_HOUR})({_SIXTY}){_SIXTY}"),
)
_SPREAD = 6  # distinct hours, and distinct minutes, that tell clocks from a counter or from years


def are_plainly_clocks(values: Sequence[str]) -> bool:
    """
    >>> are_plainly_clocks(["9:30", "2.05 pm", "14h05"]), are_plainly_clocks(["14.05"])
    (True, False)
    """
    return sum(bool(_PLAINLY.fullmatch(value)) for value in values) * 2 > len(values)


def may_be_clocks(values: Sequence[str]) -> bool:
    """Whether numbers such as 14.05 or 140512 all keep to the hours and minutes of a day.

    >>> may_be_clocks([f"{n}.{n * 7:02}" for n in range(8)]), may_be_clocks(["1.10", "2.20"])
    (True, False)
    """
    for form in _PERHAPS:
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
    """Clocks alone would put Tuesday morning before Monday evening."""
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
