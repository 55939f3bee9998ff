"""Which columns say when an event ended, and when it began."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import permutations

import pandas as pd

from pm4py_bonita.logs.column_names import means, plain, usual_columns, usual_groups
from pm4py_bonita.logs.files.guessing.cells import CellKind, is_number, mostly
from pm4py_bonita.logs.files.guessing.evidence import (
    CLEARLY_LESS,
    LEAST_DIRECTION,
    TIME,
    Cases,
    Evidence,
    Time,
    Verdict,
    are_twins,
    by_option,
    without_doubles,
)
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import START_TIMESTAMP, TIMESTAMP
from pm4py_bonita.phrases import listed, quoted


def start_and_end(
    cases: Cases, activity: str, options: ReadOptions, verdict: Verdict
) -> tuple[Time | None, Time | None]:
    """The start and the end. A log that only says when activities start is ordered by that."""
    evidence = cases.evidence
    start_name = by_option("start_timestamp_key", evidence, options)
    names = [n for n in evidence.frame.columns if n not in (cases.name, activity, start_name)]

    def others() -> list[Time]:
        found = (time for time in cases.times if {*time.columns} <= {*names})
        return [time for time in found if not str(time.name).startswith("case:")]

    if given := by_option(TIME, evidence, options):
        candidates = _with_partners([given], cases, activity, verdict)
    else:
        candidates = _usual_times(cases, activity, names, others, verdict)
    start = None
    if len(candidates) == 1:
        end: Time | None = candidates[0]
    else:
        start, end = _weigh_times(cases, candidates or others(), verdict)
    if end is not None and end.clock and not are_twins(end):
        verdict.guessed = True
    if start_name is not None:
        return _with_partners([start_name], cases, activity, verdict)[0], end
    if end is None:
        return None, None
    start = start or _usual_start(cases, activity, names, end, verdict)
    if start is not None:
        return start, end
    is_settled = bool(given) or end.name == TIMESTAMP
    rivals = [t for t in others() if t.columns[-1] not in end.columns and cases.varies(t)]
    if is_settled and not _has_gaps(end, evidence):
        rivals = [time for time in rivals if means("start", time.columns[-1])]
    return _with_other_end(cases, end, rivals, verdict, may_be_start=not is_settled)


def _with_other_end(
    cases: Cases, time: Time, rivals: list[Time], verdict: Verdict, *, may_be_start: bool
) -> tuple[Time | None, Time]:
    """The one interval that `time` forms with a rival. Or else, a note on the near misses."""
    pairs = [(rival, time) for rival in rivals]
    if may_be_start and not means("end", time.columns[-1]):
        pairs += [(time, rival) for rival in rivals]
    intervals = [pair for pair in pairs if _is_interval(cases, *pair)]
    intervals = [pair for pair in intervals if _are_named_start_and_end(*pair)] or intervals
    if len(intervals) == 1:
        verdict.guessed |= not _are_named_start_and_end(*intervals[0])
        return intervals[0]
    near = {each for pair in pairs if _mostly_precedes(cases, *pair) for each in pair}
    if unused := [rival.columns[-1] for rival in rivals if rival in near]:
        verdict.notes.append(
            f"Events have the times in column {quoted(time.columns[-1])}, and take no time. "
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
    column = evidence.frame[time.columns[-1]]
    if column.hasnans or pd.api.types.infer_dtype(column) != "string":
        return column.hasnans
    return bool(column.str.len().min() < len("1.1.2024") <= len(column.iloc[0]))  # as "NULL" is


def _with_partners(names: list[str], cases: Cases, activity: str, verdict: Verdict) -> list[Time]:
    """A date gets its clock, and a clock its date, unless the events lose direction by that."""
    found: list[Time] = []
    for name in names:
        is_half = cases.evidence.kind(name) not in (CellKind.MOMENT, CellKind.TEXT)
        pairs = [t for t in cases.times if t.clock and name in t.columns] if is_half else []
        pairs = [pair for pair in pairs if {cases.name, activity}.isdisjoint(pair.columns)]
        for pair in [pair for pair in pairs if name == pair.name and not are_twins(pair)]:
            alone = cases.direction(activity, Time(name))
            if cases.direction(activity, pair) < alone * CLEARLY_LESS:
                pairs.remove(pair)
                verdict.notes.append(
                    f"Column {quoted(pair.clock)} was not taken as the time of day for "
                    f"{quoted(name)}, since the order of the rows speaks against it. If it is, "
                    "name it with timestamp_key."
                )
        found += pairs or [Time(name)]
    return list(dict.fromkeys(found))


def _usual_times(
    cases: Cases,
    activity: str,
    names: list[str],
    others: Callable[[], list[Time]],
    verdict: Verdict,
) -> list[Time]:
    """The columns with the surest names, of those that no other column proves wrong."""
    for group in (*usual_groups(TIME, names), *usual_groups("start_timestamp_key", names)):
        times = _with_partners(without_doubles(group), cases, activity, verdict)
        fitting = [time for time in times if not _is_outdone(cases, activity, time, others)]
        verdict.guessed |= fitting != times
        if fitting:
            return fitting
    return []


def _is_outdone(cases: Cases, activity: str, time: Time, others: Callable[[], list[Time]]) -> bool:
    """The end of the whole case is no time of an event. Nor are minutes spent, or a mere day."""
    varies = cases.varies(time)
    if cases.steps < 2 or (varies and cases.evidence.kind(time.name) is CellKind.MOMENT):
        return False
    rivals = [t for t in _fullest(cases, others()) if t.name != time.name and cases.varies(t)]
    if not rivals or not varies:
        return bool(rivals)
    best = max(cases.direction(activity, rival) for rival in rivals)
    return best >= LEAST_DIRECTION and cases.direction(activity, time) < best * CLEARLY_LESS


def _fullest(cases: Cases, times: Iterable[Time]) -> list[Time]:
    return [time for time in times if cases.evidence.is_filled(time.name)]


def _weigh_times(
    cases: Cases, times: list[Time], verdict: Verdict
) -> tuple[Time | None, Time | None]:
    """Several columns are a start and an end, or give one order, or leave a doubt."""
    if not times:
        return None, None
    verdict.guessed = True
    fitting = [time for time in times if cases.varies(time) or not cases.steps]
    written = [t for t in fitting if not mostly(map(is_number, cases.evidence.values(t.name)))]
    fitting = written or fitting
    fitting = [time for time in fitting if cases.seconds(time) is not None] or fitting
    intervals = [pair for pair in permutations(fitting, 2) if _is_interval(cases, *pair)]
    intervals = [pair for pair in intervals if _are_named_start_and_end(*pair)] or intervals
    fitting = _fullest(cases, fitting)
    if len(intervals) == 1 and (
        _are_named_start_and_end(*intervals[0]) or {*fitting} <= {*intervals[0]}
    ):
        return intervals[0]
    if fitting:
        finest = max(fitting, key=lambda time: cases.fineness(time))
        if all(time == finest or _agree(cases, finest, time) for time in fitting):
            return None, finest
    verdict.doubts[TIME] = [time.columns[-1] for time in fitting or times]
    return None, None


def _agree(cases: Cases, time: Time, other: Time) -> bool:
    seconds = cases.seconds(other)
    if seconds is None or not cases.steps:
        return False
    before, after = cases.neighbours(time)
    return not (seconds[after] < seconds[before]).any()


def _is_interval(cases: Cases, start: Time, end: Time) -> bool:
    """An end follows its start. Unlike a due date, it mostly comes before the next start."""
    began, ended = cases.seconds(start), cases.seconds(end)
    if began is None or ended is None or not _fullest(cases, [start]) or not cases.varies(start):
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
    return means("start", start.columns[-1]) and means("end", end.columns[-1])


def _usual_start(
    cases: Cases, activity: str, names: list[str], end: Time, verdict: Verdict
) -> Time | None:
    """Passes over a "Start" that holds no times, or that holds the start of the whole case."""
    evidence = cases.evidence
    usual = usual_columns("start_timestamp_key", (n for n in names if n not in end.columns))
    if not {*usual} <= {*evidence.names}:
        return None
    found = _with_partners(usual, cases, activity, verdict)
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
