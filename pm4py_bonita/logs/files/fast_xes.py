"""Reads XES with the Rust libraries r4pm or rustxes, if one is installed and the file is plain.

They take a truncated file for a whole one, turn values that they cannot read into others, lose
empty traces, and panic on stray tags. So they get only plain files, and their result is checked.
"""

from __future__ import annotations

import importlib
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP

SMALL_BYTES = 1 << 20  # read sooner than a fast reader is imported

_PLAIN_VALUES = {
    "string": r'[^"\t\r\n]*',  # in XML, these three are spaces
    "date": r"(?:1[7-9]|2[01])\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,6}0{0,3})?(?:Z|[+-]\d\d:\d\d)",
    "int": r"-?\d{1,15}",
    "float": r"-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|[nN]a[nN]",
    "boolean": "true|false",
}
_UNUSUAL = re.compile(
    "<(?!{}|/|event>|trace>|[?]xml|!--|log[ >]|extension |global |classifier )".format(
        "|".join(
            f'{tag} key="[^"\t\r\n]*" value="(?:{value})"' for tag, value in _PLAIN_VALUES.items()
        )
    ).encode()
)


def read_fast(data: bytes, check: Callable[[], None]) -> pd.DataFrame | None:
    """The events, or None where the careful reader must do. `check` raises on broken XML."""
    reader = _installed_reader() if len(data) >= SMALL_BYTES else None
    if reader is None or not 0 <= data.find(b"<trace>") < data.find(b"<event>"):
        return None
    if _UNUSUAL.search(data) or re.search(rb"</trace>\s*<event>", data):
        return None
    check()
    # The readers would fill what an event lacks with the defaults, such as the year 1970.
    head, trace, body = data.partition(b"<trace>")
    head = re.sub(rb"(?s)<global [^>]*/>|<global .*?</global\s*>", b"", head)
    if b"<global" in head or b"<global" in body:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.xes")  # the readers go by the name
        with path.open("wb") as file:
            file.writelines((head, trace, body))
        try:
            frame: pd.DataFrame = reader.import_xes(str(path))[0].to_pandas()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in Rust is no Exception
            return None
    if not _is_faithful(frame, data):
        return None
    for name in frame.select_dtypes("datetime"):
        frame[name] = frame[name].dt.tz_localize("UTC")
    return frame


def _installed_reader() -> Any:
    for name in ("r4pm.df", "rustxes"):
        with suppress(ImportError):
            return importlib.import_module(name)
    return None


def _is_faithful(frame: pd.DataFrame, data: bytes) -> bool:
    keys = [CASE_ID, ACTIVITY, TIMESTAMP]
    if not all(key in frame and not frame[key].hasnans for key in keys):
        return False
    # In a column of mixed types, the readers put quotes around the texts.
    texts = (frame[name] for name in frame if pd.api.types.infer_dtype(frame[name]) == "string")
    return (
        len(frame) == data.count(b"<event>")
        and frame[CASE_ID].nunique() == data.count(b"<trace>")
        and pd.api.types.infer_dtype(frame[CASE_ID]) == "string"
        and not any(text.str.startswith('"', na=False).any() for text in texts)
    )
