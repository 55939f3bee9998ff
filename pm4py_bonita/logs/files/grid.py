"""Makes a table from rows of text cells, as in CSV and Excel: finds the header, and tidies up."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.column_names import named_columns, usual_columns
from pm4py_bonita.logs.files.guessing.cells import SPACES, looks_like_time, mostly
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.limits import MAX_ACTIVITIES
from pm4py_bonita.phrases import counted, quoted

HEADER_DEPTH = 100  # rows that may stand above the header


def frame_of_rows(rows: list[list[str]], options: ReadOptions) -> pd.DataFrame:
    """The cells under their header, indexed by row."""
    header, width = find_header(rows[:HEADER_DEPTH], options), max(map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in rows]
    cells = pd.DataFrame(padded, index=pd.RangeIndex(1, len(rows) + 1, name="row"), dtype=str)
    names = padded[header.row] if header.is_present else [""] * width
    return tidy(cells.iloc[header.row + header.is_present :], names)


def column_names(header: Sequence[str]) -> list[str]:
    return [cell.strip(SPACES) or f"column {number}" for number, cell in enumerate(header, 1)]


def tidy(cells: pd.DataFrame, header: Sequence[str]) -> pd.DataFrame:
    """Named columns without stray spaces, empty rows or empty margins. Blank cells are missing."""
    if not len(cells):
        return pd.DataFrame(columns=column_names(header))
    columns = [cells[label].str.strip(SPACES) for label in cells]
    frame = pd.concat([_blanks_as_missing(column) for column in columns], axis=1)
    frame.columns = pd.Index(column_names(header))
    named = np.array([bool(cell.strip(SPACES)) for cell in header])

    if not named.any():
        warn("The file has no header, so its columns are called 'column 1', 'column 2' and so on.")
    repeats = frame
    for position in np.flatnonzero(named).tolist():
        repeats = repeats[repeats.iloc[:, position] == frame.columns[position]]
    if len(repeats) and named.any():
        warn(
            f"Left out {counted(len(repeats), 'repeat')} of the header, the first at "
            f"{frame.index.name} {repeats.index[0]}."
        )
        frame = frame.drop(repeats.index)
    filled = frame.notna()
    tidied: pd.DataFrame = frame.loc[filled.any(axis=1), filled.any().to_numpy() | named]
    return tidied


def _blanks_as_missing(column: pd.Series) -> pd.Series:
    blank = column == ""
    return column.mask(blank) if blank.any() else column


def appearance(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split()))


def merge_look_alikes(column: pd.Series) -> pd.Series:
    """One spelling, the most frequent, for names that nobody can tell apart on a screen."""
    counts = column.value_counts()
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(appearance(str(name)), str(name))
        for name in counts.index[:MAX_ACTIVITIES]
    }
    changes = {name: chosen for name, chosen in spelling.items() if name != chosen}
    if not changes:
        return column
    name, chosen = next(iter(changes.items()))
    warn(
        f"Column {quoted(column.name)} has {counted(len(changes), 'name')} that only spaces or the "
        f"coding of accents set apart from another. {name!a} was taken as {chosen!a}."
    )
    return column.replace(changes)


@dataclass(frozen=True)
class Header:
    row: int  # or the first row of events, if there is no header
    keys: int  # how many of case, activity and time it names
    is_present: bool = True


def find_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> Header:
    """The row that names at least two keys; or else the one where the table becomes full."""
    rows = [[cell.strip(SPACES) for cell in row] for row in rows]
    scores = [_keys_named(row, options) for row in rows]
    for index in sorted(range(len(rows)), key=lambda index: -scores[index]):
        if scores[index] >= 2 and not _has_times_like_next(rows, index):
            return Header(index, scores[index])
    filled = [sum(map(bool, row)) for row in rows]
    usual = max(filter(None, filled), key=filled.count, default=0)
    index = next((i for i, count in enumerate(filled) if count >= usual), 0)
    while _is_event(rows, index):
        # A header can have blank cells, as over an index, and so can the first events.
        above = max((i for i in range(index) if filled[i]), default=None)
        if above is None or not (
            filled[above] >= max(2, usual - 1) or _has_times_like_next(rows, above)
        ):
            return Header(index, 0, is_present=False)
        index = above
    return Header(index, min(scores[index], 1) if rows else 0)


def _has_times_like_next(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether the row has a time in a column where the next row has one. A header has not."""
    below = next((row for row in rows[index + 1 :] if any(row)), ())
    return sum(map(bool, rows[index])) > 1 and any(
        looks_like_time(cell) and looks_like_time(other)
        for cell, other in zip(rows[index], below, strict=False)
    )


def _is_event(rows: Sequence[Sequence[str]], index: int) -> bool:
    """The values of an event come again further down, or are numbered like those below."""
    if index >= len(rows):
        return False

    def shape(cell: str) -> str:
        return re.sub(r"\d+", "0", cell)

    row = rows[index]
    below = [other for other in rows[index + 1 :] if other != row and len(other) == len(row)]
    return _has_times_like_next(rows, index) or (
        len(row) > 1
        and mostly(
            any(shape(other[column]) == shape(cell) for other in below)
            for column, cell in enumerate(row)
            if cell
        )
    )


def _keys_named(row: Sequence[str], options: ReadOptions) -> int:
    count = 0
    for option in ("case_id_key", "activity_key", "timestamp_key"):
        name = getattr(options, option)
        name = next(iter(name), None) if option in options.compounds else name
        count += bool(usual_columns(option, row) if name is None else named_columns(name, row))
    return count
