"""The time columns of a file, as moments in UTC."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.guessing.columns import Columns
from pm4py_bonita.logs.files.guessing.placeholders import warn_of_placeholders
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.tables.times import (
    as_datetimes,
    end_running_activities,
    parse_times,
    refuse_unknown_times,
)
from pm4py_bonita.phrases import quoted


def event_times(
    frame: pd.DataFrame, found: Keys, columns: Columns, case: Integers, options: ReadOptions
) -> dict[str, pd.Series]:
    """The end and the start under pm4py's names, as far as the file has them."""
    if found.timestamp_key is None:
        return {}
    try:
        times = _moments(frame, found, case, options)
    except LogError as error:
        if options.start_timestamp_key or not found.start_timestamp_key:
            raise
        # Nobody asked for these start times, so they must not stand in the way of the rest.
        times = _moments(frame, replace(found, start_timestamp_key=None), case, options)
        warn(f"Column {quoted(found.start_timestamp_key)} gives no start times. {error}")
    start, end = columns.start, columns.end
    if START_TIMESTAMP in times and start and end and end.clock and start.name == end.name:
        # Two clocks beside one date: an end before its start lies on the next day.
        overnight = times[TIMESTAMP] < times[START_TIMESTAMP]
        times[TIMESTAMP] = times[TIMESTAMP].mask(overnight, times[TIMESTAMP] + pd.Timedelta(days=1))
    return times


def moved(times: dict[str, pd.Series], source: Integers) -> dict[str, pd.Series]:
    """Each row ends when its `source` does. One that took no time still takes none."""
    ends = times[TIMESTAMP]
    new_ends = ends.take(source).set_axis(ends.index)
    return {name: column.mask(column == ends, new_ends.array) for name, column in times.items()}


def _moments(
    frame: pd.DataFrame, found: Keys, case: Integers, options: ReadOptions
) -> dict[str, pd.Series]:
    written = [frame[name] for name in (found.timestamp_key, found.start_timestamp_key) if name]
    try:
        parsed = parse_times(written, case, options.dates)
    except LogError:
        ends = written[0]
        if len(written) == 1 or pd.api.types.infer_dtype(ends) != "string":
            raise
        # An activity that still runs may have a word such as "NULL" or "open" for its end.
        ends = ends.where(ends.str.contains(r"\d", na=False))
        parsed = parse_times([ends, written[1]], case, options.dates)
    if len(parsed) > 1:
        parsed[0] = end_running_activities(*parsed)
    refuse_unknown_times(parsed[0])
    moments = as_datetimes(parsed, options.date_format)
    for column, cells in zip(moments, written, strict=True):
        warn_of_placeholders(column, cells)
    return dict(zip((TIMESTAMP, START_TIMESTAMP), moments, strict=False))
