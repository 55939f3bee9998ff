"""Rebuild the package's table of calendar words and zone names from the Unicode CLDR.

pip install babel && python tools/cldr_table.py
"""

import gzip
import json
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from babel import Locale
from babel.core import get_cldr_version, get_global

from pm4py_bonita.logs.tables.calendar_words import CLDR_FILE, words_of

# Where two languages know a column's words equally well, the earlier one is taken.
LANGUAGES = (
    *("en", "de", "fr", "es", "pt", "it", "nl", "pl", "cs", "sk", "sv", "da", "nb", "fi", "is"),
    *("hu", "ro", "tr", "el", "ru", "uk", "bg", "sr", "sr_Latn", "hr", "sl", "lt", "lv", "et"),
    *("ca", "id", "ms", "vi", "th", "hi", "ar", "he", "ja", "ko", "zh", "zh_Hant"),
)


def spellings(names: Any, wanted: Iterable[Any]) -> dict[str, Any]:
    """The longest word of each full or short name, with what it stands for."""
    return {
        max(words_of(name), key=len): meaning
        for meaning in wanted
        for context in ("format", "stand-alone")
        for width in ("wide", "abbreviated")
        if re.fullmatch(r"\D+", name := names[context].get(width, {}).get(meaning, ""))
    }


def calendar_words(locale: Locale) -> dict[str, Any]:
    weekdays = locale.days["format"]["wide"].values()  # some have two words
    halves = spellings(locale.day_periods, ("am", "pm"))
    return {
        "months": spellings(locale.months, range(1, 13)),
        "weekdays": sorted(set(spellings(locale.days, range(7))).union(*map(words_of, weekdays))),
        "afternoon": {word: half == "pm" for word, half in halves.items()},
    }


def zone_names() -> dict[str, dict[str, list[str]]]:
    """For each group of places (a metazone), the names of its standard and daylight time."""
    meanings = {
        name: (group, season)
        for code in reversed(LANGUAGES)
        for group, widths in Locale.parse(code).meta_zones.items()
        for names in widths.values()
        for season, name in names.items()
    }
    table: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, (group, season) in sorted(meanings.items()):
        if season != "generic":  # such as "Pacific Time", which has no single offset
            table[group][season].append(name)
    return table


def main() -> None:
    table = {
        "source": f"Unicode CLDR {get_cldr_version()}. See cldr.LICENSE.",
        "languages": {code: calendar_words(Locale.parse(code)) for code in LANGUAGES[1:]},
        "zone_groups": get_global("meta_zones"),
        "zone_names": zone_names(),
    }
    CLDR_FILE.write_bytes(gzip.compress(json.dumps(table, ensure_ascii=False).encode(), mtime=0))


if __name__ == "__main__":
    main()
