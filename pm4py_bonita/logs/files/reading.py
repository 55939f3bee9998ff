"""From a file to a frame that pm4py takes as it is."""

from __future__ import annotations

import os
import re
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import named_columns
from pm4py_bonita.logs.files.arranging import arrange
from pm4py_bonita.logs.files.content import Format, to_utf8, unpack
from pm4py_bonita.logs.files.delimited import read_delimited
from pm4py_bonita.logs.files.event_times import (
    ZONE_ATTRIBUTE,
    ZONE_SAMPLE,
    event_times,
    moved,
    name_of,
    written_zone,
)
from pm4py_bonita.logs.files.excel import read_excel
from pm4py_bonita.logs.files.grid import merge_look_alikes
from pm4py_bonita.logs.files.guessing.columns import recognise
from pm4py_bonita.logs.files.guessing.ties import Ties, break_ties, weigh_ties
from pm4py_bonita.logs.files.json_records import read_json
from pm4py_bonita.logs.files.merging import Paths, files_of, merged
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.parquet import read_parquet, read_parts
from pm4py_bonita.logs.files.trace_lists import read_traces
from pm4py_bonita.logs.files.xes import classify, read_xml, sample_of_dates
from pm4py_bonita.logs.keys import (
    ACTIVITY,
    CASE_ID,
    LIFECYCLE,
    START_TIMESTAMP,
    TIMESTAMP,
    Columns,
    Keys,
)
from pm4py_bonita.logs.limits import check_case_length
from pm4py_bonita.logs.tables.labels import Integers, code_activities, code_cases
from pm4py_bonita.logs.tables.lifecycle import in_standard_words
from pm4py_bonita.logs.tables.ordering import place_within_days, trace_order
from pm4py_bonita.logs.tables.table import with_joined
from pm4py_bonita.logs.tables.times import as_datetimes, ticks_of
from pm4py_bonita.phrases import counted, quoted

_STANDARD = Keys(ACTIVITY, TIMESTAMP, CASE_ID, START_TIMESTAMP, LIFECYCLE)

_NAME_ATTRIBUTE = "log_name"


@dataclass(frozen=True)
class FileLog:
    frame: pd.DataFrame  # as `read_log` returns it, but indexed by the place of a row in the file
    found: Keys  # the names that the key columns have in the file
    empty_traces: int
    sorting_column: str | None
    written_times: pd.Series | None  # a sample of the timestamps, as the file has them

    @property
    def order_without_times(self) -> str:
        column = self.sorting_column
        return "the order of " + ("their rows" if column is None else f"column {quoted(column)}")


@dataclass(frozen=True)
class _Source:
    frame: pd.DataFrame  # the file's own columns
    kind: Format
    options: ReadOptions  # with what the file itself settles
    empty_traces: int = 0
    written_times: pd.Series | None = None  # where the frame no longer has them so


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
        zone = name_of(written_zone(log.written_times, options.dates))
        frame.attrs |= {} if zone == "UTC" else {ZONE_ATTRIBUTE: zone}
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
    source = _read_files(files_of(path), options)
    if source.frame.empty:
        raise messages.empty_log()
    source = _with_compounds_joined(source)
    columns = recognise(source.frame, source.options)
    frame, found = arrange(source.frame, columns, options.dates)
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
    others = others.rename(columns={name: f"{name} (file)" for name in _STANDARD.columns.values()})
    result = pd.concat([pd.DataFrame(standard, index=frame.index), others], axis=1)
    result = result if settled is None else result.take(settled)
    written = source.written_times
    if written is None and found.timestamp_key is not None:
        written = frame[found.timestamp_key].iloc[:: len(frame) // ZONE_SAMPLE + 1].copy()
    return FileLog(result, found, source.empty_traces, ties.column, written)


def _read_files(files: list[Path], options: ReadOptions) -> _Source:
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


def _named_apart(source: _Source, file_name: str) -> pd.DataFrame:
    """Ids that a reader made up count anew in each file, and must not join their cases."""
    frame = source.frame
    if CASE_ID not in frame or pd.api.types.infer_dtype(frame[CASE_ID]) != "string":
        return frame
    ids = frame[CASE_ID].str.replace(
        r"^trace #\d+$", lambda n: f"{n[0]} of {file_name}", regex=True
    )
    return frame.assign(**{CASE_ID: ids})


def _with_compounds_joined(source: _Source) -> _Source:
    compounds = {
        option: [(named_columns(name, source.frame.columns) or [name])[0] for name in names]
        for option, names in source.options.compounds.items()
    }
    if not compounds:
        return source
    frame, names = with_joined(source.frame, compounds)
    given = asdict(source.options)
    given.update(names)
    return replace(source, frame=frame, options=ReadOptions(**given))


def _read_file(path: Path, options: ReadOptions) -> _Source:
    if path.is_dir():
        check_applicable(options, "Parquet")
        return _Source(read_parts(path), "Parquet", options)
    data, kind = unpack(path.read_bytes())
    check_applicable(options, kind)
    if kind == "Parquet":
        return _Source(read_parquet(data), kind, options)
    if kind == "Excel":
        return _Source(read_excel(data, options), kind, options)
    data = to_utf8(data, options.encoding)
    if kind == "CSV" and (traces := read_traces(data, options)) is not None:
        return _Source(traces.frame, kind, options, traces.empty_traces)
    if kind != "XML":
        read = read_delimited if kind == "CSV" else read_json
        return _Source(read(data, options), kind, options)
    log = read_xml(data)
    frame = log.frame
    if "activity_key" not in options.compounds:
        frame, activity_key = classify(frame, log.classifiers, options.activity_key)
        options = replace(options, activity_key=activity_key)
    return _Source(frame, kind, options, log.empty_traces, sample_of_dates(data, ZONE_SAMPLE))


def check_applicable(options: ReadOptions, kind: str) -> None:
    applies_to = {"encoding": ("CSV", "JSON", "XML"), "separator": ("CSV",), "sheet": ("Excel",)}
    for option, kinds in applies_to.items():
        if getattr(options, option) is not None and kind not in kinds:
            raise OptionError(f"{option} is for {' and '.join(kinds)} files, and this is {kind}.")


def _seconds_apart(index: pd.Index, rows: Integers | None, settled: Integers | None) -> pd.Series:
    """Made-up times: each row's number, passed on to the row that takes its place in the case."""
    seconds = np.arange(len(index))
    if settled is not None:
        seconds[settled] = seconds.copy() if rows is None else rows
    return as_datetimes([pd.Series(seconds, index)], "s")[0]
