"""A large Parquet or CSV file as a Polars LazyFrame, where that gives what `read_log` would."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from pm4py_bonita.logs.files.columns import join_dates_and_clocks, recognise
from pm4py_bonita.logs.files.content import damaged, format_of, is_compressed, marked_encoding
from pm4py_bonita.logs.files.delimited import HEAD_BYTES, Layout, arrow_options, find_layout
from pm4py_bonita.logs.files.grid import SPACES, appearance, column_names
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.reading import check_applicable
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP, Keys
from pm4py_bonita.logs.limits import check_activities
from pm4py_bonita.logs.tables.dates import ISO_FORMATS, iso_format_of
from pm4py_bonita.logs.tables.lifecycle import has_start_and_complete

LARGE_ROWS = 5_000_000
LARGE_BYTES = 256 << 20
_SAMPLE_ROWS = 10_000


class NotLazy(Exception):
    """Why the file must be read into memory, to follow the word "because"."""


def is_large(path: Path) -> bool:
    if not path.is_file():
        return False
    if _head(path).startswith(b"PAR1"):
        return bool(_parquet(path).metadata.num_rows >= LARGE_ROWS)
    return path.stat().st_size >= LARGE_BYTES


def scan(path: Path, options: ReadOptions, durations: bool) -> tuple[Any, Keys]:
    """The key columns under pm4py's names, and the keys that go with them."""
    head = _head(path)
    kind = None if is_compressed(head) else format_of(head)
    if kind not in ("Parquet", "CSV"):
        raise NotLazy("only Parquet and uncompressed CSV can be streamed")
    check_applicable(options, kind)
    if importlib.util.find_spec("polars") is None:
        raise NotLazy("Polars is not installed (pip install polars)")
    if options.start_timestamp_key or options.lifecycle_key:
        raise NotLazy("durations need that")
    if options.date_format or options.day_first is not None:
        raise NotLazy("only ISO 8601 dates can be streamed")
    log = (_scan_parquet if kind == "Parquet" else _scan_csv)(path, options, durations)
    names = log.collect_schema().names()
    if durations and LIFECYCLE in names:
        values = log.select(LIFECYCLE).unique().collect(engine="streaming").to_series()
        if has_start_and_complete(values):
            raise NotLazy("durations need that")
    return log, Keys(timestamp_key=TIMESTAMP if TIMESTAMP in names else None)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _parquet(path: Path) -> Any:
    try:
        return pyarrow.parquet.ParquetFile(path)
    except (pa.ArrowException, OSError) as error:
        raise damaged("Parquet", error) from error


def _sources(sample: pd.DataFrame, options: ReadOptions, durations: bool) -> dict[str, str]:
    """For each of pm4py's columns, the file's name for it."""
    if not join_dates_and_clocks(sample, options).columns.equals(sample.columns):
        raise NotLazy("its dates and times are in separate columns")
    found = recognise(sample, options)
    if durations and found.start_timestamp_key:
        raise NotLazy("durations need that")
    standard = Keys(ACTIVITY, TIMESTAMP, CASE_ID, None, LIFECYCLE)
    pairs = zip(asdict(standard).values(), asdict(found).values(), strict=True)
    return {name: source for name, source in pairs if name and source}


def _scan_parquet(path: Path, options: ReadOptions, durations: bool) -> Any:
    import polars as pl

    try:
        batch = next(_parquet(path).iter_batches(_SAMPLE_ROWS))
    except (pa.ArrowException, OSError) as error:
        raise damaged("Parquet", error) from error
    sample = batch.to_pandas(ignore_metadata=True)
    sources = _sources(sample, options, durations)
    first = sample[sources[TIMESTAMP]].iloc[0] if TIMESTAMP in sources else None
    if isinstance(first, str) and iso_format_of(first) is None:
        raise NotLazy("only ISO 8601 dates can be streamed")
    position = list(sample.columns).index
    columns = (pl.nth(position(source)).alias(name) for name, source in sources.items())
    return pl.scan_parquet(path, glob=False).select(columns)


def _scan_csv(path: Path, options: ReadOptions, durations: bool) -> Any:
    import polars as pl

    head = _head(path)
    if options.encoding or marked_encoding(head) not in (None, "utf-8"):
        raise NotLazy("only UTF-8 can be streamed")
    layout = find_layout(head, options)
    if head.count(b"\n", 0, layout.offset) != layout.lines or not layout.separator.isascii():
        raise NotLazy("its line ends or its separator cannot be streamed")
    names = column_names(layout.header)
    sources: dict[str, str] = {}
    activities: set[str] = set()
    date_format = None
    for batch in _csv_batches(path, layout):
        if not sources:
            sample = batch.to_pandas().set_axis(names, axis=1)
            sources = _sources(sample.where(sample != ""), options, durations)
        cells = {n: pc.utf8_trim(batch[names.index(s)], SPACES) for n, s in sources.items()}
        if TIMESTAMP in cells:
            date_format = date_format or iso_format_of(cells[TIMESTAMP][0].as_py())
        _check_cells(cells, date_format)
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


def _check_cells(cells: dict[str, pa.Array], date_format: str | None) -> None:
    def all_match(name: str, pattern: str) -> bool:
        return bool(pc.all(pc.match_substring_regex(cells[name], pattern)).as_py())

    if not all(all_match(name, '^[^"\n]+$') for name in (CASE_ID, ACTIVITY)):
        raise NotLazy("a case id or activity is missing, or holds a quote or a line break")
    if TIMESTAMP in cells and not (date_format and all_match(TIMESTAMP, ISO_FORMATS[date_format])):
        raise NotLazy("only ISO 8601 dates can be streamed")
