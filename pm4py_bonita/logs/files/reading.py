"""From a file to a frame that pm4py takes as it is."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.files.columns import join_dates_and_clocks, recognise
from pm4py_bonita.logs.files.content import Format, to_utf8, unpack
from pm4py_bonita.logs.files.delimited import read_delimited
from pm4py_bonita.logs.files.excel import read_excel
from pm4py_bonita.logs.files.grid import merge_look_alikes
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.parquet import read_parquet
from pm4py_bonita.logs.files.xes import read_xes
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.limits import check_case_length
from pm4py_bonita.logs.tables.labels import Integers, code_activities, code_cases
from pm4py_bonita.logs.tables.ordering import trace_order
from pm4py_bonita.logs.tables.times import (
    DateOptions,
    as_datetimes,
    parse_times,
    refuse_unknown_times,
    ticks_of,
)
from pm4py_bonita.phrases import counted, quoted

_STANDARD = Keys(ACTIVITY, TIMESTAMP, CASE_ID, START_TIMESTAMP, LIFECYCLE)


@dataclass(frozen=True)
class FileLog:
    frame: pd.DataFrame  # as `read_log` returns it, but indexed by the place of a row in the file
    found: Keys  # the names that the key columns have in the file
    empty_traces: int


def read_log(
    path: str | os.PathLike[str],
    *,
    activity_key: str | None = None,
    timestamp_key: str | None = None,
    case_id_key: str | None = None,
    start_timestamp_key: str | None = None,
    lifecycle_key: str | None = None,
    date_format: str | None = None,
    day_first: bool | None = None,
    row_order: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read XES, CSV, TSV, Parquet or Excel, compressed or not, as a frame sorted by case and time.

    The frame has `case:concept:name` and `concept:name` as text and `time:timestamp` in UTC; then
    `start_timestamp` and `lifecycle:transition` where the file has them; then its other columns.
    No option is needed unless a message asks for it.

    :param activity_key: the file's column for the activity, if it has no usual name. The other
        four keys name the other columns in the same way.
    :param date_format: a `strptime` format such as `"%d/%m/%Y %H:%M"`; or, for numbers, their
        unit: `"s"`, `"ms"`, `"us"` or `"ns"` since 1970, or `"excel"` for a spreadsheet's days.
    :param day_first: whether 01/02/2024 is the first of February.
    :param row_order: ignore any times, and take the events of a case in the order of their rows.
    :param encoding: the encoding of a CSV or XES file, such as `"cp1250"`.
    :param separator: the character between the values of a CSV file.
    :param sheet: the name of the sheet of a workbook that holds the log.
    """
    options = ReadOptions(
        activity_key,
        timestamp_key,
        case_id_key,
        start_timestamp_key,
        lifecycle_key,
        date_format,
        day_first,
        row_order,
        encoding,
        separator,
        sheet,
    )
    log = load(path, options)
    if log.found.timestamp_key is None and not row_order:
        warn(
            "The file has no timestamps, so events are taken in the order of their rows. "
            f"pm4py needs a column {TIMESTAMP!r}, so they were given times one second apart."
        )
    if log.empty_traces:
        warn(
            f"Left out {counted(log.empty_traces, 'empty trace')}, which a frame cannot "
            "hold. To mine with them, use the command line or an EventLog."
        )
    return log.frame.reset_index(drop=True)


def load(path: str | os.PathLike[str], options: ReadOptions) -> FileLog:
    file = Path(path).expanduser()
    if file.is_dir():
        raise LogError(f"{file} is a folder. Name a log file.")
    frame, kind, empty_traces = _read_file(file, options)
    if frame.columns.empty:
        raise messages.empty_log()
    frame = join_dates_and_clocks(frame, options)
    found = recognise(frame, options)
    if not len(frame):
        raise messages.empty_log()
    if kind in ("CSV", "Excel"):
        frame[found.activity_key] = merge_look_alikes(frame[found.activity_key])
    try:
        return FileLog(_standardise(frame, found, options), found, empty_traces)
    except LogError as error:
        if options.start_timestamp_key or not found.start_timestamp_key:
            raise
        doubt = f"Column {quoted(found.start_timestamp_key)} gives no start times. {error}"
    # Nobody asked for these start times, so they must not stand in the way of the rest.
    found = replace(found, start_timestamp_key=None)
    log = FileLog(_standardise(frame, found, options), found, empty_traces)
    warn(doubt)
    return log


def _read_file(path: Path, options: ReadOptions) -> tuple[pd.DataFrame, Format, int]:
    """The file's own columns, its format, and its number of empty traces."""
    data, kind = unpack(path.read_bytes())
    check_applicable(options, kind)
    if kind == "Parquet":
        return read_parquet(data), kind, 0
    if kind == "Excel":
        return read_excel(data, options), kind, 0
    data = to_utf8(data, options.encoding)
    if kind == "CSV":
        return read_delimited(data, options), kind, 0
    frame, empty_traces = read_xes(data)
    return frame, kind, empty_traces


def check_applicable(options: ReadOptions, kind: str) -> None:
    applies_to = {"encoding": ("CSV", "XES"), "separator": ("CSV",), "sheet": ("Excel",)}
    for option, kinds in applies_to.items():
        if getattr(options, option) is not None and kind not in kinds:
            raise OptionError(f"{option} is for {' and '.join(kinds)} files, and this is {kind}.")


def _standardise(frame: pd.DataFrame, found: Keys, options: ReadOptions) -> pd.DataFrame:
    """pm4py's names and types, and its order: by case id, then by time, then by row."""
    activity, activities = code_activities(frame[found.activity_key])
    case, distinct = code_cases(frame[found.case_id_key])
    ids = distinct.astype(str)
    lengths = np.bincount(case)
    check_case_length(int(lengths.max()), ids[int(lengths.argmax())], found.case_id_key)

    times = _times(frame, found, case, options)
    rank = np.argsort(ids.argsort()).astype(np.int32)
    rows, _ = trace_order(rank[case], ticks_of([times[TIMESTAMP]])[0][0])
    standard = {
        CASE_ID: ids.take(case).array,
        ACTIVITY: pd.Index(activities, dtype=str).take(activity).array,
        **{name: column.array for name, column in times.items()},
    }
    if found.lifecycle_key is not None:
        standard[LIFECYCLE] = frame[found.lifecycle_key].array
    others = frame.drop(columns=[name for name in asdict(found).values() if name is not None])
    others = others.rename(columns={name: f"{name} (file)" for name in asdict(_STANDARD).values()})
    result = pd.concat([pd.DataFrame(standard, index=frame.index), others], axis=1)
    return result if rows is None else result.take(rows)


def _times(
    frame: pd.DataFrame, found: Keys, case: Integers, options: ReadOptions
) -> dict[str, pd.Series]:
    if found.timestamp_key is None:
        seconds = pd.Series(np.arange(len(frame)))
        return {TIMESTAMP: as_datetimes([seconds], "s")[0]}
    names = [name for name in (found.timestamp_key, found.start_timestamp_key) if name is not None]
    dates = DateOptions(
        options.date_format,
        options.day_first,
        format_advice="name their format with date_format",
        order_advice="say whether the day comes first with day_first, or give date_format",
    )
    parsed = parse_times([frame[name] for name in names], case, dates)
    refuse_unknown_times(parsed[0])
    moments = as_datetimes(parsed, options.date_format)
    return dict(zip((TIMESTAMP, START_TIMESTAMP), moments, strict=False))
