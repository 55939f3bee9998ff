"""Rows that are no events: units under the header, and totals or notes at the end."""

from __future__ import annotations

import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.files.guessing.cells import is_number, looks_like_time, mostly, sample_of
from pm4py_bonita.logs.files.guessing.columns import Columns
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.phrases import listed

_MARGIN = 3  # rows at the top, and at the bottom, that may be something other than events


def without_margins(frame: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    top, bottom = 0, len(frame)
    while top < _MARGIN and bottom - top > 2 and _is_no_event(frame, top, columns):
        top += 1
    while len(frame) - bottom < _MARGIN and bottom - top > 2:
        if not _is_no_event(frame, bottom - 1, columns):
            break
        bottom -= 1
    for row in (*range(top), *range(bottom, len(frame))):
        cells = [text_of(value) for value in frame.iloc[row].dropna()]
        what = "units" if row < top and not any(map(is_number, cells)) else "totals"
        warn(
            f"Left out {place(frame[columns.case], row)}, which is no event, and looks like a row "
            f"of {what} or notes: {listed(cells, 6)}."
        )
    return frame.iloc[top:bottom]


def _is_no_event(frame: pd.DataFrame, row: int, columns: Columns) -> bool:
    """A row that has no time, and shares neither its case nor its activity with another."""
    if frame.index.name == "event":  # XES and JSON have no such rows
        return False
    times = [time for time in (columns.end, columns.start, *columns.activity_times) if time]
    if any(_has_time(frame[time.name], row) for time in times):
        return False
    if not times and not pd.isna(frame[columns.activity].iloc[row]):
        return False
    labels = (frame[name] for name in (columns.case, columns.activity) if name is not None)
    if columns.activity is None and _is_like_the_rest(frame[columns.case], row):
        return False  # a case in which nothing has happened
    return all(
        column.isin([column.iloc[row]]).sum() <= 1 or _is_blank(column, row) for column in labels
    )


def _is_blank(column: pd.Series, row: int) -> bool:
    return bool(column.iloc[[row]].isna().all())


def _has_time(column: pd.Series, row: int) -> bool:
    value = text_of(column.iloc[row])
    if _is_blank(column, row) or not any(map(str.isdigit, value)):
        return False
    return looks_like_time(value) or not mostly(map(looks_like_time, sample_of(column)))


def _is_like_the_rest(ids: pd.Series, row: int) -> bool:
    return not _is_blank(ids, row) and any(map(str.isdigit, text_of(ids.iloc[row])))
