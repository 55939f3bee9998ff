"""Reads Excel workbooks. Cells become text, so that the rules for a CSV file apply to them."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.column_names import plain
from pm4py_bonita.logs.files.content import reporting_damage
from pm4py_bonita.logs.files.grid import HEADER_DEPTH, Header, find_header, frame_of_rows
from pm4py_bonita.logs.files.guessing.cells import looks_like_time
from pm4py_bonita.logs.files.merging import merged
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.phrases import counted, listed, quoted

Rows = list[list[str]]

_STRICT = b"http://purl.oclc.org/ooxml/"
_FORMULA_ALONE = re.compile(rb"(?:f>|<f [^>]*/>)\s*(?:<(?:\w+:)?v\s*/>|<v></v>)?\s*</(?:\w+:)?c>")


def read_excel(data: bytes, options: ReadOptions) -> pd.DataFrame:
    """The cells of the sheets that hold the log, indexed by row."""
    # openpyxl lets through whatever a damaged part raises, and warns of styles that we never read.
    with reporting_damage("Excel", Exception), warnings.catch_warnings(action="ignore"):
        data = _for_openpyxl(data)
        chosen, sequels = _choose_sheets(_sheets(data, values=True), options)
        rows = {sheet.title: _rows(sheet) for sheet in chosen}
        unstored = {sheet.title: _formulas_without_values(data, sheet) for sheet in chosen}
    for title, formulas in unstored.items():
        if formulas:
            warn(
                f"Sheet {quoted(title)} has {counted(len(formulas), 'formula')} with no stored "
                f"value, the first in cell {formulas[0]}. They were taken as empty, and a row with "
                "nothing else was left out. Open the file in a spreadsheet program and save it "
                "again."
            )
    if len(rows) > 1:
        warn(
            f"The sheets {listed(rows)} have the same columns, and were read as one log. "
            "To read only one, name it with sheet."
        )
    if sequels:
        warn(
            f"Only sheet {listed(rows)} was read, though {listed(sequels)} may continue it: "
            "the rows are alike, with no header. If so, give each sheet the header."
        )
    return merged({f"sheet {quoted(title)}": frame_of_rows(rows[title], options) for title in rows})


def _sheets(data: bytes, *, values: bool) -> dict[str, Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state too small a size, which would drop rows
    return {sheet.title: sheet for sheet in book.worksheets}


def _for_openpyxl(data: bytes) -> bytes:
    """The same workbook, spelled so that openpyxl reads it faithfully.

    It does not know the namespaces of Strict Open XML. And it undoes the escape of an underscore
    in shared texts only, unless that is in small letters; all escapes must be undone in one pass.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        texts = (book.read(name) for name in book.namelist() if "sharedstrings" in name.lower())
        if _STRICT not in book.read("xl/workbook.xml") and not any(b"_x005F_" in t for t in texts):
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as usual:
            for name in book.namelist():
                part = re.sub(
                    b"(?<=[\"'])" + re.escape(_STRICT) + rb"(\w+)/",
                    rb"http://schemas.openxmlformats.org/\1/2006/",
                    book.read(name).replace(b"_x005F_", b"_x005f_"),
                )
                usual.writestr(name, part.replace(b' conformance="strict"', b""))
    return copy.getvalue()


def _choose_sheets(sheets: dict[str, Any], options: ReadOptions) -> tuple[list[Any], list[str]]:
    """The sheets that look most like a log, and the names of others that seem to continue it."""
    if options.sheet is not None and options.sheet not in sheets:
        raise LogError(f"The file has no sheet {quoted(options.sheet)}, only {listed(sheets)}.")
    heads = {
        name: rows
        for name, sheet in sheets.items()
        if options.sheet in (None, name) and any(map(any, rows := _rows(sheet, HEADER_DEPTH)))
    }
    if not heads:
        raise LogError("The file is empty." if options.sheet is None else "The sheet is empty.")
    headers = {name: find_header(rows, options) for name, rows in heads.items()}
    timed = {name: _timed_columns(rows) for name, rows in heads.items()}
    scores = {
        name: 2 if h.keys >= 2 else bool(timed[name]) + h.keys / 2 for name, h in headers.items()
    }
    best = [name for name, score in scores.items() if score == max(scores.values())]
    columns = {frozenset(map(plain, heads[name][headers[name].row])) - {""} for name in best}
    if len(columns) > 1:
        raise LogError(
            f"The log could be on any of the sheets {listed(best)}. Name one with sheet."
        )
    alike = [name for name in heads if name not in best and timed[name] == timed[best[0]]]
    sequels = [name for name in alike if _continues(heads[name], headers[name], heads[best[0]])]
    return [sheets[name] for name in best], sequels


def _timed_columns(rows: Rows) -> set[int]:
    filled = [row for row in rows if any(row)]
    cells = [n for row in filled for n, cell in enumerate(row) if looks_like_time(cell)]
    return {number for number in cells if cells.count(number) * 3 >= len(filled)}


def _continues(rows: Rows, header: Header, log: Rows) -> bool:
    """Whether `rows` are more events of `log`, with no header of their own."""
    own, full = (max(n for row in each for n, c in enumerate(row) if c) for each in (rows, log))
    if not header.is_present:
        return own <= full
    first = rows[header.row]  # only its values can show that this is an event after all
    shared = (a and a == b for row in log[1:] for a, b in zip(first, row, strict=False))
    return own == full and (any(map(looks_like_time, first)) or any(shared))


def _formulas_without_values(data: bytes, sheet: Any) -> list[str]:
    """The cells whose formula has no stored result. That needs a second pass, so look first."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = (book.read(name) for name in book.namelist() if "worksheets/" in name)
        if not any(map(_FORMULA_ALONE.search, parts)):
            return []
    written = _sheets(data, values=False)[sheet.title]
    return [
        formula.coordinate
        for formulas, cells in zip(written.iter_rows(), sheet.iter_rows(), strict=True)
        for formula, cell in zip(formulas, cells, strict=True)
        if formula.data_type == "f" and cell.value is None and cell.data_type != "str"
    ]


def _rows(sheet: Any, most: int | None = None) -> Rows:
    """The cells as text. If one cell shows 7 as 007, so do all 7s of its column."""
    rows: Rows = []
    numbers: list[tuple[list[str], int]] = []
    widths: dict[tuple[int, str], int] = {}
    for cells in sheet.iter_rows(max_row=most):
        rows.append(row := [_text(cell) for cell in cells])
        for column, cell in enumerate(cells):
            if cell.data_type == "n" and row[column].lstrip("-").isdigit():
                numbers.append((row, column))
                if not cell.number_format.strip("0"):
                    key = column, row[column]
                    widths[key] = max(widths.get(key, 0), len(cell.number_format))
    for row, column in numbers if widths else ():
        row[column] = row[column].zfill(widths.get((column, row[column]), 0))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or cell.data_type == "e":  # such as #N/A
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        return str(int(value))
    return _unescaped(value) if isinstance(value, str) and "_x" in value else str(value)


def _unescaped(text: str) -> str:
    """A workbook writes a carriage return as _x000D_, and an emoji may be two such halves."""
    from openpyxl.utils.escape import unescape

    halves: bytes = unescape(text).encode("utf-16", "surrogatepass")
    return halves.decode("utf-16", "replace").replace("\r\n", "\n")
