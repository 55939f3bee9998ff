"""The names of months, weekdays and halves of the day, in the language that a column uses."""

from __future__ import annotations

import gzip
import json
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

CLDR_FILE = Path(__file__).with_name("cldr.json.gz")  # made by tools/cldr_table.py
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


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
    """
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
def cldr_table() -> Any:
    """Calendar words and zone names in 41 languages, from the Unicode locale data (CLDR)."""
    return json.loads(gzip.decompress(CLDR_FILE.read_bytes()))


@cache
def _languages() -> list[Language]:
    return [
        Language(words["months"], frozenset(words["weekdays"]), _HALVES | words["afternoon"])
        for words in cldr_table()["languages"].values()
    ]
