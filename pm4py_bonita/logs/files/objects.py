"""Object-centric logs (OCEL). They have no cases, so they are named and refused."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from typing import Any

from pm4py_bonita.errors import LogError
from pm4py_bonita.phrases import listed

SQLITE = b"SQLite format 3\0"


def object_centric(types: Iterable[object]) -> LogError:
    names = sorted({str(name) for name in types if name is not None})
    return LogError(
        f"The file is an object-centric log (OCEL), with the object types {listed(names)}. It has "
        "no single kind of case. Choose one type with "
        "pm4py.ocel_flattening(pm4py.read_ocel2(path), object_type), and use that frame; "
        "for OCEL 1.0, read with pm4py.read_ocel."
    )


def refuse_object_columns(columns: Iterable[object]) -> None:
    types = [str(name).partition("ocel:type:")[2] for name in columns]
    if any(types):
        raise object_centric(filter(None, types))


def refuse_object_document(document: Mapping[str, Any]) -> None:
    """JSON of OCEL 2.0, or of 1.0, which keeps its objects under their ids."""

    def each(part: str, key: str) -> list[object]:
        items = document.get(part)
        items = list(items.values()) if isinstance(items, dict) else items
        items = items if isinstance(items, list) else []
        return [item[key] for item in items if isinstance(item, dict) and key in item]

    types = each("objectTypes", "name") + each("ocel:objects", "ocel:type")
    types += each("objects", "type") if "events" in document else []
    if types or "ocel:events" in document:
        raise object_centric(types)


def refuse_database(data: bytes) -> LogError:
    import sqlite3

    with closing(sqlite3.connect(":memory:")) as database, suppress(sqlite3.Error, ValueError):
        database.deserialize(data[:18] + b"\1\1" + data[20:])  # in memory there is no journal
        types = database.execute("SELECT ocel_type FROM object_map_type").fetchall()
        return object_centric(name for (name,) in types)
    return LogError("The file is an SQLite database. Export its events as CSV.")
