"""Start and complete rows, paired into instances of an activity."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.logs.tables.ordering import Numbers
from pm4py_bonita.phrases import counted, listed, quoted

START, COMPLETE, ABORT, OTHER = range(4)  # also their order at one moment

_STEPS = {
    **dict.fromkeys(("start", "started"), START),
    **dict.fromkeys(("complete", "completed", "end"), COMPLETE),
    **dict.fromkeys(("ate_abort", "pi_abort", "abort"), ABORT),
}


def has_start_and_complete(values: Iterable[object]) -> bool:
    """Whether these distinct values of a lifecycle column give activities a duration."""
    return {START, COMPLETE} <= {_STEPS.get(_spelling(value)) for value in values}


def pair_rows(column: pd.Series, group: Integers, times: Numbers) -> tuple[Integers, Integers]:
    """For each instance, the row that ends it and the row that starts it, in order of the former.

    Rows pair within their `group` (a case's rows of one activity), first in, first out. A start
    or a complete without a partner is an instance that takes no time.
    """
    step = _steps(column)
    rows = np.flatnonzero(step != OTHER)
    rows = rows[np.lexsort((step[rows], times[rows], group[rows]))]
    is_start = step[rows] == START
    lone = _unmatched(~is_start, group[rows]) | _unmatched(is_start[::-1], group[rows][::-1])[::-1]
    start_of = np.full(len(column), -1)
    start_of[rows[~lone & ~is_start]] = rows[~lone & is_start]
    instants = rows[lone & (step[rows] != ABORT)]
    start_of[instants] = instants

    left_out = step == OTHER
    left_out[rows[lone & (step[rows] == ABORT)]] = True
    if left_out.any():
        warn(
            f"Left out {counted(int(left_out.sum()), 'row')} that neither start nor complete an "
            f"activity: column {quoted(column.name)} says {listed(column[left_out].unique(), 8)}."
        )
    ends = np.flatnonzero(start_of >= 0)
    return ends, start_of[ends]


def _spelling(value: object) -> str:
    return str(value).strip().casefold()


def _steps(column: pd.Series) -> Integers:
    """What each row does. A row without a transition is an ordinary, completed event."""
    codes, values = pd.factorize(column)
    steps = [_STEPS.get(_spelling(value) or "complete", OTHER) for value in values]
    if steps and START not in steps and COMPLETE not in steps:
        raise LogError(
            f"Column {quoted(column.name)} has no start or complete rows, only "
            f"{listed(values, 8)}. Name another column with lifecycle_key, or leave it out."
        )
    return np.array([*steps, COMPLETE], dtype=np.int8)[codes]


def _unmatched(closes: Mask, group: Integers) -> Mask:
    """The closing brackets that find none open in their group: they take the depth to a new low."""
    depth = pd.Series(np.where(closes, -1, 1)).groupby(group, sort=False).cumsum()
    lowest = np.minimum(depth.groupby(group, sort=False).cummin().to_numpy(), 0)
    before = np.where(np.diff(group, prepend=-1) != 0, 0, np.roll(lowest, 1))
    unmatched: Mask = lowest < before
    return unmatched
