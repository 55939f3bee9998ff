"""Turns a table into `Events`: checked, coded as integers, paired and sorted into traces."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.keys import START_TIMESTAMP
from pm4py_bonita.logs.limits import check_case_length
from pm4py_bonita.logs.tables import lifecycle
from pm4py_bonita.logs.tables.labels import Integers, Numbers, code_activities, code_cases
from pm4py_bonita.logs.tables.ordering import place_within_days, ties_by_start, trace_order
from pm4py_bonita.logs.tables.table import Table
from pm4py_bonita.logs.tables.times import DateOptions, checked_ends, parse_times, ticks_of
from pm4py_bonita.phrases import counted, quoted


@dataclass(frozen=True)
class Events:
    """Case `i` is named `case_ids[i]`, and has the events from `offsets[i]` to `offsets[i + 1]`."""

    activities: tuple[str, ...]
    case_ids: pd.Index
    offsets: Integers
    activity: Integers
    rows: Integers | None  # the row of each event, or None where the rows were in trace order
    started: Numbers | None  # None without durations
    completed: Numbers | None
    ticks_per_second: float | None  # None without times; durations are then counted in rows
    periods: Numbers | None  # the times of each case's first and last event, in two rows


def events_of(table: Table, *, with_times: bool = False) -> Events:
    """The events in trace order. Without durations, their times are kept only `with_times`."""
    frame, keys = table.frame, table.keys
    activity, activities = code_activities(frame[keys.activity_key])
    case, case_ids = _cases(table)
    started, completed, ticks_per_second = _times(table, case)

    rows, resorted = trace_order(case, completed)
    if completed is not None and ticks_per_second is not None and started is None:
        written = frame[keys.timestamp_key]
        if written.dtype.kind == "O":  # only text can mix dates with and without a clock
            seconds = completed / ticks_per_second
            if placed := place_within_days(written, case, activity, seconds, rows):
                rows, completed = placed[0], completed[placed[1]]
                resorted = bool(((rows[1:] < rows[:-1]) & (np.diff(case[rows]) == 0)).any())
    if resorted:
        messages.warn_of_sorting(keys.case_id_key, keys.timestamp_key)
    if keys.lifecycle_key is not None:
        completed = np.arange(len(case)) if completed is None else completed
        ends, starts = lifecycle.pair_rows(table, case, activity, completed)
        started = completed.copy()
        started[ends] = completed[starts]
        rows = ends if rows is None else rows[np.isin(rows, ends)]
    counted_cases = case if keys.lifecycle_key is None else case[rows]
    offsets = np.concatenate([[0], np.bincount(counted_cases, minlength=len(case_ids)).cumsum()])
    periods = None
    if completed is not None and ticks_per_second is not None:
        edges = np.array([offsets[:-1].clip(max=offsets[-1] - 1), offsets[1:] - 1])
        periods = completed[edges if rows is None else rows[edges]]
    if started is None and not with_times:
        completed = None
    if rows is not None:
        activity = activity[rows]
        case = case if started is None else case[rows]  # it has no more use without durations
        started = None if started is None else started[rows]
        completed = None if completed is None else completed[rows]
    if started is not None and completed is not None:
        order = ties_by_start(case, completed, started)
        if order is not None:
            rows = order if rows is None else rows[order]
            activity, started = activity[order], started[order]

    lengths = np.diff(offsets)
    check_case_length(int(lengths.max()), case_ids[int(lengths.argmax())], keys.case_id_key)
    if keys.lifecycle_key is not None:  # an activity may have had only rows that were left out
        used, activity = np.unique(activity, return_inverse=True)
        activities = tuple(activities[code] for code in used)
    return Events(
        activities, case_ids, offsets, activity, rows, started, completed, ticks_per_second, periods
    )


def warn_of_unused_durations(table: Table) -> None:
    """Warn of start times or a lifecycle that were not asked for: the command would use them."""
    frame, keys = table.frame, table.keys
    if keys.has_durations:
        return
    name = lifecycle.standard_column(frame.columns)
    if name is not None and _marks_starts(table, name):
        messages.warn_of_lifecycle(name)
    elif list(frame.columns).count(START_TIMESTAMP) == 1 and keys.timestamp_key is not None:
        starts, ends = frame[START_TIMESTAMP], frame[keys.timestamp_key]
        with suppress(TypeError, ValueError):  # a column that holds no times
            if (starts.notna() & (starts != ends)).any():
                warn(
                    f"Column {START_TIMESTAMP!r} says when activities began, and is not used, so "
                    f"they take no time. Pass start_timestamp_key={START_TIMESTAMP!r} to use it, "
                    "as the command line does, or drop the column."
                )


def _marks_starts(table: Table, name: str) -> bool:
    """Whether a lifecycle column has rows to pair, in the standard's words or in its own."""
    steps = table.frame[name]
    if lifecycle.needs_pairing(steps.unique()):
        return True
    if steps.nunique() < 2:
        return False
    activity = code_activities(table.frame[table.keys.activity_key])[0]
    return bool(lifecycle.own_words(steps, _cases(table)[0], activity, np.arange(len(steps))))


def _cases(table: Table) -> tuple[Integers, pd.Index]:
    column = table.frame[table.keys.case_id_key]
    return code_cases(column) if table.case_ids is None else (column.to_numpy(), table.case_ids)


def _times(table: Table, case: Integers) -> tuple[Numbers | None, Numbers | None, float | None]:
    """When each row started and completed, and the ticks in a second."""
    keys = table.keys
    if keys.timestamp_key is None:
        return None, None, None
    names = [name for name in (keys.timestamp_key, keys.start_timestamp_key) if name is not None]
    ends, *others = parse_times([table.frame[name] for name in names], case, DateOptions())
    ends = checked_ends(ends, *others)
    if not others:
        (completed,), ticks_per_second = ticks_of([ends])
        return None, completed, ticks_per_second

    starts = others[0]
    unknown = starts.isna().to_numpy()
    if unknown.any():
        warn(
            f"Column {quoted(starts.name)} has {counted(unknown.sum(), 'missing value')}, "
            f"{messages.first_at(starts, unknown)}. Those activities take no time."
        )
    (completed, started), ticks_per_second = ticks_of([ends, ends if unknown.all() else starts])
    started = np.where(unknown, completed, started)
    if (backwards := started > completed).any():
        raise LogError(
            f"Column {quoted(starts.name)} is later than {quoted(ends.name)} in "
            f"{counted(backwards.sum(), 'row')}, {messages.first_at(starts, backwards)}. An "
            "activity cannot complete before it starts: correct the times, or check "
            "start_timestamp_key and timestamp_key."
        )
    return started, completed, ticks_per_second
