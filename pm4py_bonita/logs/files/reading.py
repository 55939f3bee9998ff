"""`read_log`: picks the reader for the format of each file, and has its table arranged."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.arranging import FileLog, arrange
from pm4py_bonita.logs.files.content import RawTable, to_utf8, unpack
from pm4py_bonita.logs.files.delimited import read_delimited
from pm4py_bonita.logs.files.event_times import ZONE_ATTRIBUTE, written_zone, zone_name
from pm4py_bonita.logs.files.excel import read_excel
from pm4py_bonita.logs.files.json_records import read_json
from pm4py_bonita.logs.files.merging import Paths, files_of, merged
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.parquet import read_parquet, read_parts
from pm4py_bonita.logs.files.trace_lists import read_traces
from pm4py_bonita.logs.files.xes import read_xml
from pm4py_bonita.logs.keys import CASE_ID, TIMESTAMP, Columns
from pm4py_bonita.phrases import counted, quoted

_NAME_ATTRIBUTE = "log_name"


def read_log(
    path: Paths,
    *,
    activity_key: Columns | None = None,
    timestamp_key: str | None = None,
    case_id_key: Columns | None = None,
    start_timestamp_key: str | None = None,
    lifecycle_key: str | None = None,
    date_format: str | None = None,
    day_first: bool | None = None,
    row_order: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read XES, MXML, CSV, Excel, JSON or Parquet as a frame sorted by case and time.

    The frame has `case:concept:name` and `concept:name` as text and `time:timestamp` in UTC; then
    `start_timestamp` and `lifecycle:transition` where the file has them; then its other columns.
    The file may be compressed. A list of files, a folder or a pattern such as `"2024-*.csv"` gives
    one log, and so do sheets with the same columns. Columns are found by their names, or else by
    their content. No option is needed unless a message asks for it.

    :param activity_key: the file's column for the activity, or a classifier of an XES file. The
        other four keys name the other columns in the same way. For the activity and the case, a
        list names columns whose values count together.
    :param date_format: a `strptime` format such as `"%d/%m/%Y %H:%M"`; or, for numbers, their
        unit: `"s"`, `"ms"`, `"us"` or `"ns"` since 1970, or `"excel"` for a spreadsheet's days.
    :param day_first: whether 01/02/2024 is the first of February.
    :param row_order: ignore any times, and take the events of a case in the order of their rows.
    :param encoding: the encoding of a text file, such as `"cp1250"`.
    :param separator: the character between the values of a CSV file.
    :param sheet: the name of the sheet of a workbook that holds the log.
    """
    keys = activity_key, timestamp_key, case_id_key, start_timestamp_key, lifecycle_key
    options = ReadOptions(*keys, date_format, day_first, row_order, encoding, separator, sheet)
    log = load(path, options)
    if log.found.timestamp_key is None and not row_order:
        warn(
            f"The file has no timestamps, so events are taken in {log.order_without_times}. "
            f"pm4py needs a column {TIMESTAMP!r}, so they were given times one second apart."
        )
    if log.empty_traces:
        warn(
            f"Left out {counted(log.empty_traces, 'empty trace')}, which a frame cannot "
            "hold. To mine with them, use the command line or an EventLog."
        )
    frame = log.frame.reset_index(drop=True)
    frame.attrs[_NAME_ATTRIBUTE] = name_of_file(path)
    if log.written_times is not None:
        zone = zone_name(written_zone(log.written_times, options.dates))
        if zone != "UTC":
            frame.attrs[ZONE_ATTRIBUTE] = zone
    return frame


def name_of_file(path: Paths) -> str:
    """Of several files, that of the first, and how many more there are.

    >>> name_of_file("logs/orders 1.2.csv.gz")
    'orders 1.2'
    """
    first, *more = [path] if isinstance(path, str | os.PathLike) else path
    name = re.sub(r"(\.[A-Za-z]\w{1,6}){1,2}$", "", Path(first).name)
    return f"{name} and {len(more)} more" if more else name


def name_of_log(log: object) -> str:
    """That of the file that `read_log` took it from, if it did."""
    return str(log.attrs.get(_NAME_ATTRIBUTE, "")) if isinstance(log, pd.DataFrame) else ""


def load(path: Paths, options: ReadOptions) -> FileLog:
    return arrange(_read_files(files_of(path), options))


def _read_files(files: list[Path], options: ReadOptions) -> RawTable:
    if len(files) == 1:
        return _read_file(files[0], options)
    sources = {}
    for file in files:
        is_unique = sum(other.name == file.name for other in files) == 1
        name = quoted(file.name) if is_unique else repr(str(file))
        try:
            sources[name] = _read_file(file, options)
        except LogError as error:
            raise LogError(f"In {name}: {error}") from error
    first, *more = sources.values()
    samples = [source.written_times for source in (first, *more)]
    known = [sample for sample in samples if sample is not None]
    return replace(
        first,
        frame=merged({name: _named_apart(source, name) for name, source in sources.items()}),
        empty_traces=sum(source.empty_traces for source in sources.values()),
        written_times=pd.concat(known) if len(known) == len(samples) else None,
    )


def _named_apart(source: RawTable, file_name: str) -> pd.DataFrame:
    """Ids that a reader made up count anew in each file, and must not join their cases."""
    frame = source.frame
    if CASE_ID not in frame or pd.api.types.infer_dtype(frame[CASE_ID]) != "string":
        return frame
    ids = frame[CASE_ID].str.replace(
        r"^trace #\d+$", lambda n: f"{n[0]} of {file_name}", regex=True
    )
    return frame.assign(**{CASE_ID: ids})


def _read_file(path: Path, options: ReadOptions) -> RawTable:
    if path.is_dir():
        options.check_format("Parquet")
        return RawTable(read_parts(path), "Parquet", options)
    data, kind = unpack(path.read_bytes())
    options.check_format(kind)
    if kind == "Parquet":
        return RawTable(read_parquet(data), kind, options)
    if kind == "Excel":
        return RawTable(read_excel(data, options), kind, options)
    data = to_utf8(data, options.encoding)
    if kind == "XML":
        return read_xml(data, options)
    if kind == "JSON":
        return RawTable(read_json(data, options), kind, options)
    return read_traces(data, options) or RawTable(read_delimited(data, options), kind, options)
