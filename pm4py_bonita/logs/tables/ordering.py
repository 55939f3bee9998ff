"""Sorts rows into trace order: case by case, then by time, with ties in the order of the rows.

Where an event has only a date, the other cases show where in its day it belongs.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.labels import Integers, Mask, Numbers
from pm4py_bonita.phrases import counted, quoted

_DAY = 86_400
_FEW_CASES = 3  # fewer show no pattern
_ROW_WEIGHT = 0.2  # less than the lead that a single other case gives
_NEARLY_ALL = 0.9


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


def usual_order(
    case: Integers, activity: Integers, times: Numbers, uncertainty: Numbers | None = None
) -> Callable[[int, int], float]:
    """A function from -1 to 1: how surely activity `a` first occurs before `b` in a case.

    An event happened at some moment from its time to its time plus its `uncertainty`.
    """
    latest = times if uncertainty is None else times + uncertainty
    firsts = pd.DataFrame({"from": times, "to": latest}).groupby([activity, case]).min()

    @cache
    def lead(a: int, b: int) -> float:
        one, other = firsts.xs(a).align(firsts.xs(b), join="inner", axis=0)
        before, after = (one["to"] < other["from"]).sum(), (other["to"] < one["from"]).sum()
        return float((before - after) / (before + after + _FEW_CASES))

    return lead


def usual_ranks(
    case: Integers, activity: Integers, written: pd.Series, seconds: Numbers
) -> dict[int, int]:
    """Rank each activity after those that usually precede it, and otherwise by its code."""
    lead = usual_order(case, activity, seconds, _uncertainty(written, seconds))
    waiting, ranks = np.unique(activity).tolist(), dict[int, int]()
    while waiting:
        first = min(waiting, key=lambda b: sum(max(lead(a, b), 0) for a in waiting))
        waiting.remove(first)
        ranks[first] = len(ranks)
    return ranks


def _uncertainty(written: pd.Series, seconds: Numbers) -> Numbers:
    """How much later each event may have been: a day if only it lacks a clock, or else 0."""
    is_bare: Mask = seconds % _DAY == 0
    if is_bare.all() or not is_bare.any() or written.dtype.kind in "Mmiuf":
        return np.zeros(len(seconds))
    codes, values = pd.factorize(written[is_bare].astype("string"), use_na_sentinel=False)
    is_bare[is_bare] = np.array([_is_bare_date(str(value)) for value in values])[codes]
    return is_bare * (_DAY - 1e-3)


def _is_bare_date(midnight: str) -> bool:
    """A date has three numbers at most, or two beside the name of its month."""
    numbers = re.findall(r"\d+", midnight)
    if len(numbers) == 1:
        return len(numbers[0]) == len("20240131")
    has_name = re.search(r"[^\W\d]{3}", midnight)
    return ":" not in midnight and (len(numbers) == 3 or (len(numbers) == 2 and bool(has_name)))


def place_within_days(
    written: pd.Series, case: Integers, activity: Integers, seconds: Numbers, rows: Integers | None
) -> tuple[Integers, Integers] | None:
    """Move each event that has only a date to its place among its case's events of that day.

    `rows` is the trace order. Returns the new one, and for each row the row whose time it takes;
    or None if no such event shares its day with one that has a clock.
    """
    uncertainty = _uncertainty(written, seconds)
    if not uncertainty.any():
        return None
    rows = np.arange(len(case)) if rows is None else rows.astype(np.int64)
    vague = uncertainty[rows] > 0
    inside = np.diff(case[rows]) == 0
    opens_day = np.concatenate([[True], ~inside | (np.diff(seconds[rows] // _DAY) != 0)])
    bounds = np.flatnonzero(np.append(opens_day, True))
    counts = np.add.reduceat(vague.astype(int), bounds[:-1])
    mixed = np.flatnonzero((counts > 0) & (counts < np.diff(bounds)))
    if not len(mixed):
        return None
    days = [slice(bounds[day], bounds[day + 1]) for day in mixed]

    sure = inside & (np.diff(seconds[rows]) > uncertainty[rows[:-1]])
    onward = (rows[1:] > rows[:-1])[sure].mean() if sure.any() else 1.0
    direction = 1 if onward >= 1 - _NEARLY_ALL else -1
    # Rows that were sorted by these very times always have the bare date first, and tell nothing.
    by_rows = max(onward, 1 - onward) >= _NEARLY_ALL and any(
        (direction * rows[day][vague[day]]).max() > (direction * rows[day][~vague[day]]).min()
        for day in days
    )
    lead = usual_order(case, activity, seconds, uncertainty)

    def precedes(other: int, row: int) -> float:
        by_row = _ROW_WEIGHT * direction * (1 if other < row else -1)
        return by_row if by_rows else by_row + lead(activity[other], activity[row])

    order, source = rows.copy(), np.arange(len(rows))
    for day in days:
        placed = rows[day][~vague[day]].tolist()
        for row in rows[day][vague[day]].tolist():
            position = int(np.cumsum([0, *(precedes(other, row) for other in placed)]).argmax())
            placed.insert(position, row)
            source[row] = source[placed[position - 1]] if position else row
        order[day] = placed
    first = min(int(rows[day][vague[day]].min()) for day in days)
    warn(
        f"Column {quoted(written.name)} has {counted(int(counts[mixed].sum()), 'date')} without a "
        f"clock on a day when the case has other events, the first at {place(written, first)}. "
        "They were placed by the order of "
        + ("the rows" if by_rows else "their activities in other cases, or else of the rows")
        + ", at the time of the event before them. If that is wrong, add the clocks."
    )
    return order, source
