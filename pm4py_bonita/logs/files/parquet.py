"""Reads Parquet, as one file or as a folder of parts. Columns keep their types."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.files.content import reporting_damage
from pm4py_bonita.logs.limits import EXACT_IN_FLOAT
from pm4py_bonita.phrases import listed, quoted

FAULTS = (pa.ArrowException, OSError, ValueError, KeyError, TypeError, OverflowError)
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes) -> pd.DataFrame:
    """The table, indexed by row. What pandas saved as a named index is a column again."""
    with reporting_damage("Parquet", *FAULTS):
        return _frame(_table(data))


def read_parts(folder: Path) -> pd.DataFrame:
    """The parts that Spark, Dask or Arrow write. A folder such as `year=2024` gives a column."""
    tables: list[Any] = []
    for path in _parts(folder):
        name = path.relative_to(folder)
        with reporting_damage("Parquet", *FAULTS, part=str(name)):
            table = _table(path.read_bytes())
        for key, _, value in (part.partition("=") for part in name.parent.parts if "=" in part):
            if unquote(key) not in table.column_names:
                cell = pa.scalar(None if value == _NO_VALUE else unquote(value), pa.string())
                table = table.append_column(unquote(key), pa.repeat(cell, len(table)))
        if tables and {*table.column_names} != {*tables[0].column_names}:
            raise LogError(
                f"The files in {folder} are not parts of one table: {quoted(name)} has the columns "
                f"{listed(table.column_names)}, unlike the first. Name one file."
            )
        tables.append(table)
    try:
        return _frame(pa.concat_tables(tables, promote_options="permissive"))
    except FAULTS as error:
        raise LogError(f"The parts in {folder} differ in their types ({error}).") from error


def is_parquet(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def natural_order(path: Path) -> str:
    """A sort key that puts `part-2` before `part-10`."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path))


def open_parquet(source: Any, unit: str = "us") -> Any:
    """In nanoseconds, the old type INT96 would wrap round after the year 2262."""
    return pyarrow.parquet.ParquetFile(
        source,
        page_checksum_verification=True,
        coerce_int96_timestamp_unit=unit,
        pre_buffer=False,  # or all that a pass over a large file has read stays in memory
    )


def to_pandas(table: Any, **options: Any) -> pd.DataFrame:
    """What Python has no type for, such as a time of day in nanoseconds, becomes text."""
    for position, column in enumerate(table.columns):
        if pa.types.is_timestamp(column.type) and column.type.unit != "ns":
            table = table.set_column(position, table.field(position).name, _in_calendar(column))
    try:
        frame: pd.DataFrame = table.to_pandas(**options)
    except (pa.ArrowInvalid, ValueError, OverflowError):
        for position, column in enumerate(table.columns):
            try:
                column.to_pandas()
            except (pa.ArrowInvalid, ValueError, OverflowError):
                name = table.field(position).name
                table = table.set_column(position, name, column.cast("string"))
        frame = table.to_pandas(**options)
    return frame


def _in_calendar(times: Any) -> Any:
    """Python's years end at 9999, and a zone can take a placeholder past that."""
    ticks = pc.min_max(times.cast(pa.int64())).as_py().values()
    ends = np.array([tick or 0 for tick in ticks], f"datetime64[{times.type.unit}]")
    first, last = ends.astype("datetime64[Y]").astype(int) + 1970
    if first < 1 or last > 9999:
        return times.cast(pa.timestamp(times.type.unit)).cast("string")
    if times.type.tz and (first == 1 or last == 9999):
        return times.cast(pa.timestamp(times.type.unit, "UTC"))
    return times


def _parts(folder: Path) -> list[Path]:
    if (folder / "_delta_log").exists():
        raise LogError(
            f"The folder {folder} is a Delta table, which keeps deleted rows among its files. "
            "Read it with Polars or Spark, or export it."
        )
    parts = []
    for path in folder.rglob("*"):
        names = path.relative_to(folder).parts
        is_hidden = any(name.startswith(("_", ".")) and "=" not in name for name in names)
        if path.is_file() and not is_hidden and path.stat().st_size:
            if not is_parquet(path):
                raise LogError(
                    f"{folder} is a folder, and {quoted(path.name)} in it is no part of a "
                    "Parquet table. Name a log file."
                )
            parts.append(path)
    if not parts:
        raise LogError(f"{folder} is a folder with no Parquet files. Name a log file.")
    return sorted(parts, key=natural_order)


def _table(data: bytes) -> Any:
    file = open_parquet(pa.BufferReader(data))
    table = file.read()
    old = [column.path for column in file.schema if column.physical_type == "INT96"]
    for name in (name for name in old if table.column_names.count(name) == 1):
        years = pc.min_max(pc.year(table[name])).as_py().values()
        if all(year is None or 1677 < year < 2262 for year in years):  # nanoseconds reach these
            exact = open_parquet(pa.BufferReader(data), "ns").read([name])[name]
            table = table.set_column(table.column_names.index(name), name, exact)
    table.validate(full=True)
    return table


def _frame(table: Any) -> pd.DataFrame:
    frame = to_pandas(table)
    for name, column in zip(table.column_names, table.columns, strict=True):
        has_gaps = pa.types.is_integer(column.type) and column.null_count
        if has_gaps and [*frame].count(name) == 1 and (frame[name].abs() >= EXACT_IN_FLOAT).any():
            exact = pd.UInt64Dtype() if column.type == pa.uint64() else pd.Int64Dtype()
            frame[name] = column.to_pandas(types_mapper={column.type: exact}.get).array
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))
