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


class EventKeyOptions(TypedDict, total=False):
    """The key options that a call takes even if it has no use for durations."""

    activity_key: Annotated[str, "the column that names the activity"]
    timestamp_key: Annotated[str | None, "the column that says when an event happened"]
    case_id_key: Annotated[str, "the column that names the case"]


class KeyOptions(EventKeyOptions, total=False):
    """The key options of the public calls. Signatures, docstrings and flags are made from these."""

    start_timestamp_key: Annotated[str | None, "the column that says when an activity began"]
    lifecycle_key: Annotated[str | None, "the column that marks start and complete rows"]
    finished_by: Annotated[
        Iterable[str] | None,
        "the activities of which a finished case has at least one. Other cases are still open",
    ]


def meanings_of(options: type) -> dict[str, str]:
    """
    >>> meanings_of(KeyOptions)["case_id_key"]
    'the column that names the case'
    """
    hints = get_type_hints(options, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


@dataclass(frozen=True)
class Keys:
    """The values of the key options, with the defaults for those that were not given."""

    activity_key: str = ACTIVITY
    timestamp_key: str | None = TIMESTAMP  # None takes the events in the order of their rows
    case_id_key: str = CASE_ID
    start_timestamp_key: str | None = None
    lifecycle_key: str | None = None
    finished_by: Iterable[str] | None = None

    @property
    def columns(self) -> dict[str, Any]:
        """For each option that names a column, that name or None."""
        return {option: name for option, name in vars(self).items() if option.endswith("_key")}

    @property
    def has_durations(self) -> bool:
        return self.start_timestamp_key is not None or self.lifecycle_key is not None
