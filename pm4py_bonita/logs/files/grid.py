"""Rows of text cells, as CSV files and spreadsheets have them: find the header, tidy the rest."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.column_names import named_columns, usual_columns
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.limits import MAX_ACTIVITIES
from pm4py_bonita.phrases import counted, quoted

HEADER_DEPTH = 100  # rows that may stand above the header

_INVISIBLE = "\ufeff\u200b\x1a"  # the marks of joined files, zero-width space, DOS's end of file
SPACES = " \t\r\n\u00a0\u2009\u202f\u3000" + _INVISIBLE


def find_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> tuple[int, int]:
    """The index of the header among `rows`, and how many of case, activity and time it names.

    Where no row names two of them, the header is the first row that is as full as most.
    """
    filled = [sum(1 for cell in row if cell.strip(SPACES)) for row in rows]
    scores = [_keys_named(row, options) for row in rows]
    if max(scores, default=0) >= 2:
        return scores.index(max(scores)), max(scores)
    usual = Counter(count for count in filled if count).most_common(1)
    index = next((i for i, count in enumerate(filled) if usual and count >= usual[0][0]), 0)
    return index, scores[index] if rows else 0


def column_names(header: Sequence[str]) -> list[str]:
    return [cell.strip(SPACES) or f"column {number}" for number, cell in enumerate(header, 1)]


def tidy(cells: pd.DataFrame, header: Sequence[str]) -> pd.DataFrame:
    """Named columns without stray spaces, empty rows or empty margins. Blank cells are missing."""
    if not len(cells):
        return pd.DataFrame(columns=column_names(header))
    columns = [cells[label].str.strip(SPACES) for label in cells]
    frame = pd.concat([column.where(column != "") for column in columns], axis=1)
    frame.columns = pd.Index(column_names(header))
    named = np.array([bool(cell.strip(SPACES)) for cell in header])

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


def _keys_named(row: Sequence[str], options: ReadOptions) -> int:
    return sum(
        bool(usual_columns(option, row) if name is None else named_columns(name, row))
        for option, name in (
            ("case_id_key", options.case_id_key),
            ("activity_key", options.activity_key),
            ("timestamp_key", options.timestamp_key),
        )
    )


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
