"""Guesses which columns hold the case id and the activity, by their names or their content."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pm4py_bonita.logs.column_names import means, usual_columns
from pm4py_bonita.logs.files.content import refuse_ocel_columns
from pm4py_bonita.logs.files.guessing.cells import CellKind, is_number, mostly
from pm4py_bonita.logs.files.guessing.evidence import (
    CLEARLY_LESS,
    LEAST_DIRECTION,
    Cases,
    Evidence,
    Time,
    without_doubles,
)
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID
from pm4py_bonita.logs.tables.lifecycle import are_transitions
from pm4py_bonita.phrases import listed, quoted

CASE, TASK = "case_id_key", "activity_key"  # the two options that are guessed here

_CLEARLY_NO_CASE = 0.5  # cases that are run together keep much of their direction
_LEAST_WEIGHT = 0.1
_HINT = 2.5  # what a usual name multiplies a weight by
_MOST_IDS, _MOST_TIMES = 20, 3  # that are tried with each activity
_FEW_ROWS = 20  # in fewer, all values may differ by chance


def case_and_activity(evidence: Evidence) -> tuple[str | None, str | None]:
    """The two columns, or None where unclear. A case alone means a column for each activity."""
    usual = {option: _by_name(option, evidence) for option in (CASE, TASK)}
    if not usual[CASE]:
        refuse_ocel_columns(evidence.frame.columns)
    if pair := _named_pair(evidence, usual):
        _check_vague_name(evidence, *pair)
        return pair
    evidence.verdict.guessed = True
    named = {o: usual[o] or [n for n in evidence.names if means(o, n)] for o in usual}
    if pair := _named_pair(evidence, named):
        return pair

    # A name such as "task" or "event" is only a hint: it may as well stand for an id.
    sure = {o: [n for n in named[o] if _is_sure(o, n, evidence)] for o in named}
    free = _labels(evidence)
    ids, activities = (sure[o] or list(dict.fromkeys(named[o] + free)) for o in (CASE, TASK))
    weights = {
        (case, activity): weight * _HINT ** ((case in named[CASE]) + (activity in named[TASK]))
        for (case, activity), weight in _weigh(evidence, ids, activities).items()
    }
    if not named[TASK] and not (evidence.options.timestamp_key or evidence.options.row_order):
        as_events = max(weights.values(), default=0) / (_HINT if named[CASE] else 1)
        if row_id := _case_of_each_row(evidence, named[CASE], free, as_events):
            return row_id, None
    if weights:
        return _best_pair(evidence, weights)
    if len(usual[CASE]) == len(usual[TASK]) == 1:
        evidence.verdict.guessed = False  # nothing is better, so the names stand
        return usual[CASE][0], usual[TASK][0]
    doubts = {option: names for option, names in named.items() if len(names) != 1}
    evidence.verdict.doubts |= doubts or {TASK: []}
    return None, None


def _named_pair(evidence: Evidence, named: dict[str, list[str]]) -> tuple[str, str] | None:
    if not len(named[CASE]) == len(named[TASK]) == 1:
        return None
    case, activity = named[CASE][0], named[TASK][0]
    fits = evidence.options.activity_key or _can_be_activity(evidence.cases(case), activity)
    return (case, activity) if fits else None


def _is_sure(option: str, name: str, evidence: Evidence) -> bool:
    return bool(evidence.given(option)) or name in (CASE_ID, ACTIVITY) or means(option, name)


def _check_vague_name(evidence: Evidence, case: str, activity: str) -> None:
    """Keep a vaguely named column, but warn if another has the direction that it lacks."""
    if _is_sure(TASK, activity, evidence) or _weigh(evidence, [case], [activity]):
        return
    if rivals := _weigh(evidence, [case], _labels(evidence)):
        evidence.verdict.notes.append(
            f"Column {quoted(activity)} was taken as the activity for its name, though its values "
            f"come in no order, unlike those of {listed(name for _, name in rivals)}. If that is "
            "wrong, or to confirm it, name the column with activity_key."
        )


def _by_name(option: str, evidence: Evidence) -> list[str]:
    name = evidence.given(option)
    return [name] if name else without_doubles(usual_columns(option, evidence.frame.columns))


def _labels(evidence: Evidence) -> list[str]:
    """The columns that could name cases or activities. Long ids can look like seconds."""

    def is_label(name: str) -> bool:
        values = evidence.values(name)
        if mostly(map(is_number, values)):
            return not mostly(re.search(r"[.,]\d*[1-9]|[.,]\d\d", value) for value in values)
        return evidence.kind(name) is CellKind.TEXT

    given = set(map(evidence.given, ("timestamp_key", "start_timestamp_key", "lifecycle_key")))
    return [n for n in evidence.names if n not in given and evidence.is_filled(n) and is_label(n)]


def _can_be_activity(cases: Cases, name: str) -> bool:
    """Not an id of each row, and not the start and complete of another column's activity."""
    if name == ACTIVITY or cases.steps < _FEW_ROWS:
        return True
    distinct = cases.distinct(name)
    return distinct < len(cases.rows) and not (
        distinct < _FEW_ROWS and are_transitions(cases.evidence.values(name))
    )


def _weigh(
    evidence: Evidence, ids: list[str], activities: list[str]
) -> dict[tuple[str, str], float]:
    """The weight of each pair of case and activity under which the events have a direction."""
    weights = {}
    for cases in _likeliest_cases(evidence, ids):
        case = cases.name
        orders = _orders(cases)
        for activity in activities:
            is_constant = cases.distinct_in_cases(activity) <= cases.count  # within each case
            if is_constant or not _can_be_activity(cases, activity):
                continue
            directions = {time: cases.direction(activity, time) for time in orders}
            time, direction = max(directions.items(), key=lambda item: item[1])
            # A grouping that is too coarse, such as by priority, repeats each activity often.
            fresh = min(1.0, 3 * cases.distinct_in_cases(activity) / len(cases.rows))
            if direction * fresh < LEAST_DIRECTION:
                continue
            looks = _looks_like_id(evidence, case) * _looks_like_activity(cases, activity, time)
            # Cases come and go, and activities stay. The other way round, ids have direction too.
            lasts = cases.lifetime(activity, time) >= cases.lifetime(case, time) * CLEARLY_LESS
            weight = direction * fresh * looks * (1.0 if lasts else 0.4)
            if weight >= _LEAST_WEIGHT:
                weights[case, activity] = weight
    return weights


def _likeliest_cases(evidence: Evidence, ids: list[str]) -> list[Cases]:
    """Trying every pair would take minutes in a table with hundreds of columns."""

    def rank(cases: Cases) -> tuple[bool, float, int]:
        return cases.steps >= cases.count, _looks_like_id(evidence, cases.name), cases.count

    groupings = [cases for cases in map(evidence.cases, ids) if cases.steps]
    chosen = sorted(groupings, key=rank, reverse=True)[:_MOST_IDS]
    return [cases for cases in groupings if cases in chosen]


def _orders(cases: Cases) -> list[Time | None]:
    """The ways in which the events of a case may be ordered, before the time is chosen."""
    if cases.evidence.options.row_order:
        return [None]
    given = cases.evidence.given("timestamp_key")
    names = [given] if given else usual_columns("timestamp_key", cases.evidence.names)
    times = [time for time in cases.times if cases.varies(time)]
    times.sort(key=cases.distinct_times, reverse=True)
    return [*dict.fromkeys([*times[:_MOST_TIMES], *map(Time, names)])] or [None]


def _looks_like_id(evidence: Evidence, name: str) -> float:
    """A score up to 1. Ids have digits; numeric ids have one width or are dense, unlike amounts."""
    values = evidence.values(name)
    if all(map(str.isdecimal, values)):
        numbers = {int(value[-18:]) for value in values}
        dense = max(numbers) - min(numbers) < 2 * len(evidence.frame) and min(numbers) <= 1
        return 1.0 if dense or len(set(map(len, values))) == 1 else 0.45
    return 1.0 if mostly(re.search(r"\d", value) for value in values) else 0.45


def _looks_like_activity(cases: Cases, name: str, time: Time | None) -> float:
    """A score up to 1. Counters and resources can have direction too, so they score low."""
    values = cases.evidence.values(name)
    if mostly(map(is_number, values)):
        numbers = pd.to_numeric(cases.rows[name], errors="coerce").to_numpy(float, na_value=np.nan)
        before, after = cases.neighbours(time)
        return 0.25 if (numbers[before] < numbers[after]).mean() > 0.95 else 0.5
    if means("resource", name):
        return 0.4
    return 1.0 if mostly(re.search(r"[^\W\d_]{3}|[^\x00-\x7f]", v) for v in values) else 0.7


def _best_pair(evidence: Evidence, weights: dict[tuple[str, str], float]) -> tuple[str, str]:
    def length(name: str) -> int:
        return sum(map(len, set(evidence.values(name))))  # a name says more than its code

    case, activity = max(weights, key=lambda pair: (weights[pair], length(pair[1])))
    best, cases = weights[case, activity], evidence.cases(case)
    rivals = {
        CASE: [c for (c, a), w in weights.items() if a == activity and w > best * _CLEARLY_NO_CASE],
        TASK: [a for (c, a), w in weights.items() if c == case and w > best * CLEARLY_LESS],
    }
    for option, chosen in ((CASE, case), (TASK, activity)):
        if not all(cases.alike(chosen, rival) for rival in rivals[option]):
            evidence.verdict.doubts[option] = rivals[option]
    return case, activity


def _case_of_each_row(
    evidence: Evidence, named: list[str], free: list[str], weight_as_events: float
) -> str | None:
    """The id column, if each row is a whole case. The more columns of times, the likelier."""
    for name in named or sorted(free, key=lambda name: -_looks_like_id(evidence, name)):
        cases = evidence.cases(name)
        if cases.count >= 0.9 * len(cases.rows) and len(cases.times) >= (2 if named else 3):
            return name if weight_as_events < min(0.1 * len(cases.times), 0.5) else None
    return None
