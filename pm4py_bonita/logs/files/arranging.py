"""Arranges a file's table as pm4py wants it: a row for each event, in order, under its names."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import named_columns
from pm4py_bonita.logs.files.content import RawTable
from pm4py_bonita.logs.files.event_times import ZONE_SAMPLE, event_times, moved
from pm4py_bonita.logs.files.grid import merge_look_alikes
from pm4py_bonita.logs.files.guessing.cells import is_number, looks_like_time, mostly, sample_of
from pm4py_bonita.logs.files.guessing.columns import KeyColumns, recognise
from pm4py_bonita.logs.files.guessing.ties import Ties, break_ties, weigh_ties
from pm4py_bonita.logs.keys import (
    ACTIVITY,
    CASE_ID,
    LIFECYCLE,
    STANDARD,
    START_TIMESTAMP,
    TIMESTAMP,
    Keys,
)
from pm4py_bonita.logs.limits import check_case_length
from pm4py_bonita.logs.tables.labels import Integers, code_activities, code_cases, text_of
from pm4py_bonita.logs.tables.lifecycle import in_standard_words
from pm4py_bonita.logs.tables.ordering import place_within_days, trace_order, usual_ranks
from pm4py_bonita.logs.tables.table import with_joined
from pm4py_bonita.logs.tables.times import DateOptions, as_datetimes, rough_seconds, ticks_of
from pm4py_bonita.phrases import counted, listed, quoted

_MARGIN = 3  # rows at the top, and at the bottom, that may be something other than events


@dataclass(frozen=True)
class FileLog:
    """The events of a file, and what was learned about it on the way."""

    frame: pd.DataFrame  # as `read_log` returns it, but indexed by the place of a row in the file
    found: Keys  # the names that the key columns have in the file
    empty_traces: int
    sorting_column: str | None
    written_times: pd.Series | None  # a sample of the timestamps, as the file has them

    @property
    def order_without_times(self) -> str:
        column = self.sorting_column
        return "the order of " + ("their rows" if column is None else f"column {quoted(column)}")


def arrange(source: RawTable) -> FileLog:
    """Find the key columns, parse the times, and sort the rows by case and time."""
    if source.frame.empty:
        raise messages.empty_log()
    source = _with_compounds_joined(source)
    options = source.options
    columns = recognise(source.frame, options)
    frame, found = _row_for_each_event(source.frame, columns, options.dates)
    if not len(frame):
        raise messages.empty_log()
    if source.kind in ("CSV", "Excel"):
        frame[found.activity_key] = merge_look_alikes(frame[found.activity_key])
    activity, activities = code_activities(frame[found.activity_key])
    case, distinct = code_cases(frame[found.case_id_key])
    ids = distinct.astype(str)
    lengths = np.bincount(case)
    check_case_length(int(lengths.max()), ids[int(lengths.argmax())], found.case_id_key)
    case_rank = np.argsort(ids.argsort()).astype(np.int32)[case]

    times = event_times(frame, found, columns, case, options)
    found = found if START_TIMESTAMP in times else replace(found, start_timestamp_key=None)
    others = frame.drop(columns=[name for name in found.columns.values() if name is not None])
    (ticks,), per_second = ticks_of([times[TIMESTAMP]]) if times else ([np.zeros(len(case))], 1)
    rows, ties = trace_order(case_rank, ticks)[0], Ties()
    if source.kind != "XML" and not options.row_order:  # a trace has an order of its own
        ties = weigh_ties(others, case, activity, ticks, rows)
    settled = break_ties(ties, others, case, ticks, rows)
    if not times:
        times[TIMESTAMP] = _seconds_apart(frame.index, rows, settled)
    elif ties.note:
        warn(ties.note)
    if found.timestamp_key is not None:
        cells = frame[found.timestamp_key]
        if placed := place_within_days(cells, case, activity, ticks / per_second, settled):
            settled, times = placed[0], moved(times, placed[1])

    standard = {
        CASE_ID: ids.take(case).array,
        ACTIVITY: pd.Index(activities, dtype=str).take(activity).array,
        **{name: column.array for name, column in times.items()},
    }
    if found.lifecycle_key is not None:
        steps = frame[found.lifecycle_key]
        turns = np.arange(len(case)) if settled is None else np.argsort(settled)
        standard[LIFECYCLE] = in_standard_words(steps, case, activity, turns).array
    others = others.rename(columns={name: f"{name} (file)" for name in STANDARD.values()})
    result = pd.concat([pd.DataFrame(standard, index=frame.index), others], axis=1)
    result = result if settled is None else result.take(settled)
    written = source.written_times
    if written is None and found.timestamp_key is not None:
        written = frame[found.timestamp_key].iloc[:: len(frame) // ZONE_SAMPLE + 1].copy()
    return FileLog(result, found, source.empty_traces, ties.column, written)


def _with_compounds_joined(source: RawTable) -> RawTable:
    compounds = {
        option: [(named_columns(name, source.frame.columns) or [name])[0] for name in names]
        for option, names in source.options.compounds.items()
    }
    if not compounds:
        return source
    frame, names = with_joined(source.frame, compounds)
    return replace(source, frame=frame, options=replace(source.options, **names))


def _seconds_apart(index: pd.Index, rows: Integers | None, settled: Integers | None) -> pd.Series:
    """Made-up times: each row's number, passed on to the row that takes its place in the case."""
    seconds = np.arange(len(index))
    if settled is not None:
        seconds[settled] = seconds.copy() if rows is None else rows
    return as_datetimes([pd.Series(seconds, index)], "s")[0]


def _row_for_each_event(
    frame: pd.DataFrame, columns: KeyColumns, dates: DateOptions
) -> tuple[pd.DataFrame, Keys]:
    """The events, and the names of their key columns. A date is joined into its clock's column."""
    for note in columns.notes:
        warn(note)
    frame = _without_margins(frame, columns)
    if columns.activity is None:
        return _unpivoted(frame, columns, dates)
    pairs = [time for time in (columns.end, columns.start) if time and time.clock]
    if pairs:
        joined = {pair.label: pair.values(frame) for pair in pairs}
        frame = frame.drop(columns=[pair.name for pair in pairs])
        for name, values in joined.items():
            frame[name] = values
    end, start = (time.label if time else None for time in (columns.end, columns.start))
    return frame, Keys(columns.activity, end, columns.case, start, columns.lifecycle)


def _unpivoted(
    frame: pd.DataFrame, columns: KeyColumns, dates: DateOptions
) -> tuple[pd.DataFrame, Keys]:
    """Unpivot a table that has a row for each case and a column of times for each activity."""
    in_order = sorted(columns.activity_times, key=lambda time: [*frame].index(time.name))
    cells = [time.values(frame).astype("string").rename(time.name) for time in in_order]
    happened = np.column_stack([column.str.contains("[0-9]", na=False) for column in cells])
    happened = happened.astype(bool)
    for column, timed in zip(cells, happened.T, strict=True):
        if (words := column.notna().to_numpy() & ~timed).any():
            warn(
                f"Column {quoted(column.name)} has {counted(words.sum(), 'value')} such as "
                f"{quoted(column.iloc[words.argmax()])} in place of a time. These give no event."
            )
    idle = np.asarray(~happened.any(axis=1))
    if idle.any():
        first = messages.first_at(frame[columns.case], idle)
        warn(f"Left out {counted(idle.sum(), 'case')} with no time in any column, {first}.")
    rows, activity = np.nonzero(happened)
    events = frame.drop(columns=[name for time in in_order for name in time.columns]).take(rows)
    events = events.rename(columns={name: f"{name} (file)" for name in (ACTIVITY, TIMESTAMP)})
    events[ACTIVITY] = np.array([str(column.name) for column in cells])[activity]
    events[TIMESTAMP] = pd.concat(cells).array.take(activity * len(frame) + rows)
    seconds = rough_seconds(events[TIMESTAMP], dates) if len(events) else None
    if seconds is not None:
        ranks = usual_ranks(rows, activity, events[TIMESTAMP], seconds)
        events = events.take(np.lexsort((pd.Series(activity).map(ranks), rows)))
    return events, Keys(case_id_key=columns.case)


def _without_margins(frame: pd.DataFrame, columns: KeyColumns) -> pd.DataFrame:
    """Drop rows that are no events: units under the header, and totals or notes at the end."""
    top, bottom = 0, len(frame)
    while top < _MARGIN and bottom - top > 2 and _is_no_event(frame, top, columns):
        top += 1
    while bottom > max(len(frame) - _MARGIN, top + 2) and _is_no_event(frame, bottom - 1, columns):
        bottom -= 1
    for row in (*range(top), *range(bottom, len(frame))):
        cells = [text_of(value) for value in frame.iloc[row].dropna()]
        what = "units" if row < top and not any(map(is_number, cells)) else "totals"
        warn(
            f"Left out {messages.place(frame[columns.case], row)}, which is no event, and looks "
            f"like a row of {what} or notes: {listed(cells, 6)}."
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
    if columns.activity is None and _has_digit(frame[columns.case], row):
        return False  # a case in which nothing has happened
    return all(
        column.isin([column.iloc[row]]).sum() <= 1 or _is_blank(column, row) for column in labels
    )


def _is_blank(column: pd.Series, row: int) -> bool:
    return bool(column.iloc[[row]].isna().all())


def _has_digit(column: pd.Series, row: int) -> bool:
    return not _is_blank(column, row) and any(map(str.isdigit, text_of(column.iloc[row])))


def _has_time(column: pd.Series, row: int) -> bool:
    return _has_digit(column, row) and (
        looks_like_time(text_of(column.iloc[row]))
        or not mostly(map(looks_like_time, sample_of(column)))
    )
