"""Reads JSON and JSON Lines. Values become text, as in a CSV file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.column_names import usual_columns
from pm4py_bonita.logs.files.content import refuse_ocel_json, reporting_damage
from pm4py_bonita.logs.files.grid import frame_of_rows
from pm4py_bonita.logs.files.guessing.cells import looks_like_time
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.phrases import listed, quoted

Record = dict[str, Any]

_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None)
_BETWEEN = re.compile(r"[\s\x1e\ufeff]*")


def read_json(data: bytes, options: ReadOptions) -> pd.DataFrame:
    """A row for each record. An object inside a record gives columns such as `user.name`."""
    with reporting_damage("JSON", json.JSONDecodeError, UnicodeError, RecursionError):
        documents = list(_documents(data.decode()))
        items = _items(documents[0]) if len(documents) == 1 else documents
        if items and all(isinstance(item, list) for item in items):
            if not all(isinstance(cell, dict) for item in items for cell in item):
                return frame_of_rows([[_text(c) or "" for c in item] for item in items], options)
            items = [record for page in items for record in page]
        for number, item in enumerate(items, 1):
            if not isinstance(item, dict):
                raise LogError(
                    f"Item {number} of the JSON file is {quoted(item)}. Each event must be an "
                    "object with a case, an activity and a time."
                )
        rows = [{k: _text(v) for k, v in row.items()} for row in _events(list(map(_flat, items)))]
        index = pd.RangeIndex(1, len(rows) + 1, name="event")
        return pd.DataFrame(rows, index=index, dtype=str)


def _documents(text: str) -> Iterator[Any]:
    position = 0
    while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = _DECODER.raw_decode(text, position)
        yield document


def _items(document: Any) -> list[Any]:
    """The records of a document, in whichever way it holds them."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) else [document]
    refuse_ocel_json(document)
    values = list(document.values())
    if _is_list_of(document.get("data"), list) and _is_list_of(document.get("columns"), str):
        return [document["columns"], *document["data"]]
    if len(values) > 1 and all(_is_flat(value) for value in values):
        tables: list[Any] = [v if isinstance(v, dict) else dict(enumerate(v)) for v in values]
        are_columns = all(str(row).isdigit() for table in tables for row in table)
        if usual_columns("activity_key", tables[0]) or not are_columns:
            return [{"key": key} | table for key, table in zip(document, tables, strict=True)]
        rows = dict.fromkeys(row for table in tables for row in table)
        return [{n: t.get(row) for n, t in zip(document, tables, strict=True)} for row in rows]
    lists = dict(_lists(document))
    if len(lists) == len(values) > 1 and len({frozenset(v[0]) for v in lists.values()}) == 1:
        return [{"key": key} | record for key, records in lists.items() for record in records]
    logs = {path: records for path, records in lists.items() if _holds_events(records)} or lists
    if len(logs) > 1:
        raise LogError(
            f"The log could be in any of the lists {listed(logs)} of the JSON file. "
            "Save the right one as a file of its own."
        )
    return next(iter(logs.values()), [document])


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _is_flat(value: Any) -> bool:
    members = list(value.values()) if isinstance(value, dict) else value
    return isinstance(members, list) and not any(isinstance(m, dict | list) for m in members)


def _lists(document: Record) -> Iterator[tuple[str, list[Record]]]:
    return ((k, v) for k, v in _flat(document).items() if _is_list_of(v, dict))


def _holds_events(records: list[Record]) -> bool:
    first = _flat(records[0])
    return (
        bool(usual_columns("activity_key", first))
        or any(isinstance(value, str) and looks_like_time(value) for value in first.values())
        or any(_holds_events(inner) for _, inner in _lists(first))
    )


def _flat(record: Record, prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _events(records: list[Record]) -> list[Record]:
    """One record for each event. A record that is a case gives its values to each of its events."""
    holders = pd.Series(
        [key for record in records[:100] for key, v in _lists(record) if _holds_events(v)]
    ).value_counts()
    if not len(holders) or holders.iloc[0] * 2 <= len(records[:100]):
        return records
    key = str(holders.index[0])
    if usual_columns("activity_key", records[0].keys() - {"concept:name"}):
        return records
    cases = [record for record in records if _is_list_of(record.get(key), dict)]
    empty = len(records) - len(cases)
    rest = f" Left out {empty:,} that have none." if empty else ""
    warn(f"Each record of the file was taken as a case, with its events in {quoted(key)}.{rest}")
    events = [(case, _flat(event)) for case in cases for event in case[key]]
    own = {name for _, event in events for name in event} | {"id"}
    return [
        {("case:" if name in own else "") + name: v for name, v in case.items() if name != key}
        | event
        for case, event in events
    ]


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value or None
    return json.dumps(value, ensure_ascii=False)
