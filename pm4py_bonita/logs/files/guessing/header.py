"""Which row of a table is its header, if it has one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pm4py_bonita.logs.column_names import named_columns, usual_columns
from pm4py_bonita.logs.files.guessing.cells import SPACES, looks_like_time, mostly
from pm4py_bonita.logs.files.options import ReadOptions

HEADER_DEPTH = 100  # rows that may stand above the header


@dataclass(frozen=True)
class Header:
    row: int  # or the first row of events, if there is no header
    keys: int  # how many of case, activity and time it names
    is_present: bool = True


def find_header(rows: Sequence[Sequence[str]], options: ReadOptions) -> Header:
    """The row that names at least two keys; or else the one where the table becomes full."""
    rows = [[cell.strip(SPACES) for cell in row] for row in rows]
    scores = [_keys_named(row, options) for row in rows]
    for index in sorted(range(len(rows)), key=lambda index: -scores[index]):
        if scores[index] >= 2 and not _times_go_on(rows, index):
            return Header(index, scores[index])
    filled = [sum(map(bool, row)) for row in rows]
    usual = max(filter(None, filled), key=filled.count, default=0)
    index = next((i for i, count in enumerate(filled) if count >= usual), 0)
    while _is_event(rows, index):
        # A header can have blank cells, as over an index, and so can the first events.
        above = max((i for i in range(index) if filled[i]), default=None)
        if above is None or not (filled[above] >= max(2, usual - 1) or _times_go_on(rows, above)):
            return Header(index, 0, is_present=False)
        index = above
    return Header(index, min(scores[index], 1) if rows else 0)


def _times_go_on(rows: Sequence[Sequence[str]], index: int) -> bool:
    """Whether the row has a time where the next one has, which a header does not."""
    below = next((row for row in rows[index + 1 :] if any(row)), ())
    return sum(map(bool, rows[index])) > 1 and any(
        looks_like_time(cell) and looks_like_time(other)
        for cell, other in zip(rows[index], below, strict=False)
    )


def _is_event(rows: Sequence[Sequence[str]], index: int) -> bool:
    """The values of an event come again further down, or are numbered like those below."""
    if index >= len(rows):
        return False

    def shape(cell: str) -> str:
        return re.sub(r"\d+", "0", cell)

    row = rows[index]
    below = [other for other in rows[index + 1 :] if other != row and len(other) == len(row)]
    return _times_go_on(rows, index) or (
        len(row) > 1
        and mostly(
            any(shape(other[column]) == shape(cell) for other in below)
            for column, cell in enumerate(row)
            if cell
        )
    )


def _keys_named(row: Sequence[str], options: ReadOptions) -> int:
    first = {option: next(iter(names), None) for option, names in options.compounds.items()}
    return sum(
        bool(usual_columns(option, row) if name is None else named_columns(name, row))
        for option, name in (
            ("case_id_key", first.get("case_id_key", options.case_id_key)),
            ("activity_key", first.get("activity_key", options.activity_key)),
            ("timestamp_key", options.timestamp_key),
        )
    )
