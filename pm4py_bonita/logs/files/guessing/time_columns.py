"""Guesses which columns say when an activity ended, and when it began."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import permutations

import pandas as pd

from pm4py_bonita.logs.column_names import means, plain, usual_columns, usual_groups
from pm4py_bonita.logs.files.guessing.cells import CellKind, is_number, mostly
from pm4py_bonita.logs.files.guessing.evidence import (
    CLEARLY_LESS,
    LEAST_DIRECTION,
    Cases,
    Evidence,
    Time,
    without_doubles,
)
from pm4py_bonita.logs.keys import START_TIMESTAMP, TIMESTAMP
from pm4py_bonita.phrases import listed, quoted


def start_and_end(cases: Cases, activity: str) -> tuple[Time | None, Time | None]:
    """The start and the end. A log that only says when activities start is ordered by that."""
    evidence = cases.evidence
    start_name = evidence.given("start_timestamp_key")
    names = [n for n in evidence.frame.columns if n not in (cases.name, activity, start_name)]

    def others() -> list[Time]:
        found = (time for time in cases.times if {*time.columns} <= {*names})
        return [time for time in found if not str(time.name).startswith("case:")]

    if given := evidence.given("timestamp_key"):
        candidates = _with_clock_or_date([given], cases, activity)
    else:
        candidates = _usual_times(cases, activity, names, others)
    start = None
    if len(candidates) == 1:
        end: Time | None = candidates[0]
    else:
        start, end = _weigh_times(cases, candidates or others())
    if end is not None and end.clock and not end.are_twins:
        cases.verdict.guessed = True
    if start_name is not None:
        return _with_clock_or_date([start_name], cases, activity)[0], end
    if end is None:
        return None, None
    start = start or _usual_start(cases, activity, names, end)
    if start is not None:
        return start, end
    is_settled = bool(given) or end.name == TIMESTAMP
    rivals = [t for t in others() if t.label not in end.columns and cases.varies(t)]
    if is_settled and not _has_gaps(end, evidence):
        rivals = [time for time in rivals if means("start", time.label)]
    return _with_other_end(cases, end, rivals, may_be_start=not is_settled)


def _with_other_end(
    cases: Cases, time: Time, rivals: list[Time], *, may_be_start: bool
) -> tuple[Time | None, Time]:
    """Pair `time` with the one rival that is its start or end, or else note the near misses."""
    pairs = [(rival, time) for rival in rivals]
    if may_be_start and not means("end", time.label):
        pairs += [(time, rival) for rival in rivals]
    intervals = _intervals(cases, pairs)
    if len(intervals) == 1:
        cases.verdict.guessed |= not _are_named_start_and_end(*intervals[0])
        return intervals[0]
    near = {each for pair in pairs if _mostly_precedes(cases, *pair) for each in pair}
    if unused := [rival.label for rival in rivals if rival in near]:
        cases.verdict.notes.append(
            f"Events have the times in column {quoted(time.label)}, and take no time. "
            f"The times in {listed(unused)} were not used. If two columns are the start and the "
            "end of an activity, name them with start_timestamp_key and timestamp_key."
        )
    return None, time


def _mostly_precedes(cases: Cases, start: Time, end: Time) -> bool:
    began, ended = cases.seconds(start), cases.seconds(end)
    if began is None or ended is None:
        return False
    return bool((began < ended).sum() * (1 - CLEARLY_LESS) > (began > ended).sum())


def _has_gaps(time: Time, evidence: Evidence) -> bool:
    column = evidence.frame[time.label]
    if column.hasnans or pd.api.types.infer_dtype(column) != "string":
        return column.hasnans
    return bool(column.str.len().min() < len("1.1.2024") <= len(column.iloc[0]))  # as "NULL" is


def _with_clock_or_date(names: list[str], cases: Cases, activity: str) -> list[Time]:
    """A date gets its clock, and a clock its date, unless the events lose direction by that."""
    found: list[Time] = []
    for name in names:
        is_half = cases.evidence.kind(name) not in (CellKind.MOMENT, CellKind.TEXT)
        pairs = [t for t in cases.times if t.clock and name in t.columns] if is_half else []
        pairs = [pair for pair in pairs if {cases.name, activity}.isdisjoint(pair.columns)]
        for pair in [pair for pair in pairs if name == pair.name and not pair.are_twins]:
            alone = cases.direction(activity, Time(name))
            if cases.direction(activity, pair) < alone * CLEARLY_LESS:
                pairs.remove(pair)
                cases.verdict.notes.append(
                    f"Column {quoted(pair.clock)} was not taken as the time of day for "
                    f"{quoted(name)}, since the order of the rows speaks against it. If it is, "
                    "name it with timestamp_key."
                )
        found += pairs or [Time(name)]
    return list(dict.fromkeys(found))


def _usual_times(
    cases: Cases, activity: str, names: list[str], others: Callable[[], list[Time]]
) -> list[Time]:
    """The columns with the surest names, of those that no other column proves wrong."""
    for group in (
        *usual_groups("timestamp_key", names),
        *usual_groups("start_timestamp_key", names),
    ):
        times = _with_clock_or_date(without_doubles(group), cases, activity)
        fitting = [time for time in times if not _is_outdone(cases, activity, time, others)]
        cases.verdict.guessed |= fitting != times
        if fitting:
            return fitting
    return []


def _is_outdone(cases: Cases, activity: str, time: Time, others: Callable[[], list[Time]]) -> bool:
    """Whether another column orders events better, as when this is the end of the whole case."""
    varies = cases.varies(time)
    if cases.steps < 2 or (varies and cases.evidence.kind(time.name) is CellKind.MOMENT):
        return False
    rivals = [t for t in _filled(cases, others()) if t.name != time.name and cases.varies(t)]
    if not rivals or not varies:
        return bool(rivals)
    best = max(cases.direction(activity, rival) for rival in rivals)
    return best >= LEAST_DIRECTION and cases.direction(activity, time) < best * CLEARLY_LESS


def _filled(cases: Cases, times: Iterable[Time]) -> list[Time]:
    return [time for time in times if cases.evidence.is_filled(time.name)]


def _weigh_times(cases: Cases, times: list[Time]) -> tuple[Time | None, Time | None]:
    """Choose by content: a start and an end, or the finest of times that agree, or else doubt."""
    if not times:
        return None, None
    cases.verdict.guessed = True
    fitting = [time for time in times if cases.varies(time) or not cases.steps]
    written = [t for t in fitting if not mostly(map(is_number, cases.evidence.values(t.name)))]
    fitting = written or fitting
    fitting = [time for time in fitting if cases.seconds(time) is not None] or fitting
    intervals = _intervals(cases, permutations(fitting, 2))
    fitting = _filled(cases, fitting)
    if len(intervals) == 1 and (
        _are_named_start_and_end(*intervals[0]) or {*fitting} <= {*intervals[0]}
    ):
        return intervals[0]
    if fitting:
        finest = max(fitting, key=cases.distinct_times)
        if all(time == finest or _agree(cases, finest, time) for time in fitting):
            return None, finest
    cases.verdict.doubts["timestamp_key"] = [time.label for time in fitting or times]
    return None, None


def _agree(cases: Cases, time: Time, other: Time) -> bool:
    seconds = cases.seconds(other)
    if seconds is None or not cases.steps:
        return False
    before, after = cases.neighbours(time)
    return not (seconds[after] < seconds[before]).any()


def _intervals(cases: Cases, pairs: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """The pairs that can be a start and an end; only those that are named so, if any are."""
    found = [pair for pair in pairs if _is_interval(cases, *pair)]
    return [pair for pair in found if _are_named_start_and_end(*pair)] or found


def _is_interval(cases: Cases, start: Time, end: Time) -> bool:
    """An end follows its start. Unlike a due date, it mostly comes before the next start."""
    began, ended = cases.seconds(start), cases.seconds(end)
    if began is None or ended is None or not _filled(cases, [start]) or not cases.varies(start):
        return False
    if start.name == end.name:  # two clocks beside one date: some work goes past midnight
        return bool((began < ended).sum() > (began > ended).sum())
    if (began > ended).any() or not (began < ended).any():
        return False
    if _are_named_start_and_end(start, end):
        return True
    before, after = cases.neighbours(start)
    same_kind = cases.evidence.kind(start.name) is cases.evidence.kind(end.name)
    return same_kind and not mostly(ended[before] > began[after])


def _are_named_start_and_end(start: Time, end: Time) -> bool:
    return means("start", start.label) and means("end", end.label)


def _usual_start(cases: Cases, activity: str, names: list[str], end: Time) -> Time | None:
    """Passes over a "Start" that holds no times, or that holds the start of the whole case."""
    evidence = cases.evidence
    usual = usual_columns("start_timestamp_key", (n for n in names if n not in end.columns))
    if not {*usual} <= {*evidence.names}:
        return None
    found = _with_clock_or_date(usual, cases, activity)
    if len(found) != 1 or not evidence.values(found[0].name):
        return None
    start = found[0]
    if plain(start.name) == plain(START_TIMESTAMP):
        return start
    dated = [evidence.kind(time.name) in (CellKind.MOMENT, CellKind.DAY) for time in (start, end)]
    if dated[0] != dated[1] or not (dated[0] or all(map(is_number, evidence.values(start.name)))):
        return None
    if cases.varies(start):
        return start
    within = start.values(evidence.frame).groupby(evidence.frame[cases.name], observed=True)
    return start if within.nunique().max() > 1 else None
