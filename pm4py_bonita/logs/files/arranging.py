"""Reshapes a file's table into one row for each event, once its key columns are known."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.files.guessing.columns import Columns
from pm4py_bonita.logs.files.guessing.margins import without_margins
from pm4py_bonita.logs.keys import ACTIVITY, TIMESTAMP, Keys
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.times import DateOptions, rough_seconds
from pm4py_bonita.logs.tables.usual_order import ranks_of, spans_of, usual_order
from pm4py_bonita.phrases import counted, quoted


def arrange(frame: pd.DataFrame, columns: Columns, dates: DateOptions) -> tuple[pd.DataFrame, Keys]:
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
    frame: pd.DataFrame, columns: Columns, dates: DateOptions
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
        lead = usual_order(rows, activity, seconds, spans_of(events[TIMESTAMP], seconds))
        ranks = ranks_of(np.unique(activity).tolist(), lead)
        events = events.take(np.lexsort((pd.Series(activity).map(ranks), rows)))
    return events, Keys(case_id_key=columns.case)
