"""Orders events that share a time: by a counter column if there is one, or else by their rows."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.logs.column_names import means
from pm4py_bonita.logs.tables.labels import Integers, Mask, Numbers
from pm4py_bonita.logs.tables.ordering import usual_order
from pm4py_bonita.phrases import quoted

_SAMPLE_ROWS = 50_000
_FEW_STEPS = 3  # fewer show no pattern
_COUNTER_STEPS = 10  # a number that rises less often may do so by chance
_NEARLY_ALL = 0.9
_MOST_PAIRS = 100


@dataclass(frozen=True)
class Ties:
    """How to order ties: by a column, or by their rows from the last to the first, or neither."""

    column: str | None = None
    reverse: bool = False
    note: str | None = None  # for the user


@dataclass(frozen=True)
class _Steps:
    """Some whole cases in trace order. A mask has an entry for each row and the next."""

    rows: Integers
    case: Integers
    activity: Integers
    ticks: Numbers

    @property
    def inside(self) -> Mask:
        return np.asarray(self.case[1:] == self.case[:-1])

    @property
    def timed(self) -> Mask:
        return np.asarray(self.inside & (self.ticks[1:] != self.ticks[:-1]))

    @property
    def tied(self) -> Mask:
        return np.asarray(self.inside & ~self.timed & (self.activity[1:] != self.activity[:-1]))


def weigh_ties(
    others: pd.DataFrame, case: Integers, activity: Integers, ticks: Numbers, rows: Integers | None
) -> Ties:
    """`rows` is the trace order, and `others` has the columns that are no keys."""
    steps = _sample(case, activity, ticks, rows)
    if not steps.tied.any():
        return Ties()
    onward = (steps.rows[1:] > steps.rows[:-1])[steps.timed]
    backward = int((~onward).sum())
    in_order = backward < _FEW_STEPS or onward.mean() >= _NEARLY_ALL
    shared = "Some events of a case share a time"
    if (counter := _counter(others, steps, in_order)) is not None:
        numbers = _numbers(others[counter].take(steps.rows))
        if not (numbers[1:] < numbers[:-1])[steps.tied].any() and len(steps.rows) == len(case):
            return Ties()
        return Ties(counter, note=f"{shared}, and were put in the order of {quoted(counter)}.")
    if in_order:
        return Ties()
    advice = "If that is wrong, number the events in a column named 'sorting'."
    if 1 - onward.mean() < _NEARLY_ALL:
        return Ties(
            note=f"{shared}, and keep the order of their rows, though the file is not in order of "
            f"time. {advice}"
        )
    if _ties_run_forward(steps):  # as a spreadsheet leaves them when it sorts
        return Ties(
            note=f"The file has the newest events first. {shared}, and keep the order of their "
            f"rows, which is their usual order in other cases. {advice}"
        )
    return Ties(
        reverse=True,
        note=f"The file has the newest events first. {shared}, and of those the lower row was "
        f"taken as the earlier. {advice}",
    )


def break_ties(
    ties: Ties, others: pd.DataFrame, case: Integers, ticks: Numbers, rows: Integers | None
) -> Integers | None:
    """The trace order, with its ties settled."""
    if ties.column is None and not ties.reverse:
        return rows
    rows = np.arange(len(case)) if rows is None else rows
    key = -rows.astype(np.int64) if ties.column is None else _numbers(others[ties.column])[rows]
    moment = np.concatenate([[0], (np.diff(case[rows]) != 0) | (np.diff(ticks[rows]) != 0)])
    return rows[np.lexsort((key, moment.cumsum()))]


def _sample(case: Integers, activity: Integers, ticks: Numbers, rows: Integers | None) -> _Steps:
    """The first cases; or those from the first tie on, if they have none."""

    def steps(start: int, stop: int) -> _Steps:
        chosen = np.arange(start, min(stop, len(case))) if rows is None else rows[start:stop]
        return _Steps(chosen, case[chosen], activity[chosen], ticks[chosen])

    for start in range(0, len(case), _SAMPLE_ROWS):
        found = steps(max(start - _SAMPLE_ROWS // 10, 0), start + _SAMPLE_ROWS)
        if found.tied.any():
            break
    return found


def _counter(others: pd.DataFrame, steps: _Steps, in_order: bool) -> str | None:
    """A column whose numbers rise with time: always, or mostly if it is named like "sorting"."""
    timed, tied, found = steps.timed, steps.tied, []
    for name in others.columns[~others.columns.duplicated(keep=False)]:
        if np.isnan(_numbers(others[name].take(steps.rows[:_COUNTER_STEPS]))).all():
            continue
        numbers = _numbers(others[name].take(steps.rows))
        rises = np.diff(numbers)
        if np.isnan(numbers).mean() > 1 - _NEARLY_ALL or not rises[tied].any():
            continue
        if means("sorting", name):
            if (rises[timed] < 0).sum() <= (rises[timed] > 0).sum():
                return str(name)
        elif (rises[timed] > 0).all() and rises[tied].all() and _counts(numbers, steps):
            # A code for each activity rises too, but it says less than rows that are in order.
            is_code = pd.Series(numbers).groupby(steps.activity).nunique().max() == 1
            if not (numbers % 1).any() and not (in_order and is_code):
                found.append((np.abs(rises[tied]).mean(), str(name)))
    return min(found)[1] if found else None


def _counts(numbers: Numbers, steps: _Steps) -> bool:
    """Whether the numbers rise too often for chance, or count 1, 2, 3 in each case."""
    if steps.timed.sum() >= _COUNTER_STEPS:
        return True
    rises = np.diff(numbers[np.lexsort((numbers, steps.case))])
    inside = np.diff(np.sort(steps.case)) == 0
    return bool(inside.sum() >= 2 * _COUNTER_STEPS and (rises[inside] == 1).all())


def _numbers(column: pd.Series) -> Numbers:
    if column.dtype.kind not in "iuf" and pd.api.types.infer_dtype(column) != "string":
        return np.full(len(column), np.nan)
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)


def _ties_run_forward(steps: _Steps) -> bool:
    """Whether tied rows have their activities in the order that these have where times differ."""
    tied = steps.tied
    pairs = Counter(zip(steps.activity[:-1][tied], steps.activity[1:][tied], strict=True))
    lead = usual_order(steps.case, steps.activity, steps.ticks)
    return sum(count * lead(a, b) for (a, b), count in pairs.most_common(_MOST_PAIRS)) > 0
