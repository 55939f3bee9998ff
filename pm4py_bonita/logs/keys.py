"""The names of the columns that hold each part of an event."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, TypedDict, get_type_hints

ACTIVITY = "concept:name"
TIMESTAMP = "time:timestamp"
CASE_ID = "case:concept:name"
START_TIMESTAMP = "start_timestamp"
LIFECYCLE = "lifecycle:transition"
LIFECYCLES = (LIFECYCLE, "lifecycle:state")  # XES has two models of a lifecycle
INSTANCE = "concept:instance"

Columns = str | Any  # one name, or a list of them until `table_of` has joined their columns


class EventKeyOptions(TypedDict, total=False):
    """The key options that a call takes even if it has no use for durations."""

    activity_key: Annotated[Columns, "the column that names the activity, or several together"]
    timestamp_key: Annotated[str | None, "the column that says when an event happened"]
    case_id_key: Annotated[Columns, "the column that names the case, or several together"]


class KeyOptions(EventKeyOptions, total=False):
    """The key options of the public calls. Signatures, docstrings and flags are made from these."""

    start_timestamp_key: Annotated[str | None, "the column that says when an activity began"]
    lifecycle_key: Annotated[str | None, "the column that marks start and complete rows"]
    finished_by: Annotated[
        Iterable[str] | None,
        "the activities of which a finished case has at least one. Other cases are still open",
    ]


def meanings_of(options: type) -> dict[str, str]:
    """The description of each option in a class such as `KeyOptions`.

    >>> meanings_of(KeyOptions)["case_id_key"]
    'the column that names the case, or several together'
    """
    hints = get_type_hints(options, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


@dataclass(frozen=True)
class Keys:
    """The values of the key options, with the defaults for those that were not given."""

    activity_key: Columns = ACTIVITY
    timestamp_key: str | None = TIMESTAMP  # None takes the events in the order of their rows
    case_id_key: Columns = CASE_ID
    start_timestamp_key: str | None = None
    lifecycle_key: str | None = None
    finished_by: Iterable[str] | None = None

    @property
    def columns(self) -> dict[str, Any]:
        """For each option that names a column, that name or None."""
        return {option: name for option, name in vars(self).items() if option.endswith("_key")}

    @property
    def compounds(self) -> dict[str, list[str]]:
        """The options that were given a list of columns."""
        given = {"case_id_key": self.case_id_key, "activity_key": self.activity_key}
        return {key: list(names) for key, names in given.items() if isinstance(names, list | tuple)}

    @property
    def has_durations(self) -> bool:
        return self.start_timestamp_key is not None or self.lifecycle_key is not None


# For each option that names a column, pm4py's name for that column.
STANDARD = Keys(ACTIVITY, TIMESTAMP, CASE_ID, START_TIMESTAMP, LIFECYCLE).columns
