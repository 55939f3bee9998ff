"""Start and complete rows, paired into instances of an activity."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.keys import LIFECYCLES
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.logs.tables.ordering import Numbers
from pm4py_bonita.phrases import counted, listed, quoted

START, COMPLETE, ABORT, OTHER = range(4)  # also their order at one moment

# The transitions of XES's standard model, and the states of its other model, BPAF.
_STEPS = {
    "start|started|open.running|open.running.inprogress": START,
    "complete|completed|end|closed.completed.*|completed.(?:success|failed)": COMPLETE,
    "ate_abort|pi_abort|abort|closed.cancelled.*": ABORT,
    "schedule|assign|reassign|suspend|resume|withdraw|autoskip|manualskip|open[.].*": OTHER,
}


def standard_column(columns: Iterable[object]) -> str | None:
    names = list(columns)
    return next((name for name in LIFECYCLES if names.count(name) == 1), None)


def needs_pairing(values: Iterable[object]) -> bool:
    """Whether these distinct values of a lifecycle column give one activity several rows."""
    steps = set(map(_step, values))
    return COMPLETE in steps and not steps.isdisjoint({START, OTHER})


def has_starts(values: Iterable[object]) -> bool:
    """Whether they also give it a duration."""
    return {START, COMPLETE} <= set(map(_step, values))


def are_transitions(values: Iterable[object]) -> bool:
    return None not in map(_step, values)


def by_instance(column: pd.Series, group: Integers, instance: pd.Series) -> Integers:
    """The groups, divided by the ids of instances, unless these join no start to an end."""
    ids = pd.factorize(instance.mask(instance.isin([""])))[0]
    divided: Integers = pd.factorize(pd.factorize(group)[0] * (ids.max() + 2) + ids + 1)[0]
    step = _steps(column)
    starts, ends = (divided[(step == wanted) & (ids >= 0)] for wanted in (START, COMPLETE))
    return divided if np.isin(starts, ends).any() else group


def pair_rows(column: pd.Series, group: Integers, times: Numbers) -> tuple[Integers, Integers]:
    """For each instance, the row that ends it and the row that starts it, in order of the former.

    Rows pair within their `group` (a case's rows of one activity), first in, first out. A start
    or a complete without a partner is an instance that takes no time.
    """
    step = _steps(column)
    step[_resumptions(column, step, group, times)] = OTHER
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


def _step(value: object) -> int | None:
    spelling = str(value).strip().casefold()
    return next((step for names, step in _STEPS.items() if re.fullmatch(names, spelling)), None)


def _resumptions(column: pd.Series, step: Integers, group: Integers, times: Numbers) -> Integers:
    """BPAF names states, so work that goes on after a suspension looks like a second start."""
    pauses = [v for v in column.unique() if re.match(r"(?i)open\..*suspended", str(v))]
    if not pauses:
        return np.array([], dtype=int)
    rows = np.lexsort((times, group))
    paused = column.isin(pauses).to_numpy()[rows[:-1]] & (group[rows[:-1]] == group[rows[1:]])
    resumed: Integers = rows[1:][paused & (step[rows[1:]] == START)]
    return resumed


def _steps(column: pd.Series) -> Integers:
    """What each row does. A row without a transition is an ordinary, completed event."""
    codes, values = pd.factorize(column)
    known = (_step(str(value).strip() or "complete") for value in values)
    steps = [OTHER if step is None else step for step in known]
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
