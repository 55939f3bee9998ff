"""Excel workbooks. Cells become text, so that they are read by the rules of a CSV file."""

from __future__ import annotations

import datetime
import io
import warnings
from typing import Any

import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.files.content import damaged
from pm4py_bonita.logs.files.grid import HEADER_DEPTH, find_header, tidy
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.phrases import listed, quoted

Rows = list[list[str]]


def read_excel(data: bytes, options: ReadOptions) -> pd.DataFrame:
    """The cells of the sheet that holds the log, indexed by row."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other parts that we never read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            rows = _rows(_choose_sheet(book.worksheets, options))
    except (LogError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part raises
        raise damaged("Excel", error) from error
    index, _ = find_header(rows[:HEADER_DEPTH], options)
    width = max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(padded, index=pd.RangeIndex(1, len(rows) + 1, name="row"), dtype=str)
    return tidy(cells.iloc[index + 1 :], list(cells.iloc[index]))


def _choose_sheet(sheets: list[Any], options: ReadOptions) -> Any:
    names = [sheet.title for sheet in sheets]
    if options.sheet is not None and options.sheet not in names:
        raise LogError(f"The file has no sheet {quoted(options.sheet)}, only {listed(names)}.")
    heads = {
        sheet: _rows(sheet, HEADER_DEPTH)
        for sheet in sheets
        if options.sheet in (None, sheet.title)
    }
    scores = {
        sheet: min(find_header(rows, options)[1], 2)
        for sheet, rows in heads.items()
        if any(map(any, rows))
    }
    if not scores:
        raise LogError("The file is empty." if options.sheet is None else "The sheet is empty.")
    best = [sheet for sheet, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise LogError(
            f"The log could be on any of the sheets {listed(sheet.title for sheet in best)}. "
            "Name one with sheet."
        )
    return best[0]


def _rows(sheet: Any, most: int | None = None) -> Rows:
    sheet.reset_dimensions()  # some programs state too small a size, which would drop rows
    return [[_text(cell) for cell in row] for row in sheet.iter_rows(max_row=most)]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":  # such as #N/A
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        padded = cell.number_format.strip("0") == ""  # shown as 007
        return str(int(value)).zfill(len(cell.number_format) if padded else 0)
    return str(value)
