"""Tables as CSV and Excel files, in which a user's text never becomes a formula."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from datetime import datetime
from itertools import chain
from typing import Any

import pandas as pd

from pm4py_bonita.drawing.text import storable
from pm4py_bonita.errors import OptionError

_MOST_ROWS, _LONGEST_CELL, _EXACT_DIGITS = 1_048_575, 32_767, 15  # Excel's limits
_WIDEST_COLUMN = 60
_FORMULA = r"^(?=\s*[=+\-@]|[\t\r])(?!-\d+(?:\.\d+)?$)"  # a negative number is none
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read `_x0041_` as "A"


def csv_of(table: pd.DataFrame) -> bytes:
    """UTF-8 with a byte order mark, which Excel needs.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    formula, safe = re.compile(_FORMULA), table.copy()
    for name, column in table.items():
        if column.dtype.kind not in "biufMm":
            distinct = (value for value in column.dropna().unique() if formula.match(str(value)))
            if quoted := {value: f"'{value}" for value in distinct}:
                safe[name] = column.astype(object).map(lambda value, q=quoted: q.get(value, value))
    text = safe.to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8-sig", errors="backslashreplace")


def workbook_of(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table. Excel knows no zones, so a time is that of the log's own clock."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if full := [title for title, table in tables.items() if len(table) > _MOST_ROWS]:
        raise OptionError(
            f"The {len(tables[full[0]]):,} {full[0].lower()} do not fit on a sheet of Excel. "
            "Write them as .csv."
        )
    book = Workbook(write_only=True)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
        for number, (name, column) in enumerate(table.head(1000).items(), 1):
            width = max(len(str(_value(value) or "")) for value in (f"{name}  ", *column))
            sheet.column_dimensions[get_column_letter(number)].width = min(
                width + 2, _WIDEST_COLUMN
            )
        for row in chain([tuple(table.columns)], table.itertuples(index=False)):
            cells = [WriteOnlyCell(sheet, _value(value)) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
            sheet.append(cells)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _value(value: Any) -> object:
    if pd.isna(value) is True:
        return None
    if isinstance(value, datetime) and value.year >= 1900:
        return value.replace(tzinfo=None)
    if isinstance(value, bool | float) or (
        isinstance(value, int) and abs(value) < 10**_EXACT_DIGITS
    ):
        return value
    text = _ESCAPE.sub("_x005F_", storable(str(value)))
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
