"""Guesses which columns of a file hold the case, the activity, the times and the lifecycle."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.column_names import means, plain, usual_groups
from pm4py_bonita.logs.files.guessing.cells import CellKind, mostly
from pm4py_bonita.logs.files.guessing.evidence import PARTS, Cases, Evidence, Time, unclear
from pm4py_bonita.logs.files.guessing.label_columns import case_and_activity
from pm4py_bonita.logs.files.guessing.time_columns import start_and_end
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import LIFECYCLE
from pm4py_bonita.logs.tables.clocks import no_dates
from pm4py_bonita.logs.tables.labels import text_of
from pm4py_bonita.logs.tables.lifecycle import are_transitions, has_starts, needs_pairing, own_words
from pm4py_bonita.phrases import listed, quoted


@dataclass(frozen=True)
class KeyColumns:
    """A table has a row for each event; or, without `activity`, a column for each activity."""

    case: str
    activity: str | None
    end: Time | None = None
    start: Time | None = None
    lifecycle: str | None = None
    activity_times: tuple[Time, ...] = ()
    notes: tuple[str, ...] = ()  # for the user, about what was guessed


def recognise(frame: pd.DataFrame, options: ReadOptions) -> KeyColumns:
    with closing(Evidence(frame, options)) as evidence:
        return _recognise(evidence)


def _recognise(evidence: Evidence) -> KeyColumns:
    frame, verdict = evidence.frame, evidence.verdict
    for option in (*PARTS, "start_timestamp_key", "lifecycle_key"):
        evidence.given(option)  # report a wrong option before any other fault
    case, activity = case_and_activity(evidence)
    if case is None:
        _check_for_clocks(evidence)
        raise unclear(verdict.doubts, frame)
    cases = evidence.cases(case)
    if activity is None:
        return _column_for_each_activity(cases)
    start = end = None
    if not evidence.options.row_order:
        start, end = start_and_end(cases, activity)
    if end is None:
        _check_for_clocks(evidence)
    if verdict.doubts:
        raise unclear(verdict.doubts, frame)
    taken = {case, activity, *(name for time in (start, end) if time for name in time.columns)}
    lifecycle = evidence.given("lifecycle_key") or _lifecycle_by_name(evidence, taken)
    lifecycle = lifecycle or _lifecycle_by_content(cases, activity, taken)
    lifecycle = _lifecycle_in_own_words(cases, activity, end, lifecycle, taken)
    if verdict.guessed:
        verdict.notes.insert(0, _guesses(case, activity, start, end))
    return KeyColumns(case, activity, end, start, lifecycle, notes=tuple(verdict.notes))


def _column_for_each_activity(cases: Cases) -> KeyColumns:
    note = (
        f"Each row was taken as a case, with its id in column {quoted(cases.name)}, and the times "
        f"in {listed(time.name for time in cases.times)} as its activities. If that is wrong, name "
        "the columns with case_id_key, activity_key and timestamp_key."
    )
    return KeyColumns(cases.name, None, activity_times=tuple(cases.times), notes=(note,))


def _check_for_clocks(evidence: Evidence) -> None:
    """A file that has only times of day must not pass for one without times."""
    options, dates = evidence.options, (CellKind.MOMENT, CellKind.DAY)
    if options.row_order or options.timestamp_key or evidence.of_kind(*dates):
        return
    for name in evidence.of_kind(CellKind.CLOCK, CellKind.CLOCK_OR_NUMBER):
        if not evidence.is_duration(name):
            sure = evidence.kind(name) is CellKind.CLOCK
            message = no_dates(evidence.frame[name].dropna(), options.dates.clock_advice, sure=sure)
            if sure:
                raise LogError(message)
            evidence.verdict.notes.append(message)


def _lifecycle_by_name(evidence: Evidence, taken: set[str]) -> str | None:
    """A column with a usual name. Unless that is XES's own, it must have rows to pair."""
    for group in usual_groups("lifecycle_key", [n for n in evidence.names if n not in taken]):
        for name in group:
            is_standard = plain(name) == plain(LIFECYCLE)
            if not is_standard and evidence.kind(name) is not CellKind.TEXT:
                continue
            try:
                values = [value for value in evidence.frame[name].unique() if not pd.isna(value)]
            except TypeError:  # lists and the like
                continue
            # A status may say "complete" and "withdraw" of something other than an activity.
            is_lifecycle = has_starts(values) or (needs_pairing(values) and are_transitions(values))
            if is_standard or is_lifecycle:
                return name
    return None


def _lifecycle_by_content(cases: Cases, activity: str, taken: set[str]) -> str | None:
    """A column under any name that gives most activities of a case a start and a complete row."""
    for name in cases.evidence.names:
        values = set() if name in taken else set(cases.evidence.values(name))
        if are_transitions(values) and has_starts(values):
            steps = pd.Series(cases.codes(name)).groupby([cases.case, cases.codes(activity)])
            if mostly(steps.nunique() > 1):
                cases.verdict.notes.append(
                    f"Column {quoted(name)} marks start and complete rows, and was taken as the "
                    "lifecycle. To confirm it, name it with lifecycle_key."
                )
                return name
    return None


def _lifecycle_in_own_words(
    cases: Cases, activity: str, time: Time | None, known: str | None, taken: set[str]
) -> str | None:
    """The `known` column, or else one in which two words alternate as start and complete do."""
    evidence = cases.evidence
    if evidence.options.lifecycle_key or not cases.steps:
        return known
    usual = [name for group in usual_groups("lifecycle_key", evidence.names) for name in group]
    texts = [name for name in evidence.of_kind(CellKind.TEXT) if not means("resource", name)]
    ranks = np.argsort(cases.order(time))
    for name in [known] if known else [n for n in (*usual, *texts) if n not in taken]:
        if name not in evidence.names or cases.distinct(name) < 2:
            continue
        column = cases.rows[name].map(text_of, na_action="ignore")
        words = own_words(column, cases.case, cases.codes(activity) + 1, ranks)
        starts = [word for word, meaning in words.items() if meaning == "start"]
        # Under any other name, one activity that is always done twice is too little evidence.
        is_likely = known or (name in usual and any(means("start", word) for word in starts))
        if words and (is_likely or column.isin(starts).sum() > max(len(column) / 4, 1)):
            cases.verdict.notes.append(
                f"Column {quoted(name)} was taken as the lifecycle, since its rows alternate: "
                + ", ".join(f"{quoted(word)} as {meaning}" for word, meaning in words.items())
                + ". To confirm it, name it with lifecycle_key."
            )
            return name
    return known


def _guesses(case: str, activity: str, start: Time | None, end: Time | None) -> str:
    parts = [f"{quoted(case)} as the case id", f"{quoted(activity)} as the activity"]
    for time, part in ((start, "start"), (end, "timestamp")):
        if time is not None:
            parts.append(f"{' with '.join(map(quoted, time.columns))} as the {part}")
    return (
        f"Columns were chosen by their content: {', '.join(parts)}. If that is wrong, or to "
        "confirm it, name them with case_id_key, activity_key and timestamp_key."
    )
