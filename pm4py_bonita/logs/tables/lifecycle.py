"""Pairs the start and complete rows of a lifecycle column into activity instances."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.logs.column_names import means
from pm4py_bonita.logs.keys import INSTANCE, LIFECYCLES
from pm4py_bonita.logs.tables.labels import Integers, Mask, Numbers
from pm4py_bonita.logs.tables.table import Table
from pm4py_bonita.phrases import counted, listed, quoted

START, COMPLETE, ABORT, OTHER = range(4)  # also their order at one moment

# The transitions of XES's standard model, and the states of its other model, BPAF.
_STEPS = {
    "start|started|open.running|open.running.inprogress": START,
    "complete|completed|end|closed.completed.*|completed.(?:success|failed)": COMPLETE,
    "ate_abort|pi_abort|abort|closed.cancelled.*": ABORT,
    "schedule|assign|reassign|suspend|resume|withdraw|autoskip|manualskip|open[.].*": OTHER,
}
_MOST_WORDS = 12  # in a lifecycle column
_NEARLY_ALL = 0.8


def standard_column(columns: Iterable[object]) -> str | None:
    names = list(columns)
    return next((name for name in LIFECYCLES if names.count(name) == 1), None)


def needs_pairing(values: Iterable[object]) -> bool:
    """Whether a lifecycle column with these values has complete rows, and other rows too."""
    steps = set(map(_step, values))
    return COMPLETE in steps and not steps.isdisjoint({START, ABORT, OTHER})


def has_starts(values: Iterable[object]) -> bool:
    """Whether it has both start and complete rows, and so gives durations."""
    return {START, COMPLETE} <= set(map(_step, values))


def are_transitions(values: Iterable[object]) -> bool:
    return None not in map(_step, values)


def own_words(
    column: pd.Series, case: Integers, activity: Integers, times: Numbers
) -> dict[object, str]:
    """The column's own words for "start" and "complete", told by how its rows alternate.

    They are its two commonest values, if nearly each row with one is followed by a row with the
    other in the same case and activity. Activities that never start are no evidence against it.
    """
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists and the like
        return {}
    if not 2 <= len(values) <= _MOST_WORDS or has_starts(values) or are_transitions(values):
        return {}
    spelling, words = pd.factorize(pd.Index([str(value).strip().casefold() for value in values]))
    word = np.append(spelling, -1)[codes]
    free = [code for code, text in enumerate(words) if text and _step(text) not in (ABORT, OTHER)]
    pair = sorted(free, key=lambda code: -np.count_nonzero(word == code))[:2]
    if len(pair) < 2:
        return {}
    group = _groups(case, activity)
    rows = np.flatnonzero(np.isin(word, pair))
    rows = rows[np.lexsort((times[rows], group[rows]))]
    heads = np.flatnonzero(np.diff(group[rows], prepend=-1, append=-1))
    firsts = rows[heads[:-1][np.diff(heads) > 1]]
    opener, closer = sorted(pair, key=lambda code: -np.count_nonzero(word[firsts] == code))
    if _step(words[opener]) == COMPLETE or _step(words[closer]) == START:
        return {}
    rows = rows[np.isin(activity[rows], activity[word == opener])]
    rows = rows[np.lexsort((word[rows] == closer, times[rows], group[rows]))]
    if _lone(word[rows] == opener, group[rows]).mean() > 1 - _NEARLY_ALL:
        return {}
    meaning = {opener: "start", closer: "complete"}
    spelled = zip(values, spelling.tolist(), strict=True)
    return {value: meaning[code] for value, code in spelled if code in meaning}


def in_standard_words(
    column: pd.Series, case: Integers, activity: Integers, times: Numbers
) -> pd.Series:
    words = own_words(column, case, activity, times)
    return column.astype(object).map(lambda value: words.get(value, value)) if words else column


def _groups(case: Integers, activity: Integers) -> Integers:
    """One number for each case's rows of one activity."""
    groups: Integers = case.astype(np.int64) * (int(activity.max()) + 1) + activity
    return groups


def _by_instance(step: Integers, group: Integers, times: Numbers, others: pd.DataFrame) -> Integers:
    """The groups, divided by the column of `others` that tells their instances apart, if any."""
    if INSTANCE in others:
        divided, has_id = _divided(group, others[INSTANCE])
        starts, ends = (divided[(step == wanted) & has_id] for wanted in (START, COMPLETE))
        if np.isin(starts, ends).any():
            return divided
    rows = np.flatnonzero(step != OTHER)
    rows = rows[np.lexsort((times[rows], group[rows]))]
    is_start = step[rows] == START
    overlapping = group[rows[1:]][is_start[1:] & is_start[:-1] & (np.diff(group[rows]) == 0)]
    if not len(overlapping):
        return group
    for name in sorted(others, key=lambda name: not means("instance", name)):
        is_named = means("instance", name)
        if means("resource", name):
            continue
        # Any column may fit a few rows by chance, so one without the name must fit them all.
        tried = rows[np.isin(group[rows], overlapping)] if is_named else rows
        if _pairs_exactly(others[name].iloc[tried], group[tried], step[tried] == START):
            if not is_named:
                warn(
                    f"Runs of one activity that overlap were told apart by column {quoted(name)}. "
                    f"To confirm that, or to choose another column, rename it to {INSTANCE!r}."
                )
            return _divided(group, others[name])[0]
    return group


def _divided(group: Integers, instance: pd.Series) -> tuple[Integers, Mask]:
    ids = pd.factorize(instance.mask(instance.isin([""])))[0]
    return pd.factorize(pd.factorize(group)[0] * (ids.max() + 2) + ids + 1)[0], ids >= 0


def _pairs_exactly(ids: pd.Series, group: Integers, is_start: Mask) -> bool:
    """Whether each id has one start and one end at most, and about as many of them pair up."""
    try:
        divided = _divided(group, ids)[0]
    except (TypeError, NotImplementedError):  # lists and the like
        return False
    if np.bincount(2 * divided + is_start).max() > 1:
        return False
    paired = np.isin(divided[is_start], divided[~is_start]).sum()
    return bool(paired and 2 * paired >= _NEARLY_ALL * (~_lone(is_start, group)).sum())


def pair_rows(
    table: Table, case: Integers, activity: Integers, times: Numbers
) -> tuple[Integers, Integers]:
    """For each instance, the row that ends it and the row that starts it, in order of the former.

    The rows of one activity in one case pair first in, first out. A start or a complete
    without a partner is an instance that takes no time.
    """
    frame, keys = table.frame, table.keys
    column = in_standard_words(frame[keys.lifecycle_key], case, activity, times)
    is_key = frame.columns.isin([*keys.columns.values()]) | frame.columns.duplicated(keep=False)
    step = _steps(column)
    group = _by_instance(step, _groups(case, activity), times, frame.loc[:, ~is_key])
    step[_resumptions(column, step, group, times)] = OTHER
    rows = np.flatnonzero(step != OTHER)
    rows = rows[np.lexsort((step[rows], times[rows], group[rows]))]
    is_start = step[rows] == START
    lone = _lone(is_start, group[rows])
    start_of = np.full(len(column), -1)
    start_of[rows[~lone & ~is_start]] = rows[~lone & is_start]
    instants = rows[lone & (step[rows] != ABORT)]
    start_of[instants] = instants

    left_out = step == OTHER
    left_out[rows[lone & (step[rows] == ABORT)]] = True
    if left_out.any():
        warn(
            f"Left out {counted(left_out.sum(), 'row')} that neither start nor complete an "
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


def _lone(is_start: Mask, group: Integers) -> Mask:
    """Of rows in order of group and time, the starts and the ends that have no partner."""
    return _unmatched(~is_start, group) | _unmatched(is_start[::-1], group[::-1])[::-1]


def _unmatched(closes: Mask, group: Integers) -> Mask:
    """Read as brackets: the closing ones that find none open in their group."""
    depth = pd.Series(np.where(closes, -1, 1)).groupby(group, sort=False).cumsum()
    lowest = np.minimum(depth.groupby(group, sort=False).cummin().to_numpy(), 0)
    before = np.where(np.diff(group, prepend=-1) != 0, 0, np.roll(lowest, 1))
    unmatched: Mask = lowest < before
    return unmatched
