"""Parquet. Columns keep their types."""

from __future__ import annotations

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from pm4py_bonita.logs.files.content import damaged


def read_parquet(data: bytes) -> pd.DataFrame:
    """The table, indexed by row. What pandas saved as a named index is a column again."""
    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        table = file.read()
        table.validate(full=True)
        frame: pd.DataFrame = table.to_pandas()
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise damaged("Parquet", error) from error
    named = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(named) if named else frame
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))
