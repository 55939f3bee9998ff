"""Unpacks a file, and detects its format and encoding from its bytes, never from its name.

Object-centric logs (OCEL) have no cases, so they are detected only to be refused with advice.
"""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.files.options import ReadOptions, is_encoding
from pm4py_bonita.phrases import listed

Format = Literal["XML", "CSV", "JSON", "Parquet", "Excel"]

_BYTE_ORDER_MARKS = {  # UTF-32 first, since its mark starts like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_COMPRESSIONS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    **{b"BZh%d1AY" % level: bz2.decompress for level in range(1, 10)},
    b"\xfd7zXZ": lzma.decompress,
}
_ZIP = b"PK\x03\x04"
_MOST_LAYERS = 3
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")

_SQLITE = b"SQLite format 3\0"


@dataclass(frozen=True)
class RawTable:
    """What a reader makes of a file, before its key columns are known."""

    frame: pd.DataFrame
    kind: Format
    options: ReadOptions  # the user's, and what the file itself settles
    empty_traces: int = 0
    written_times: pd.Series | None = None  # a sample, if the frame has lost their offsets


def unpack(data: bytes) -> tuple[bytes, Format]:
    """The content with any compression taken off, and its format."""
    for _ in range(_MOST_LAYERS):
        with reporting_damage("compressed", *_DAMAGE, zipfile.BadZipFile):
            inner = _unwrap(data)
        if inner is None:
            break
        data = inner
    if data.startswith(_SQLITE):
        raise _database_error(data)
    return data, format_of(data)


def is_compressed(head: bytes) -> bool:
    return head.startswith((*_COMPRESSIONS, _ZIP))


def format_of(head: bytes) -> Format:
    if head.startswith(b"PAR1"):
        return "Parquet"
    if head.startswith(_ZIP):
        return "Excel"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise LogError(
            "The file is an old .xls workbook or has a password. Save it as a plain .xlsx or CSV."
        )
    text = head[:4096].decode(marked_encoding(head) or "latin-1", "ignore").lstrip("\ufeff \t\r\n")
    if re.match(r"<(\?xml|!--|!doctype|html|(\w+:)?(workflow)?log[\s>/])", text, re.IGNORECASE):
        return "XML"
    if re.match(r'\x1e?(\[\s*)*(\{\s*["}]|\[\s*"[^"]*"\s*,)|\[\s*\]\s*$', text):
        return "JSON"
    control_characters = len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", text))
    if control_characters * 25 > len(text) or text.startswith("%PDF"):
        raise LogError(
            "The file is corrupt, or is none of XES, CSV, Excel, JSON, MXML and Parquet."
        )
    return "CSV"


@contextmanager
def reporting_damage(kind: str, *faults: type[Exception], part: str = "") -> Iterator[None]:
    """Turn a parser's `faults` into a LogError that says that the file is corrupt."""
    try:
        yield
    except faults as error:
        if isinstance(error, LogError) or type(error) is MemoryError:
            raise
        detail = re.sub(r"\s+", " ", f"{part}: {error}" if part else str(error)).strip(" .")[:200]
        raise LogError(
            f"The {kind} file is truncated or corrupt ({detail}). Export or download it again."
        ) from error


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 16 and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def to_utf8(data: bytes, encoding: str | None) -> bytes:
    """Text in any encoding as UTF-8, without a byte-order mark."""
    encoding = encoding or marked_encoding(data) or _declared_encoding(data)
    if encoding is None and data.isascii():
        return data
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding not in (None, "utf-8"):
            raise LogError(
                f"The file is truncated, or is not in {encoding} ({error}). "
                "Name its encoding with encoding."
            ) from error
        text = _with_code_page(data)
    return text.lstrip("\ufeff").encode()


def _declared_encoding(data: bytes) -> str | None:
    """From an XML declaration. One that is legible as ASCII cannot be right about UTF-16."""
    declared = _DECLARED.match(data)
    name = declared[1].decode().lower() if declared else "utf"
    return name if not name.startswith("utf") and is_encoding(name) else None


def _with_code_page(data: bytes) -> str:
    """UTF-8 where it is valid and Windows-1252 elsewhere, as when two exports were joined."""
    text = data.decode("utf-8", "surrogateescape")
    first = _STRAY_BYTES.search(text)
    start = first.start() if first else 0
    line = text.count("\n", 0, start) + 1
    advice = "Name its code page with encoding, such as 'cp1250' or 'cp1251'"
    try:
        text = _STRAY_BYTES.sub(
            lambda run: run[0].encode("utf-8", "surrogateescape").decode("cp1252"), text
        )
    except UnicodeError as error:
        raise LogError(f"The file is neither UTF-8 nor Windows-1252. {advice}.") from error
    warn(
        f"The file is not UTF-8, and was read as Windows-1252: line {line} has "
        f"{text[max(start - 10, 0) : start + 10]!r}. {advice}, if that looks wrong."
    )
    return text


def _unwrap(data: bytes) -> bytes | None:
    for magic, decompress in _COMPRESSIONS.items():
        if data.startswith(magic):
            return decompress(data)
    if not data.startswith(_ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX/" not in n]
        if "xl/workbook.xml" in names:
            return None
        if len(names) != 1:
            raise LogError(
                f"The file is an archive of {listed(names, 5)}. Unpack the log from it; "
                "if it is a spreadsheet, save it as .xlsx or CSV."
            )
        return archive.read(names[0])


def ocel_error(types: Iterable[object]) -> LogError:
    names = sorted({str(name) for name in types if name is not None})
    return LogError(
        f"The file is an object-centric log (OCEL), with the object types {listed(names)}. It has "
        "no single kind of case. Choose one type with "
        "pm4py.ocel_flattening(pm4py.read_ocel2(path), object_type), and use that frame; "
        "for OCEL 1.0, read with pm4py.read_ocel."
    )


def refuse_ocel_columns(columns: Iterable[object]) -> None:
    types = [str(name).partition("ocel:type:")[2] for name in columns]
    if any(types):
        raise ocel_error(filter(None, types))


def refuse_ocel_json(document: Mapping[str, Any]) -> None:
    """OCEL 2.0 keeps its objects in a list, and 1.0 under their ids."""

    def each(part: str, key: str) -> list[object]:
        items = document.get(part)
        items = list(items.values()) if isinstance(items, dict) else items
        items = items if isinstance(items, list) else []
        return [item[key] for item in items if isinstance(item, dict) and key in item]

    types = each("objectTypes", "name") + each("ocel:objects", "ocel:type")
    types += each("objects", "type") if "events" in document else []
    if types or "ocel:events" in document:
        raise ocel_error(types)


def _database_error(data: bytes) -> LogError:
    import sqlite3

    with closing(sqlite3.connect(":memory:")) as database, suppress(sqlite3.Error, ValueError):
        database.deserialize(data[:18] + b"\1\1" + data[20:])  # in memory there is no journal
        types = database.execute("SELECT ocel_type FROM object_map_type").fetchall()
        return ocel_error(name for (name,) in types)
    return LogError("The file is an SQLite database. Export its events as CSV.")
