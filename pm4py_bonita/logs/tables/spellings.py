"""Parses the other parts of a timestamp text: the date, a.m. or p.m., and the zone.

A log has few distinct such texts, so each is read by itself, and never row by row.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from pm4py_bonita.logs.tables.calendar_words import ENGLISH, Language, language_of, words_of
from pm4py_bonita.logs.tables.zones import is_zone

CLOCK_MARK = "\x1f"  # stands where the clock stood

_OFFSET = re.compile(r"(?i)(?:^|\s|(?<=[ap]m)|z|gmt|utc)([+-])(\d\d?):?(\d\d)?(?![\d:/.-])")
_UTC = re.compile(r"(?i)(?<![a-z/])(?:z|utc|gmt|coordinated universal time)\b")
_ZONE = re.compile(r"[A-Z]\w+(?:/[A-Z][\w-]+)+|(?:[A-Z][a-z]+ )+Time|\b[A-Z]{2,5}\b")
_DATE = re.compile(r"\D*(\d{8}|\d{6}|\d+\D+\d+\D+\d+)\D*", re.ASCII)


@dataclass(frozen=True)
class Spelling:
    date: str = ""  # numbers and the signs between them; empty where the text is no date
    afternoon: bool | None = None  # None for a clock of 24 hours
    offset: int | None = None  # in minutes
    zone: str = ""  # a name, where there is no offset


def read_spellings(texts: Sequence[str]) -> list[Spelling]:
    """A word that means nothing, as "Uhr" does, must stand in all texts: else it may matter."""
    parts = [_without_zone(text) for text in texts]
    words = [words_of(rest) for rest, _, _ in parts]
    language = language_of({word for found in words for word in found})
    fillers = [
        (CLOCK_MARK in text, frozenset(word for word in found if not language.knows(word)))
        for text, found in zip(texts, words, strict=True)
    ]
    usual = dict(filler for filler, _ in reversed(Counter(fillers).most_common()))
    return [
        Spelling(_date(rest, found, language), _afternoon(found, language), offset, zone)
        if filler - {"t"} <= usual[timed] <= filler | {"t"} and (not zone or is_zone(zone))
        else Spelling()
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
    for name in _ZONE.findall(after):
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
