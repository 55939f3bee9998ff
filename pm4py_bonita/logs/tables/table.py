"""Converts any log in memory to a pandas frame, and checks its key columns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal

import numpy as np
import pandas as pd

from pm4py_bonita.errors import OptionError, warn
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import means, usual_columns
from pm4py_bonita.logs.keys import CASE_ID, INSTANCE, LIFECYCLES, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.tables.labels import code_cases, text_of
from pm4py_bonita.phrases import counted

LogKind = Literal["pandas", "traces", "stream", "polars", "spark"]

_KINDS: dict[tuple[str, str], LogKind] = {
    ("pandas", "DataFrame"): "pandas",
    ("pm4py", "EventLog"): "traces",
    ("pm4py", "EventStream"): "stream",
    ("polars", "DataFrame"): "polars",
    ("polars", "LazyFrame"): "polars",
    ("pyspark", "DataFrame"): "spark",
}


@dataclass(frozen=True)
class Table:
    """One row for each event. `keys` names only columns that `frame` has.

    An EventLog says itself what its cases are, empty ones included. For it, `case_ids` names them
    and the case column holds indexes into `case_ids`.
    """

    frame: pd.DataFrame
    keys: Keys
    case_ids: pd.Index | None = None


def kind_of(log: object) -> LogKind:
    """The kind of log, by the name of its class, so that no engine is imported needlessly."""
    for ancestor in type(log).__mro__:
        if kind := _KINDS.get((ancestor.__module__.partition(".")[0], ancestor.__name__)):
            return kind
    is_path = isinstance(log, str) or hasattr(log, "__fspath__")
    raise TypeError(
        "The log must be a pandas, Polars or PySpark DataFrame, an EventLog or an EventStream, "
        f"not {type(log).__name__}." + (" Read a file with read_log first." if is_path else "")
    )


def table_of(log: Any, keys: Keys) -> Table:
    kind = kind_of(log)
    if kind == "spark":
        raise TypeError(
            "This call needs every event in memory, and a PySpark DataFrame is never collected. "
            "Pass log.toPandas(), or a sample of its cases."
        )
    if kind == "traces":
        return _table_of_traces(log, keys)
    if kind == "polars":
        columns = log.collect_schema().names()
        # Checked before the other columns are dropped, so that an error can list them.
        keys = keys if keys.compounds else settle_keys(keys, columns)
        wanted = [name for name in columns if name in _names(keys, columns)]
        frame = log.lazy().select(wanted).collect().to_pandas()
    else:
        frame = _frame_of_events(log, keys) if kind == "stream" else log
    if not len(frame):
        raise messages.empty_log()
    if in_index := [name for name in frame.index.names if name in _names(keys) - {*frame.columns}]:
        frame = frame.reset_index(in_index)
    return _settled(frame, keys)


def _settled(frame: pd.DataFrame, keys: Keys, case_ids: pd.Index | None = None) -> Table:
    if keys.compounds:
        frame, names = with_joined(frame, keys.compounds)
        keys = replace(keys, **names)
    return Table(frame, settle_keys(keys, list(frame.columns)), case_ids)


def settle_keys(keys: Keys, columns: Sequence[str]) -> Keys:
    """Check that the columns exist. A log without the default timestamp is taken in row order."""
    check_durations(keys.start_timestamp_key, keys.lifecycle_key)
    for option in keys.compounds:
        raise OptionError(
            f"{option} takes a list only for a log in memory. Join the columns into one first."
        )
    timeless = keys.timestamp_key == TIMESTAMP and TIMESTAMP not in columns
    if timeless and keys.start_timestamp_key is None:
        keys = replace(keys, timestamp_key=None)
    if keys.timestamp_key is None and keys.start_timestamp_key is not None:
        raise OptionError("start_timestamp_key needs timestamp_key, for the times of completion.")
    for option, name in keys.columns.items():
        if name is None and option not in ("activity_key", "case_id_key"):
            continue
        if name not in columns:
            raise messages.no_such_column(option, name, columns)
        if columns.count(name) > 1:
            raise messages.doubled_column(name)
    if timeless and (others := usual_columns("timestamp_key", columns)):
        warn(
            f"The log has no column {TIMESTAMP!r}, so events are taken in the order of their "
            f"rows. To order them by time, pass timestamp_key={others[0]!r}."
        )
    return keys


def check_durations(start_timestamp_key: str | None, lifecycle_key: str | None) -> None:
    if start_timestamp_key is not None and lifecycle_key is not None:
        raise OptionError(
            "start_timestamp_key and lifecycle_key are two ways to give durations. Pass only one."
        )


def _names(keys: Keys, columns: Iterable[str] = ()) -> set[str]:
    """The columns that the events are made from, or that a warning may be about."""
    names = [name for option, name in keys.columns.items() if option not in keys.compounds]
    names += [*chain(*keys.compounds.values()), *LIFECYCLES, START_TIMESTAMP]
    if keys.lifecycle_key is not None:
        names += [INSTANCE, *(name for name in columns if means("instance", name))]
    return {name for name in names if name is not None}


def _frame_of_events(events: Sequence[Any], keys: Keys) -> pd.DataFrame:
    """The key attributes, and those of the first event so that an error can list them."""
    names = sorted(_names(keys, events[0] if len(events) else ()))
    columns = {name: [event.get(name) for event in events] for name in names}
    held = {
        name: pd.Series(values, dtype=object)
        for name, values in columns.items()
        if any(value is not None for value in values)
    }
    others = {name: None for name in (events[0] if len(events) else ()) if name not in held}
    frame = pd.DataFrame(held | others, index=range(len(events)))
    return frame.set_axis(pd.RangeIndex(1, len(events) + 1, name="event"))


def _table_of_traces(log: Any, keys: Keys) -> Table:
    events = [event for trace in log for event in trace]
    if not events:
        raise messages.empty_log()
    frame, case_key = _frame_of_events(events, keys), keys.case_id_key
    lengths = [len(trace) for trace in log]
    if case_key == CASE_ID:
        frame[case_key] = np.repeat(np.arange(len(log)), lengths)
        ids = [trace.attributes.get("concept:name", number) for number, trace in enumerate(log)]
        return _settled(frame, keys, pd.Index(ids, dtype=object))
    for name in keys.compounds.get("case_id_key", [case_key]):
        if name not in frame:
            attribute = str(name).removeprefix("case:")
            values = pd.Series([trace.attributes.get(attribute) for trace in log], dtype=object)
            if values.notna().any():
                frame[name] = values.repeat(lengths).to_numpy()
    table = _settled(frame, keys)
    if 0 in lengths:
        warn(
            f"Events are grouped into cases by {case_key!r}, which leaves out "
            f"{counted(lengths.count(0), 'empty trace')}."
        )
    return table


def with_joined(
    frame: pd.DataFrame, compounds: Mapping[str, Sequence[str]]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Join each option's list of columns, such as an order and its item, into one more column.

    >>> frame = pd.DataFrame({"order": [7], "item": ["a"]})
    >>> with_joined(frame, {"case_id_key": ["order", "item"]})[0]["order+item"].tolist()
    ['7+a']
    """
    names, joined = {}, {}
    for option, parts in compounds.items():
        if not parts:
            raise OptionError(f"{option} is an empty list. Name at least one column.")
        for part in parts:
            if part not in frame.columns:
                raise messages.no_such_column(option, part, frame.columns)
            if list(frame.columns).count(part) > 1:
                raise messages.doubled_column(part)
        name = names[option] = "+".join(map(str, parts))
        if len(parts) > 1:
            texts = [_escaped(frame[part]) for part in parts]
            joined[name] = sum(("+" + text for text in texts[1:]), texts[0]).array
    return frame.assign(**joined), names


def _escaped(column: pd.Series) -> pd.Series:
    """So that `a+b` with `c` is not the same as `a` with `b+c`."""
    codes, values = code_cases(column)
    texts = [text_of(value).replace("\\", "\\\\").replace("+", "\\+") for value in values.tolist()]
    return pd.Series(pd.Index(texts, dtype=str).take(codes))
