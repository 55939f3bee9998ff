"""Reads CSV and TSV. Every cell stays text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.grid import HEADER_DEPTH, find_header, tidy
from pm4py_bonita.logs.files.guessing.cells import SPACES
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.phrases import counted, quoted

HEAD_BYTES = 1 << 18  # enough to hold the header
_SEPARATORS = ",;\t|"
_CHUNK_ROWS = 100_000


@dataclass(frozen=True)
class Layout:
    separator: str
    header: list[str]
    lines: int  # up to and including the header
    offset: int  # the same in bytes


def read_delimited(data: bytes, options: ReadOptions) -> pd.DataFrame:
    """The cells of UTF-8 text under their header, indexed by line."""
    layout = find_layout(data[:HEAD_BYTES], options)
    body = data[layout.offset :]
    if b"\0" in data:
        line = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise LogError(
            f"Line {line} has a NUL character, so the file may be corrupt. "
            "Export it again, or remove the character."
        )
    cells = _read_regular(body, layout)
    if cells is None:
        cells = _read_line_by_line(body, layout)
    frame = tidy(cells.rename_axis("line"), layout.header)
    if len(frame) > 2 and not body.endswith((b"\n", b"\r", b'"')):
        _check_last_value(frame.iloc[:, -1])
    return frame


def find_layout(head: bytes, options: ReadOptions) -> Layout:
    """The separator under which some row looks most like a header."""
    raw_lines = head.splitlines(keepends=True)
    lines = [line.decode(errors="replace") for line in raw_lines[: 10 * HEADER_DEPTH]]
    if not "".join(lines).strip(SPACES):
        raise LogError("The file is empty.")
    declared = re.match(r'"?sep=(.)', lines[0])  # Excel's own hint
    candidates = []
    for separator in options.separator or (declared[1] if declared else _SEPARATORS):
        rows, ends = _first_rows(lines, separator)
        header = find_header(rows, options)
        cells, skipped = rows[header.row], ends[header.row]
        if not header.is_present:
            cells, skipped = [""] * len(cells), header.row
        widths = Counter(len(row) for row in rows[header.row :] if row)
        steady = len(cells) > 1 and widths[len(cells)] * 2 > widths.total()
        layout = Layout(separator, cells, skipped, sum(map(len, raw_lines[:skipped])))
        candidates.append(((header.keys, steady, len(cells)), layout))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def arrow_options(layout: Layout) -> dict[str, object]:
    """For Arrow's readers: columns named by position, and every cell as text."""
    names = [str(position) for position in range(len(layout.header))]
    return {
        "read_options": pyarrow.csv.ReadOptions(column_names=names),
        "parse_options": pyarrow.csv.ParseOptions(
            delimiter=layout.separator, newlines_in_values=True
        ),
        "convert_options": pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.large_string())
        ),
    }


def _first_rows(lines: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """Each line by itself, so that a lone quote in a title cannot swallow the header."""
    rows, ends = [], []
    for number in range(min(len(lines), HEADER_DEPTH)):
        try:  # a header's cell may hold a line break
            reader = csv.reader(lines[number:], delimiter=separator, strict=True)
            length = reader.line_num if next(reader, None) is not None else 1
        except csv.Error:
            length = 1
        record = lines[number : number + length]
        try:
            rows.append(next(csv.reader(record, delimiter=separator, skipinitialspace=True), []))
        except csv.Error:
            rows.append([])
        ends.append(number + length)
    return rows, ends


def _read_regular(body: bytes, layout: Layout) -> pd.DataFrame | None:
    """The quick way, for a file in which each line is one full row."""
    has_quotes = b'"' in body  # one byte is found many times sooner than two
    if not layout.separator.isascii() or (has_quotes and b' "' in body):
        return None
    body = body.rstrip(b"\r\n")
    try:
        table = pyarrow.csv.read_csv(pa.BufferReader(body), **arrow_options(layout))
    except pa.ArrowInvalid:
        return None
    last_line = body[body.rfind(b"\n") + 1 :]
    lines = body.count(b"\n") + 1
    if table.num_rows != lines or last_line.count(b'"') % 2:
        return None
    cells: pd.DataFrame = table.to_pandas()
    return cells.set_axis(np.arange(lines) + layout.lines + 1)


def _read_line_by_line(body: bytes, layout: Layout) -> pd.DataFrame:
    rows, chunks = _rows(body, layout), []
    while chunk := dict(islice(rows, _CHUNK_ROWS)):
        chunks.append(pd.DataFrame(list(chunk.values()), index=list(chunk), dtype=str))
    return pd.concat(chunks) if chunks else pd.DataFrame()


def _rows(body: bytes, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row that has content, with its line, and as wide as the header."""
    width, short = len(layout.header), []
    needed = max((n for n, cell in enumerate(layout.header, 1) if cell.strip(SPACES)), default=0)
    for line, row, is_unfinished in _records(body, layout):
        if len(row) != width:
            if not "".join(row).strip(SPACES):
                continue
            if "".join(row[width:]).strip(SPACES):
                raise LogError(
                    f"Line {line} has {len(row)} values and the header has {width}. Put quotes "
                    f"around values that hold {layout.separator!r}, or name another separator."
                )
            if len(row) < needed:
                if is_unfinished:
                    raise LogError(f"The file is truncated: its last line, {line}, is cut off.")
                short.append(line)
            row = (row + [""] * width)[:width]
        yield line, row
    if short:
        warn(
            f"The file has {counted(len(short), 'line')} with fewer values than the header, the "
            f"first at line {short[0]}. Their last columns were taken as empty."
        )


def _records(body: bytes, layout: Layout) -> Iterator[tuple[int, list[str], bool]]:
    """Each record with its first line, and whether the file ends inside that line."""
    pending: list[str] = []

    def lines() -> Iterator[str]:
        for text in io.TextIOWrapper(io.BytesIO(body), "utf-8", newline=""):
            pending.append(text)
            yield text
        pending.append("")  # the reader asks past the end only from inside a quote

    reader = partial(csv.reader, delimiter=layout.separator, skipinitialspace=True)
    line = layout.lines + 1
    try:
        for row in reader(lines()):
            if len(pending) > 1:  # a line break in a value, unless a stray quote joined rows
                closed = (re.sub(r'" +(?=[,;|\t\r\n]|$)', '"', text) for text in pending)
                next(reader(closed, strict=True))
            yield line, row, not pending[-1].endswith(("\n", "\r"))
            line += len(pending)
            pending.clear()
    except csv.Error as error:
        raise LogError(
            f"The quote that opens in line {line} is never closed properly ({error}). "
            "The file is truncated, or a quote inside a value needs doubling."
        ) from error


def _check_last_value(column: pd.Series) -> None:
    """A file that ends without a line break may end in the middle of a value."""
    last, others = column.iloc[-1], column.iloc[:-1].dropna()
    if pd.isna(last) or len(others) < 2 or (others == last).any():
        return
    doubt = (
        f"it ends without a line break, and its last value, {quoted(last)} in line "
        f"{column.index[-1]}, looks cut off. If the value is whole, add the line break."
    )
    lengths = others.str.len()
    if len(last) < lengths.min() == lengths.max() and re.search(r"\d:\d\d", others.iloc[0]):
        raise LogError(f"The file is truncated: {doubt}")
    if not last[-1].isdigit() and others.str.startswith(last).any():
        warn(f"The file may be truncated: {doubt}")
