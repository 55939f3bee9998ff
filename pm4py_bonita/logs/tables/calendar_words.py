"""The names of months, weekdays and halves of the day, in the language that a column uses."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

_Meaning = TypeVar("_Meaning")

# Where two languages know a column's words equally well, the earlier one is taken.
LANGUAGES = (
    *("en", "de", "fr", "es", "pt", "it", "nl", "pl", "cs", "sk", "sv", "da", "nb", "fi", "is"),
    *("hu", "ro", "tr", "el", "ru", "uk", "bg", "sr", "sr_Latn", "hr", "sl", "lt", "lv", "et"),
    *("ca", "id", "ms", "vi", "th", "hi", "ar", "he", "ja", "ko", "zh", "zh_Hant"),
)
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
    """The language that knows the most of `words`. English needs no look-up."""
    if all(ENGLISH.knows(word) or word in ("t", "at", "of") for word in words):
        return ENGLISH
    return max(
        (ENGLISH, *map(_language, LANGUAGES[1:])),
        key=lambda language: (
            sum(map(language.knows, words)),
            len(words & {*language.months, *language.weekdays}),
        ),
    )


@cache
def _language(code: str) -> Language:
    from babel import Locale

    locale = Locale.parse(code)

    def spellings(names: Any, wanted: Iterable[_Meaning]) -> dict[str, _Meaning]:
        return {
            max(words_of(name), key=len): meaning
            for meaning in wanted
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
            if re.fullmatch(r"\D+", name := names[context].get(width, {}).get(meaning, ""))
        }

    weekdays = locale.days["format"]["wide"].values()  # some have two words
    halves = spellings(locale.day_periods, _HALVES)
    return Language(
        spellings(locale.months, range(1, 13)),
        frozenset(spellings(locale.days, range(7))).union(*map(words_of, weekdays)),
        _HALVES | {word: _HALVES[half] for word, half in halves.items()},
    )
