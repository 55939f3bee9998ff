"""The words in a timestamp, in many languages: months, weekdays, a.m. and p.m., and time zones.

A zone may be named as `CEST`, `MEZ`, `Pacific Daylight Time` or `Europe/Berlin`.
"""

from __future__ import annotations

import gzip
import json
import re
import unicodedata
import zoneinfo
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.messages import first_at
from pm4py_bonita.phrases import counted, quoted

CLDR_FILE = Path(__file__).with_name("cldr.json.gz")  # made by tools/cldr_table.py
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"

Meanings = dict[str, dict[str, timedelta]]  # for a name, its offset in each place that uses it

KNOWN_YEARS = 1800, 2200  # in which the offset of a place can be looked up
_SURE = 0.9  # the share of places that must agree on what a name means


@dataclass(frozen=True)
class Language:
    months: Mapping[str, int]
    weekdays: frozenset[str]
    afternoon: Mapping[str, bool]  # for its words for a.m. and p.m.

    def month(self, word: str) -> int | None:
        """Programs shorten names in their own ways, such as "Sept" and "Mrz"."""
        if word in self.months or len(word) < 3 or word in self.weekdays:
            return self.months.get(word)
        shortened = re.compile(f"{re.escape(word)}|{'.*'.join(map(re.escape, word))}$")
        fitting = {number for name, number in self.months.items() if shortened.match(name)}
        return fitting.pop() if len(fitting) == 1 else None

    def is_weekday(self, word: str) -> bool:
        return len(word) > 1 and any(name.startswith(word) for name in self.weekdays)

    def knows(self, word: str) -> bool:
        named = word in self.afternoon or word in self.weekdays
        return named or self.is_weekday(word) or self.month(word) is not None


_HALVES = {"am": False, "pm": True}
ENGLISH = Language(
    {name[:end]: n for n, name in enumerate(_MONTHS.split(), 1) for end in (3, None)},
    frozenset(_WEEKDAYS.split()),
    _HALVES,
)


def words_of(text: str) -> list[str]:
    """The words of a timestamp, in lower case, without accents and the endings of numbers.

    >>> words_of("Mié., 3rd 2:05 p. m.")
    ['mie', 'pm']
    """
    text = unicodedata.normalize("NFKD", text.upper().casefold())
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))  # without accents
    text = re.sub(
        r"(?<=\d)(?:st|nd|rd|th|er|t)(?![a-z])|(?<=\d)[年月日時时分秒년월일시분초]", " ", text
    )
    text = re.sub(r"(?<![^\W\d])([^\W\d])\. ?(?=[^\W\d](?![^\W\d]))", r"\1", text)
    return re.findall(r"[^\s\x00-@\[-`{-\xbf]+", text)


def language_of(words: set[str]) -> Language:
    """The language that knows the most of `words`, and the earlier one in a tie."""
    if all(ENGLISH.knows(word) or word in ("t", "at", "of") for word in words):
        return ENGLISH
    return max(
        (ENGLISH, *_languages()),
        key=lambda language: (
            sum(map(language.knows, words)),
            len(words & {*language.months, *language.weekdays}),
        ),
    )


@cache
def _cldr_table() -> Any:
    """Calendar words and zone names in 41 languages, from the Unicode locale data (CLDR)."""
    return json.loads(gzip.decompress(CLDR_FILE.read_bytes()))


@cache
def _languages() -> list[Language]:
    return [
        Language(words["months"], frozenset(words["weekdays"]), _HALVES | words["afternoon"])
        for words in _cldr_table()["languages"].values()
    ]


def is_zone(name: str) -> bool:
    return name in _places() or bool(_meanings(name, datetime.now().year))


def in_utc(local: pd.Series, names: pd.Categorical[str], column: pd.Series) -> pd.Series:
    """Convert local times, which are marked as UTC, from the zone in `names`; "" is UTC."""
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
    """The offset from UTC that each abbreviation or local name of a zone was taken to mean."""
    return {name: _likeliest(votes) for name, votes in _votes(names, years).items()}


def _votes(names: Iterable[str], years: ArrayLike) -> dict[str, Counter[timedelta]]:
    """How many places give each name each offset. Places that use all the names go first."""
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
            f"Column {quoted(column.name)} has {counted(twice.sum(), 'time')} in the hour "
            f"that comes twice in {name}, {first_at(column, twice)}. "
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
def zone_names() -> frozenset[str]:
    """Listing them opens every file of the zone database, so it is done once."""
    return frozenset(zoneinfo.available_timezones() - {"localtime"})


@cache
def _places() -> frozenset[str]:
    return frozenset(name for name in zone_names() if "/" in name)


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
    for name, group in _cldr_table()["zone_groups"].items():
        if name in _places():
            (winter, _), (summer, _) = _winter_and_summer(name, year)
            offsets[group, "standard"][name] = winter
            if summer != winter:
                offsets[group, "daylight"][name] = summer
    return {
        name: offsets[group, season]
        for group, seasons in _cldr_table()["zone_names"].items()
        for season, names in seasons.items()
        for name in names
    }
