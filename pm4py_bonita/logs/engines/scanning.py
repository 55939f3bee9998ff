"""Opens a large Parquet or CSV file as a Polars LazyFrame, if that agrees with `read_log`."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.column_names import means
from pm4py_bonita.logs.files import content
from pm4py_bonita.logs.files.delimited import HEAD_BYTES, Layout, arrow_options, find_layout
from pm4py_bonita.logs.files.event_times import far_days
from pm4py_bonita.logs.files.grid import appearance, column_names
from pm4py_bonita.logs.files.guessing.cells import SPACES
from pm4py_bonita.logs.files.guessing.columns import recognise
from pm4py_bonita.logs.files.guessing.ties import weigh_ties
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.parquet import FAULTS, is_parquet, open_parquet, to_pandas
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP, Keys
from pm4py_bonita.logs.limits import check_activities
from pm4py_bonita.logs.tables.dates import ISO_FORMATS, iso_format_of
from pm4py_bonita.logs.tables.labels import Numbers
from pm4py_bonita.logs.tables.lifecycle import needs_pairing
from pm4py_bonita.logs.tables.times import rough_seconds, ticks_per_second

LARGE_ROWS = 5_000_000
LARGE_BYTES = 256 << 20
_SAMPLE_ROWS = 10_000


class NotLazy(Exception):
    """The file cannot be streamed. The message is a clause that follows "because"."""


def is_large(path: Path) -> bool:
    if is_parquet(path):
        with content.reporting_damage("Parquet", *FAULTS):
            return bool(open_parquet(path).metadata.num_rows >= LARGE_ROWS)
    return path.is_file() and path.stat().st_size >= LARGE_BYTES


def scan(path: Path, options: ReadOptions, durations: bool) -> tuple[Any, Keys]:
    """The key columns under pm4py's names, and the keys that go with them."""
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    kind = None if content.is_compressed(head) else content.format_of(head)
    if kind not in ("Parquet", "CSV"):
        raise NotLazy("only Parquet and uncompressed CSV can be streamed")
    options.check_format(kind)
    if importlib.util.find_spec("polars") is None:
        raise NotLazy("Polars is not installed (pip install polars)")
    if options.start_timestamp_key or options.lifecycle_key:
        raise NotLazy("durations need that")
    if options.compounds:
        raise NotLazy("several columns name its cases or activities")
    if options.date_format or options.day_first is not None:
        raise NotLazy("only ISO 8601 dates can be streamed")
    if kind == "Parquet":
        log = _scan_parquet(path, options, durations)
    else:
        log = _scan_csv(path, head, options, durations)
    names = log.collect_schema().names()
    if durations and LIFECYCLE in names:
        values = log.select(LIFECYCLE).unique().collect(engine="streaming").to_series()
        if needs_pairing(values):
            raise NotLazy("durations need that")
    return log, Keys(timestamp_key=TIMESTAMP if TIMESTAMP in names else None)


def _sources(sample: pd.DataFrame, options: ReadOptions, durations: bool) -> dict[str, str]:
    """For each of pm4py's columns, the file's name for it."""
    try:
        found = recognise(sample, options)
    except LogError as error:  # the whole file may say more than its first rows
        raise NotLazy("its columns must be told by their content") from error
    if found.notes or found.activity is None:
        raise NotLazy("its columns must be told by their content; options can name them")
    if found.end and found.end.clock:
        raise NotLazy("its dates and times are in separate columns")
    if durations and found.start:
        raise NotLazy("durations need that")
    names = {ACTIVITY: found.activity, TIMESTAMP: found.end and found.end.name}
    names |= {CASE_ID: found.case, LIFECYCLE: found.lifecycle}
    sources = {name: source for name, source in names.items() if source}
    if not options.row_order:
        _check_ties(sample, sources, options)
    return sources


def _check_ties(sample: pd.DataFrame, sources: dict[str, str], options: ReadOptions) -> None:
    """Refuse a file in which events that share a time are not in the order of their rows."""
    others = sample.drop(columns=list(sources.values()))
    case, activity = (pd.factorize(sample[sources[name]])[0] for name in (CASE_ID, ACTIVITY))
    times = sample.get(sources.get(TIMESTAMP))
    ticks = None if times is None else rough_seconds(times, options.dates)
    ticks = np.zeros(len(sample)) if ticks is None else np.nan_to_num(ticks)
    ties = weigh_ties(others, case, activity, ticks, np.lexsort((ticks, case)))
    if ties.column or any(means("sorting", name) for name in others):
        raise NotLazy("a column gives the order of events that share a time")
    if ties.reverse or (np.diff(ticks) < 0).sum() > 10 * (np.diff(ticks) > 0).sum() + 1:
        raise NotLazy("it has the newest events first")


def _scan_parquet(path: Path, options: ReadOptions, durations: bool) -> Any:
    import polars as pl

    with content.reporting_damage("Parquet", *FAULTS):
        file = open_parquet(path)
        batch = next(file.iter_batches(_SAMPLE_ROWS))
        sample = to_pandas(pa.Table.from_batches([batch]), ignore_metadata=True)
        sources, times = _sources(sample, options, durations), _TimeCheck()
        if TIMESTAMP in sources:
            for batch in file.iter_batches(1 << 20, columns=[sources[TIMESTAMP]]):
                times.check(batch[0])
    zones = re.findall(r"tz=([^\]]*)", str(file.schema_arrow.types))
    if not all(re.fullmatch(r"UTC|\w+/.+|[+-](?:0\d|1[0-2]):00", zone) for zone in zones):
        raise NotLazy("Polars does not know its time zone")
    position = list(sample.columns).index
    columns = (pl.nth(position(source)).alias(name) for name, source in sources.items())
    return pl.scan_parquet(path, glob=False).select(columns)


@dataclass
class _TimeCheck:
    """Raises `NotLazy` at the first batch of times that only the reader in memory can handle."""

    date_format: str | None = None
    days: set[int] = field(default_factory=set)

    def check(self, times: pa.Array) -> None:
        times = times.dictionary_decode() if pa.types.is_dictionary(times.type) else times
        if times.null_count:
            raise NotLazy("some of its times are missing")
        if pa.types.is_timestamp(times.type) or pa.types.is_date(times.type):
            days = times.to_numpy(zero_copy_only=False).astype("datetime64[D]")
        elif pa.types.is_integer(times.type) or pa.types.is_floating(times.type):
            numbers = times.to_numpy()
            days = np.nan_to_num(numbers / (86_400 * ticks_per_second(numbers)), posinf=0, neginf=0)
        else:
            days = self._days_of_text(times)
        self.days.update(pd.unique(days.astype(np.int64)).tolist())
        if far_days(np.array(list(self.days))).any():
            raise NotLazy("some of its dates may be placeholders")

    def _days_of_text(self, times: pa.Array) -> Numbers:
        with suppress(pa.ArrowException):
            text = times.cast(pa.large_string())
            self.date_format = self.date_format or iso_format_of(text[0].as_py())
            if self.date_format and _all_match(text, ISO_FORMATS[self.date_format]):
                days = pc.utf8_slice_codeunits(text, 0, 10).unique().cast(pa.date32())
                return np.asarray(days.cast(pa.int32()))
        raise NotLazy("only ISO 8601 dates of one precision can be streamed")


def _scan_csv(path: Path, head: bytes, options: ReadOptions, durations: bool) -> Any:
    import polars as pl

    if options.encoding or content.marked_encoding(head) not in (None, "utf-8"):
        raise NotLazy("only UTF-8 can be streamed")
    layout = find_layout(head, options)
    if head.count(b"\n", 0, layout.offset) != layout.lines or not layout.separator.isascii():
        raise NotLazy("its line ends or its separator cannot be streamed")
    names = column_names(layout.header)
    sources: dict[str, str] = {}
    activities: set[str] = set()
    times = _TimeCheck()
    for batch in _csv_batches(path, layout):
        if not sources:
            sample = batch.to_pandas().set_axis(names, axis=1)
            sources = _sources(sample.where(sample != ""), options, durations)
        cells = {n: pc.utf8_trim(batch[names.index(s)], SPACES) for n, s in sources.items()}
        if not all(_all_match(cells[name], '^[^"\n]+$') for name in (CASE_ID, ACTIVITY)):
            raise NotLazy("a case id or activity is missing, or holds a quote or a line break")
        if TIMESTAMP in cells:
            times.check(cells[TIMESTAMP])
        activities |= set(cells[ACTIVITY].unique().to_pylist())
        check_activities(len(activities), sources[ACTIVITY])
    if not sources:
        raise NotLazy("it has no rows")
    if len(set(map(appearance, activities))) < len(activities):
        raise NotLazy("some of its activities differ only in their spaces or accents")
    rows = pl.scan_csv(
        path,
        glob=False,
        has_header=False,
        skip_lines=layout.lines,
        separator=layout.separator,
        schema={str(position): pl.String for position in range(len(names))},
    )
    columns = {n: pl.nth(names.index(s)).str.strip_chars(SPACES) for n, s in sources.items()}
    return rows.select(**columns).filter(pl.col(CASE_ID) != "")  # only empty lines have no case


def _csv_batches(path: Path, layout: Layout) -> Iterator[pa.RecordBatch]:
    """Arrow checks each row, while Polars passes over faults in columns that it does not need."""
    try:
        with path.open("rb") as file:
            file.seek(layout.offset)
            for batch in pyarrow.csv.open_csv(file, **arrow_options(layout)):
                if batch.num_rows:
                    yield batch
    except pa.ArrowInvalid as error:
        raise NotLazy("it is not UTF-8, or its rows differ in length") from error


def _all_match(cells: pa.Array, pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, pattern)).as_py())
