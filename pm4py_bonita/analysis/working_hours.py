"""A working week, and a clock that runs only within it."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.errors import OptionError

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY, _WEEK = 24 * 60, 7 * 24 * 60  # in minutes
_FIRST_MONDAY = 4 * _DAY  # of 1970
_HOURS = r"(\d{1,2})(?::([0-5]\d))?-(\d{1,2})(?::([0-5]\d))?"
_PART = re.compile(rf"([a-z]{{2,}})(?:-([a-z]{{2,}}))?((?:\s+{_HOURS})+)")


@dataclass(frozen=True)
class WorkingHours:
    text: str
    is_open: NDArray[np.bool_]  # for each minute of a week, from Monday

    def elapsed(self, local_seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        """The seconds of work from a fixed moment until these times on the wall clock."""
        weeks, seconds = np.divmod(local_seconds - 60 * _FIRST_MONDAY, 60 * _WEEK)
        worked = 60 * np.concatenate([[0], self.is_open.cumsum()])
        within = np.interp(seconds, 60 * np.arange(_WEEK + 1), worked)
        return np.asarray(weeks * worked[-1] + within)


def working_hours_of(text: object) -> WorkingHours | None:
    """Read the option. A shift that ends before it begins runs through the night.

    >>> int(working_hours_of("Mon-Thu 8-12 13:00-17:30, Sun 22-6").is_open.sum()) / 60
    42.0
    """
    if text is None:
        return None
    refusal = OptionError(
        f"Cannot read working_hours {text!r}. Give days and hours, "
        "as in 'Mon-Fri 9-17' or 'Mon-Thu 8:00-12:00 13:00-17:30, Fri 8-12'."
    )
    if not isinstance(text, str):
        raise refusal
    is_open = np.zeros(_WEEK, dtype=bool)
    for part in re.split("[,;]", re.sub(r"\s*[-\u2013]\s*", "-", text.lower())):
        match = _PART.fullmatch(part.strip())
        if not match or not (days := _days(match[1], match[2] or match[1])):
            raise refusal
        for numbers in re.findall(_HOURS, match[3]):
            opens, closes = (60 * int(numbers[i]) + int(numbers[i + 1] or 0) for i in (0, 2))
            if opens == closes or opens >= _DAY or closes > _DAY:
                raise refusal
            shift = np.arange(opens, closes if closes > opens else closes + _DAY)
            for day in days:
                is_open[(day * _DAY + shift) % _WEEK] = True
    return WorkingHours(text.strip(), is_open)


def _days(first: str, last: str) -> list[int]:
    ends = [day for word in (first, last) for day in range(7) if _DAYS[day].startswith(word)]
    if len(ends) != 2:
        return []
    return [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
