"""Packs case ids and times into the report, so that its script can list the cases of a figure.

A *row* is an event of a variant. A figure names its rows, and each case of their variants has a
time for each. So the page holds every id and every time once, however many lists it can show.
"""

from __future__ import annotations

import json
import zlib
from base64 import b64encode
from collections.abc import Iterable
from typing import Any

import numpy as np

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.working_hours import Seconds
from pm4py_bonita.logs.tables.labels import Integers

MOST_CASES, MOST_EVENTS = 1_000_000, 20_000_000
_EXACT_SECONDS = 60  # below this a time keeps its milliseconds


def case_data(log: LogTables) -> dict[str, Any]:
    """Of a log past the limits, the cases that last longest."""
    timeline, seconds = log.timeline, log.cases["seconds"].to_numpy(np.float64)
    longest = np.argsort(-seconds, kind="stable")[:MOST_CASES]
    is_held = np.zeros(len(seconds), bool)
    is_held[longest[log.cases["events"].to_numpy()[longest].cumsum() <= MOST_EVENTS]] = True
    events = log.events[is_held[log.events["case"]]]
    times = {name: events[name].to_numpy() for name in ("wait", "work")}
    if log.times.has_durations:  # waits and work then no longer add up to the time between events
        times["since"] = np.diff(log.times.completed, prepend=0)[events.index].clip(0)
    return {
        "ids": packed_json([timeline.case_ids[case] for case in np.flatnonzero(is_held)]),
        "variants": packed_numbers(timeline.variant_of_case[is_held]),
        "lengths": packed_numbers(np.array(list(map(len, timeline.variants.traces)))),
        "duration": packed_numbers(coded(seconds[is_held])),
        "held": packed_bits(np.flatnonzero(is_held)),
        **{name: packed_numbers(coded(own)) for name, own in times.items()},
    }


def coded(seconds: Seconds) -> Integers:
    """Times as whole numbers in the same order, which `cases.js` reads back. 0 is unknown.

    >>> coded(np.array([np.nan, 0, 1.5, 60, 61.9])).tolist()
    [0, 1, 1501, 60001, 60002]
    """
    exact = np.minimum(seconds, _EXACT_SECONDS)
    codes = 1 + np.floor(1000 * exact + 0.1) + np.floor(seconds - exact + 1e-4)
    return np.asarray(np.nan_to_num(codes).clip(0, 2**32 - 1), np.int64)


def packed_rows(keys: Integers, rows: Integers) -> dict[str, str]:
    """Which rows belong to which task, flow or activity. They are delta-encoded."""
    order = np.argsort(rows, kind="stable")
    steps = np.diff(rows[order], prepend=0)
    return {"keys": packed_numbers(keys[order]), "steps": packed_numbers(steps)}


def packed_numbers(numbers: Integers) -> str:
    """Byte shuffling: all lowest bytes first, and so on. The high ones then compress well."""
    return _packed(numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes())


def packed_json(value: object) -> str:
    return _packed(json.dumps(value, separators=(",", ":")).encode())


def packed_bits(numbers: Iterable[int] | Integers) -> str:
    """A bit for each number, lowest first."""
    bits = np.bincount(np.asarray(numbers, dtype=int)) > 0
    return _packed(np.packbits(bits, bitorder="little").tobytes())


def _packed(content: bytes) -> str:
    return b64encode(zlib.compress(content)).decode()
