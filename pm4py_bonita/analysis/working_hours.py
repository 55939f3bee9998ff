"""Business hours: parses a working week, and measures time that falls within it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.errors import OptionError
from pm4py_bonita.phrases import counted

Seconds = NDArray[np.float64]

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY, _WEEK = 24 * 60, 7 * 24 * 60  # in minutes
_FIRST_MONDAY = 4 * _DAY  # of 1970
_HOURS = r"(\d{1,2})(?::([0-5]\d))?-(\d{1,2})(?::([0-5]\d))?"
_PART = re.compile(rf"([a-z]{{2,}})(?:-([a-z]{{2,}}))?((?:\s+{_HOURS})+)")


@dataclass(frozen=True)
class WorkingHours:
    text: str
    is_open: NDArray[np.bool_]  # for each minute of a week, from Monday
    holidays: tuple[date, ...] = ()

    def __str__(self) -> str:
        if not self.holidays:
            return self.text
        return f"{self.text}, except on {counted(len(self.holidays), 'holiday')}"

    def elapsed(self, seconds: Seconds, zone: tzinfo | None, span: tuple[float, float]) -> Seconds:
        """The seconds of work from a fixed moment until these, which all lie within `span`.

        When the clocks change, the hour that is skipped is not worked, and one that comes twice is.
        """
        changes = _changes_of_clock(zone, span)
        before, after = (self._by_wall(changes + _offsets(changes - lag, zone)) for lag in (1, 0))
        made_up = np.concatenate([[0], np.cumsum(before - after)])
        on_the_wall = self._by_wall(seconds + _offsets(seconds, zone))
        return np.asarray(on_the_wall + made_up[np.searchsorted(changes, seconds, side="right")])

    def _by_wall(self, local: Seconds) -> Seconds:
        """The working seconds until these local times, as if the clocks never changed."""
        if not self.holidays:
            return self._by_week(local)
        begins = np.array(self.holidays, "datetime64[s]").astype(np.float64)
        edges = self._by_week(np.column_stack([begins, begins + 60 * _DAY]))
        lost = np.cumsum(np.diff(edges, prepend=edges[:, :1]))
        worked = self._by_week(local)
        return np.asarray(worked - np.interp(worked, edges.ravel(), lost))

    def _by_week(self, local: Seconds) -> Seconds:
        """The same, as if there were no holidays either."""
        weeks, seconds = np.divmod(local - 60 * _FIRST_MONDAY, 60 * _WEEK)
        worked = 60 * np.concatenate([[0], self.is_open.cumsum()])
        within = np.interp(seconds, 60 * np.arange(_WEEK + 1), worked)
        return np.asarray(weeks * worked[-1] + within)


def _offsets(seconds: Seconds, zone: tzinfo | None) -> Seconds:
    """How far the wall clock is ahead of UTC at each moment."""
    utc = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))
    local = utc.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return np.asarray((local - utc).total_seconds())


def _changes_of_clock(zone: tzinfo | None, span: tuple[float, float]) -> Seconds:
    """The moments at which the zone's offset changes: found to the day, then to the minute."""
    days = 60.0 * _DAY * np.arange(span[0] // (60 * _DAY), span[1] // (60 * _DAY) + 2)
    eves = days[:-1][np.diff(_offsets(days, zone)) != 0]
    minutes = eves[:, None] + 60.0 * np.arange(_DAY + 1)
    offsets = _offsets(minutes.ravel(), zone).reshape(minutes.shape)
    return np.asarray(minutes[:, 1:][np.diff(offsets) != 0])


def _dates(holidays: Any) -> tuple[date, ...]:
    try:
        days = [holidays] if isinstance(holidays, str | date) else list(holidays)
        return tuple(sorted({date.fromisoformat(str(day)[:10]) for day in days}))
    except (TypeError, ValueError):
        raise OptionError(
            f"Cannot read the holidays {holidays!r}. Give a list of dates, as in '2024-12-25'."
        ) from None


def working_hours_of(text: object, holidays: object = None) -> WorkingHours | None:
    """Read the option. A shift that ends before it begins runs through the night.

    >>> int(working_hours_of("Mon-Thu 8-12 13:00-17:30, Sun 22-6").is_open.sum()) / 60
    42.0
    """
    if text is None and holidays is not None:
        raise OptionError("Holidays need working_hours. To count whole days, give 'Mon-Sun 0-24'.")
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
    return WorkingHours(text.strip(), is_open, () if holidays is None else _dates(holidays))


def _days(first: str, last: str) -> list[int]:
    ends = [day for word in (first, last) for day in range(7) if _DAYS[day].startswith(word)]
    if len(ends) != 2:
        return []
    return [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
