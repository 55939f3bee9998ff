"""Zones that are given by name: `CEST`, `MEZ`, `Pacific Daylight Time` or `Europe/Berlin`."""

from __future__ import annotations

import zoneinfo
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.calendar_words import cldr_table
from pm4py_bonita.phrases import counted, quoted

Meanings = dict[str, dict[str, timedelta]]  # for a name, its offset in each place that uses it

KNOWN_YEARS = 1800, 2200  # in which the offset of a place can be looked up
_SURE = 0.9  # the share of places that must agree on what a name means


def is_zone(name: str) -> bool:
    return name in _places() or bool(_meanings(name, datetime.now().year))


def in_utc(local: pd.Series, names: pd.Categorical[str], column: pd.Series) -> pd.Series:
    """`local` has clock times that are marked as UTC, and `names` the zone of each, or ""."""
    votes = _votes(names.categories, local.dt.year)
    moments = local.copy()
    for name in filter(None, names.categories):
        rows = np.asarray(names == name)
        if name not in votes:
            moments[rows] = _from_place(local[rows], name, column[rows])
            continue
        offset = _likeliest(votes[name])
        moments[rows] = local[rows] - offset
        if votes[name][offset] < _SURE * votes[name].total():
            warn(
                f"The zone {quoted(name)} in column {quoted(column.name)} has several meanings, "
                f"and was taken as UTC{offset.total_seconds() / 3600:+g}. If that is wrong, write "
                "the offset in its place."
            )
    return moments


def offsets_of(names: Iterable[str], years: ArrayLike) -> dict[str, timedelta]:
    """What each name that is no place was taken to mean."""
    return {name: _likeliest(votes) for name, votes in _votes(names, years).items()}


def _votes(names: Iterable[str], years: ArrayLike) -> dict[str, Counter[timedelta]]:
    """Names are not unique, so places that use all of the column's names count first."""
    year = int(np.clip(np.median(np.asarray(years)), 1971, 2100))
    meanings = {name: _meanings(name, year) for name in names if name and "/" not in name}
    votes = {}
    for name, users in meanings.items():
        shared = [p for p in users if all(p in others for others in meanings.values())]
        votes[name] = Counter(users[p] for p in shared or users)
    return votes


def _likeliest(votes: Counter[timedelta]) -> timedelta:
    return max(votes, key=lambda offset: (votes[offset], offset))


def _from_place(local: pd.Series, name: str, column: pd.Series) -> pd.Series:
    # A placeholder such as 9999-12-31 lies too near the end of the calendar to be looked up.
    known = local.dt.year.between(*KNOWN_YEARS)
    near = local.where(known, pd.Timestamp(2000, 1, 1, tz="UTC"))
    first, second = (
        near.dt.tz_localize(None).dt.tz_localize(
            zoneinfo.ZoneInfo(name), np.full(len(local), summer), nonexistent="shift_forward"
        )
        for summer in (True, False)
    )
    if (twice := (first != second).to_numpy()).any():
        warn(
            f"Column {quoted(column.name)} has {counted(int(twice.sum()), 'time')} in the hour "
            f"that comes twice in {name}, the first at {place(column, int(twice.argmax()))}. "
            "They were taken as summer time; add their offset if that is wrong."
        )
    moments: pd.Series = local - (near - first.dt.tz_convert("UTC"))
    return moments


def _meanings(name: str, year: int) -> dict[str, timedelta]:
    """A name that was out of use in `year` has the meaning that it has today."""
    today = datetime.now().year
    return (
        _abbreviations(year).get(name)
        or _abbreviations(today).get(name)
        or _local_names(today).get(name, {})
    )


@cache
def _places() -> frozenset[str]:
    return frozenset(name for name in zoneinfo.available_timezones() if "/" in name)


def _winter_and_summer(name: str, year: int) -> list[tuple[timedelta, str]]:
    moments = (datetime(year, month, 15, tzinfo=zoneinfo.ZoneInfo(name)) for month in (1, 7))
    return sorted((m.utcoffset() or timedelta(), m.tzname() or "") for m in moments)


@cache
def _abbreviations(year: int) -> Meanings:
    meanings: Meanings = defaultdict(dict)
    for name in _places():
        for offset, abbreviation in _winter_and_summer(name, year):
            meanings[abbreviation][name] = offset
    return meanings


@cache
def _local_names(year: int) -> Meanings:
    """What the Unicode locale data calls the winter and summer time of each group of places."""
    offsets: dict[tuple[str, str], dict[str, timedelta]] = defaultdict(dict)
    for name, group in cldr_table()["zone_groups"].items():
        if name in _places():
            (winter, _), (summer, _) = _winter_and_summer(name, year)
            offsets[group, "standard"][name] = winter
            if summer != winter:
                offsets[group, "daylight"][name] = summer
    return {
        name: offsets[group, season]
        for group, seasons in cldr_table()["zone_names"].items()
        for season, names in seasons.items()
        for name in names
    }
