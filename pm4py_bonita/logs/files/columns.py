"""Which column of a file holds which part of an event."""

from __future__ import annotations

import re

import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import named_columns, plain, usual_columns
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.keys import LIFECYCLE, START_TIMESTAMP, Keys
from pm4py_bonita.logs.tables.lifecycle import has_start_and_complete
from pm4py_bonita.phrases import listed

_PARTS = {"case_id_key": "case id", "activity_key": "activity", "timestamp_key": "timestamp"}
_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d[- ][A-Za-z]{3,9}[- ]\d\d|^1\d{9}(\d{3})?$")
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[AaPp][Mm])?"
_SAMPLE = 100


def recognise(frame: pd.DataFrame, options: ReadOptions) -> Keys:
    """The columns of `frame` that the options name, or else that have the usual names."""
    case = _required("case_id_key", frame, options)
    activity = _required("activity_key", frame, options)
    rest = frame.drop(columns=[case, activity])
    start = timestamp = None
    if not options.row_order:
        start = _named("start_timestamp_key", frame, options)
        timestamp = _named("timestamp_key", frame, options)
        timestamp = timestamp or _timestamp(frame, [name for name in rest.columns if name != start])
        start = start or _start(rest, timestamp, frame[case])
    lifecycle = _named("lifecycle_key", frame, options) or _lifecycle(rest)
    return Keys(activity, timestamp, case, start, lifecycle)


def join_dates_and_clocks(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Make one column of a pair such as "Start date" and "Start time"."""
    names = list(frame.columns)
    by_plain = {plain(name): name for name in names if names.count(name) == 1}
    for spelling, date in by_plain.items():
        clock = by_plain.get(spelling.replace("date", "time"), date)
        kept = None if clock == date else _time_key_among([clock, date], options)
        if kept is None or not frame[clock].count():
            continue
        is_clock = _sample(frame[clock]).str.fullmatch(_CLOCK).all()
        if is_clock and not _sample(frame[date]).str.contains(":").any():
            joined = frame[date].astype("string") + " " + frame[clock].astype("string")
            frame = frame.drop(columns=date if kept == clock else clock)
            frame[kept] = joined
    return frame


def _time_key_among(names: list[str], options: ReadOptions) -> str | None:
    given = (options.timestamp_key, options.start_timestamp_key)
    found = [name for key in given if key for name in named_columns(key, names)]
    found += usual_columns("timestamp_key", names) + usual_columns("start_timestamp_key", names)
    return found[0] if found else None


def _named(option: str, frame: pd.DataFrame, options: ReadOptions) -> str | None:
    name = getattr(options, option)
    if name is None:
        return None
    found = named_columns(name, frame.columns)
    if not found:
        raise messages.no_such_column(option, name, frame.columns)
    return _only(found, option, frame)


def _required(option: str, frame: pd.DataFrame, options: ReadOptions) -> str:
    named = _named(option, frame, options)
    return named or _only(usual_columns(option, frame.columns), option, frame)


def _only(found: list[str], option: str, frame: pd.DataFrame) -> str:
    if len(found) == 1:
        return found[0]
    if len(set(found)) == 1:
        raise messages.doubled_column(found[0])
    raise LogError(
        f"It is unclear which column holds the {_PARTS.get(option, 'values')}"
        + (f": it could be any of {listed(found)}" if found else "")
        + f". Name it with {option}. Columns found: {listed(frame.columns)}."
    )


def _timestamp(frame: pd.DataFrame, names: list[str]) -> str | None:
    """A log that only says when activities start is ordered by that."""
    found = usual_columns("timestamp_key", names) or usual_columns("start_timestamp_key", names)
    if found:
        return _only(found, "timestamp_key", frame)
    dated = [
        name
        for name, column in frame[list(dict.fromkeys(names))].items()
        if not str(name).startswith("case:") and _holds_dates(column)
    ]
    if dated:
        raise LogError(
            f"It is unclear whether {listed(dated)} holds the timestamp. Name it with "
            "timestamp_key, or take the rows as they stand with row_order. "
            f"Columns found: {listed(frame.columns)}."
        )
    return None


def _start(rest: pd.DataFrame, timestamp: str | None, case: pd.Series) -> str | None:
    """Passes over a "Start" that holds no times, or that holds the start of the whole case."""
    found = usual_columns(
        "start_timestamp_key", (name for name in rest.columns if name != timestamp)
    )
    if timestamp is None or len(found) != 1 or not rest[found[0]].count():
        return None
    starts = rest[found[0]]
    if plain(found[0]) == plain(START_TIMESTAMP):
        return found[0]
    if timestamp not in rest or _holds_dates(starts) != _holds_dates(rest[timestamp]):
        return None
    if not _holds_dates(starts) and not _sample(starts).str.fullmatch(r"[\d.,]+").all():
        return None
    return found[0] if starts.groupby(case, observed=True).nunique().max() > 1 else None


def _lifecycle(rest: pd.DataFrame) -> str | None:
    """The standard column whatever it holds; another only with start and complete rows."""
    names = list(rest.columns)
    while found := usual_columns("lifecycle_key", names):
        name = found[0]
        if names.count(name) == 1 and (
            plain(name) == plain(LIFECYCLE) or has_start_and_complete(rest[name].unique())
        ):
            return name
        names = [other for other in names if other != name]
    return None


def _sample(column: pd.Series) -> pd.Series:
    return column.dropna().iloc[:_SAMPLE].astype(str)


def _holds_dates(column: pd.Series) -> bool:
    sample = _sample(column)
    return sum(bool(_DATE.search(value)) and len(value) < 50 for value in sample) * 2 > len(sample)
