"""Rows of text cells, as CSV files and spreadsheets have them, made into a tidy table."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.files.guessing.cells import SPACES
from pm4py_bonita.logs.files.guessing.header import HEADER_DEPTH, find_header
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.limits import MAX_ACTIVITIES
from pm4py_bonita.phrases import counted, quoted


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
