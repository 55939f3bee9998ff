"""Rows of text cells, as CSV files and spreadsheets have them: find the header, tidy the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from pm4py_bonita.logs.formats.options import ReadOptions
from pm4py_bonita.logs.messages import counted, warn
from pm4py_bonita.logs.names import named_columns, usual_columns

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
    filled = frame.notna()
    named = [bool(cell.strip(SPACES)) for cell in header]
    frame = frame.loc[filled.any(axis=1), filled.any().to_numpy() | named]

    repeats = frame
    for position, name in enumerate(frame.columns):
        if not name.startswith("column "):
            repeats = repeats[repeats.iloc[:, position] == name]
    if len(repeats) and any(named):
        warn(
            f"Left out {counted(len(repeats), 'repeat')} of the header, the first at "
            f"{frame.index.name} {repeats.index[0]}."
        )
        frame = frame.drop(repeats.index)
    return frame


def _keys_named(row: Sequence[str], options: ReadOptions) -> int:
    return sum(
        bool(usual_columns(option, row) if name is None else named_columns(name, row))
        for option, name in (
            ("case_id_key", options.case_id_key),
            ("activity_key", options.activity_key),
            ("timestamp_key", options.timestamp_key),
        )
    )
