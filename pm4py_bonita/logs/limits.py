"""Limits on the size of a log. They lie far above real logs, and catch a wrong key column."""

from __future__ import annotations

from pm4py_bonita.errors import LogError
from pm4py_bonita.phrases import quoted

EXACT_IN_FLOAT = 2**53  # larger integers may be rounded
MAX_ACTIVITIES = 5_000
MAX_CASE_LENGTH = 50_000


def check_activities(count: int, column: object) -> None:
    if count > MAX_ACTIVITIES:
        raise LogError(
            f"Column {quoted(column)} has {count:,} distinct activities, and the limit is "
            f"{MAX_ACTIVITIES:,}. Usually an id or timestamp column was taken for the activity: "
            "name the right one with activity_key."
        )


def check_case_length(length: int, case: object, column: object) -> None:
    if length > MAX_CASE_LENGTH:
        raise LogError(
            f"Case {quoted(case)} has {length:,} events, and the limit is {MAX_CASE_LENGTH:,}. "
            f"Usually column {quoted(column)} does not hold the case id: name the right one with "
            "case_id_key."
        )
