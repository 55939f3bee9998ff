"""Errors and warnings that several readers and engines share."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from pm4py_bonita.errors import LogError, warn
from pm4py_bonita.phrases import counted, listed, quoted

PLACES = ("line", "row", "event")  # names of an index that holds positions in a file


def place(column: pd.Series, position: int) -> str:
    """Where the user finds the row at `position`, such as "line 12"."""
    index = column.index
    if index.name in PLACES:
        return f"{index.name} {index[position]}"
    label = str(index[position])
    return f"row {position}" + ("" if label == str(position) else f" (index {label})")


def first_at(column: pd.Series, faulty: np.ndarray) -> str:
    return f"the first at {place(column, int(faulty.argmax()))}"


def empty_log() -> LogError:
    return LogError("The log is empty: it has no events.")


def no_such_column(option: str, name: object, columns: Iterable[object]) -> LogError:
    return LogError(
        f"The log has no column {quoted(name)}. Name the right one with {option}. "
        f"Columns found: {listed(columns)}."
    )


def doubled_column(name: object) -> LogError:
    return LogError(f"The log has several columns named {quoted(name)}. Rename all but one.")


def compound_values(name: object) -> LogError:
    return LogError(
        f"Column {quoted(name)} holds lists or other compound values. "
        "Give each row one text or number."
    )


def missing_values(name: object, count: int, first: str) -> LogError:
    return LogError(
        f"Column {quoted(name)} has {counted(count, 'missing value')}, the first at {first}. "
        "Fill them in, or remove those rows."
    )


def warn_of_sorting(case_id_key: str, timestamp_key: str | None) -> None:
    warn(
        "The events of some cases are not in order of time, and were sorted for mining. "
        "pm4py's conformance calls never sort, so give them the sorted frame: "
        f"df.sort_values([{case_id_key!r}, {timestamp_key!r}], kind='stable'), "
        "with the times as datetimes. For an EventLog, pm4py.convert_to_dataframe gives df."
    )


def warn_of_lifecycle(name: str) -> None:
    warn(
        f"Column {name!r} has start and complete rows, or rows of unfinished work, and each "
        f"row counts as an event of its own. Pass lifecycle_key={name!r} to pair them into "
        "activities with a duration."
    )
