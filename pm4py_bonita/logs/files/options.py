"""The options of `read_log`, and their checks."""

from __future__ import annotations

import codecs
from dataclasses import dataclass

from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.keys import Columns, Keys
from pm4py_bonita.logs.tables.times import DateOptions

_FORMATS = {"encoding": ("CSV", "JSON", "XML"), "separator": ("CSV",), "sheet": ("Excel",)}


@dataclass(frozen=True)
class ReadOptions:
    """The options of `read_log`. None means: find it out from the file."""

    activity_key: Columns | None = None
    timestamp_key: str | None = None
    case_id_key: Columns | None = None
    start_timestamp_key: str | None = None
    lifecycle_key: str | None = None
    date_format: str | None = None
    day_first: bool | None = None
    row_order: bool = False
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.day_first not in (None, True, False):
            raise OptionError(f"day_first must be True, False or None, not {self.day_first!r}.")
        if self.date_format is not None and self.day_first is not None:
            raise OptionError("date_format already says whether the day is first: drop day_first.")
        if self.row_order and (self.timestamp_key or self.start_timestamp_key):
            raise OptionError("row_order ignores times: drop it, or the option that names them.")
        if self.separator == r"\t":  # as a shell passes it on
            object.__setattr__(self, "separator", "\t")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise OptionError(f"separator must be one character such as ';': {self.separator!r}.")
        if self.encoding is not None and not is_encoding(self.encoding):
            raise OptionError(f"encoding {self.encoding!r} is unknown. One example is 'cp1250'.")

    def check_format(self, kind: str) -> None:
        """Refuse an option that means nothing for this kind of file."""
        for option, kinds in _FORMATS.items():
            if getattr(self, option) is not None and kind not in kinds:
                formats = " and ".join(kinds)
                raise OptionError(f"{option} is for {formats} files, and this is {kind}.")

    @property
    def compounds(self) -> dict[str, list[str]]:
        return Keys(activity_key=self.activity_key, case_id_key=self.case_id_key).compounds

    @property
    def dates(self) -> DateOptions:
        return DateOptions(
            self.date_format,
            self.day_first,
            format_advice="name their format with date_format",
            order_advice="say whether the day comes first with day_first, or give date_format",
            clock_advice="add a column with the dates, take the rows as they stand with row_order, "
            "or, if each case lies within one day, give a date_format such as '%H:%M'",
        )


def is_encoding(name: str) -> bool:
    try:
        "a".encode(codecs.lookup(name).name)  # refuses codecs that are not for text
    except (LookupError, ValueError):
        return False
    return True
