"""Reshapes a file's table into one row for each event, once its key columns are known."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.files.guessing.cells import is_number, looks_like_time, mostly, sample_of
from pm4py_bonita.logs.files.guessing.columns import KeyColumns
from pm4py_bonita.logs.keys import ACTIVITY, TIMESTAMP, Keys
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.logs.tables.ordering import ranks_of, uncertainty_of, usual_order
from pm4py_bonita.logs.tables.times import DateOptions, rough_seconds
from pm4py_bonita.phrases import counted, listed, quoted

_MARGIN = 3  # rows at the top, and at the bottom, that may be something other than events


def arrange(
    frame: pd.DataFrame, columns: KeyColumns, dates: DateOptions
) -> tuple[pd.DataFrame, Keys]:
    """The events, and the names of their key columns. A date and its clock have the clock's."""
    for note in columns.notes:
        warn(note)
    frame = without_margins(frame, columns)
    if columns.activity is None:
        return _row_for_each_time(frame, columns, dates)
    pairs = [time for time in (columns.end, columns.start) if time and time.clock]
    if pairs:
        joined = {pair.columns[-1]: pair.values(frame) for pair in pairs}
        frame = frame.drop(columns=[pair.name for pair in pairs])
        for name, values in joined.items():
            frame[name] = values
    end, start = (time.columns[-1] if time else None for time in (columns.end, columns.start))
    return frame, Keys(columns.activity, end, columns.case, start, columns.lifecycle)


def _row_for_each_time(
    frame: pd.DataFrame, columns: KeyColumns, dates: DateOptions
) -> tuple[pd.DataFrame, Keys]:
    """A case's events stand in their usual order, for ties. The other columns describe the case."""
    in_order = sorted(columns.activity_times, key=lambda time: [*frame].index(time.name))
    cells = [time.values(frame).astype("string").rename(time.name) for time in in_order]
    happened = np.column_stack([column.str.contains("[0-9]", na=False) for column in cells])
    happened = happened.astype(bool)
    for column, timed in zip(cells, happened.T, strict=True):
        if (words := column.notna().to_numpy() & ~timed).any():
            warn(
                f"Column {quoted(column.name)} has {counted(int(words.sum()), 'value')} such as "
                f"{quoted(column.iloc[words.argmax()])} in place of a time. These give no event."
            )
    if (idle := ~happened.any(axis=1)).any():
        warn(
            f"Left out {counted(int(idle.sum()), 'case')} with no time in any column, the first "
            f"at {place(frame[columns.case], int(idle.argmax()))}."
        )
    rows, activity = np.nonzero(happened)
    events = frame.drop(columns=[name for time in in_order for name in time.columns]).take(rows)
    events = events.rename(columns={name: f"{name} (file)" for name in (ACTIVITY, TIMESTAMP)})
    events[ACTIVITY] = np.array([str(column.name) for column in cells])[activity]
    events[TIMESTAMP] = pd.concat(cells).array.take(activity * len(frame) + rows)
    seconds = rough_seconds(events[TIMESTAMP], dates) if len(events) else None
    if seconds is not None:
        lead = usual_order(rows, activity, seconds, uncertainty_of(events[TIMESTAMP], seconds))
        ranks = ranks_of(np.unique(activity).tolist(), lead)
        events = events.take(np.lexsort((pd.Series(activity).map(ranks), rows)))
    return events, Keys(case_id_key=columns.case)


def without_margins(frame: pd.DataFrame, columns: KeyColumns) -> pd.DataFrame:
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


def _is_no_event(frame: pd.DataFrame, row: int, columns: KeyColumns) -> bool:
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
