"""Rows into trace order: case by case, then by time, with ties in the order of the rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.logs.tables.labels import Integers

Numbers = NDArray[Any]


def trace_order(case: Integers, times: Numbers | None) -> tuple[Integers | None, bool]:
    """The rows in trace order, or None if they stand so; and whether any moved within its case."""
    rows = None
    if (case[1:] < case[:-1]).any():
        case, rows = _grouped(case)
        times = None if times is None else times[rows]
    if times is None or _runs_forward(case, times):
        return rows, False
    by_time = _by_time(case, times)
    return (by_time if rows is None else rows[by_time]), True


def ties_by_start(case: Integers, completed: Numbers, started: Numbers) -> Integers | None:
    """For instances in trace order: of those that complete together, the first to start goes first.

    None if they stand so. An instance that takes no time then follows the one that it touches.
    """
    tied = (case[1:] == case[:-1]) & (completed[1:] == completed[:-1])
    if not (tied & (started[1:] < started[:-1])).any():
        return None
    return np.lexsort((started, np.concatenate([[0], np.cumsum(~tied)])))


def _grouped(case: Integers) -> tuple[Integers, Integers]:
    """The sorted cases and their rows. Packed in one number, they sort several times quicker."""
    packed = case.astype(np.int64)
    packed <<= 32
    packed |= np.arange(len(case), dtype=np.uint32)
    packed.sort()
    rows = packed.astype(np.uint32)
    packed >>= 32
    return packed.astype(np.int32), rows


def _runs_forward(case: Integers, times: Numbers) -> bool:
    return not ((times[1:] < times[:-1]) & (case[1:] == case[:-1])).any()


def _by_time(case: Integers, times: Numbers) -> Integers:
    """Sort within cases that already stand together.

    One key of the case and a coarsened time is nearly in order, so it sorts fast. Where the
    coarsening hid a difference, the exact and slower sort takes over.
    """
    bits = 62 - int(case[-1]).bit_length()
    earliest, latest = float(times.min()), float(times.max())
    key = ((times - earliest) * (2.0 ** (bits - 1) / (latest - earliest or 1))).astype(np.int64)
    key |= case.astype(np.int64) << bits
    order = np.argsort(key, kind="stable")
    del key
    return order if _runs_forward(case, times[order]) else np.lexsort((times, case))
