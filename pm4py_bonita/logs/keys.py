"""The names of the columns that hold each part of an event."""

from __future__ import annotations

from dataclasses import dataclass

ACTIVITY = "concept:name"
TIMESTAMP = "time:timestamp"
CASE_ID = "case:concept:name"
START_TIMESTAMP = "start_timestamp"
LIFECYCLE = "lifecycle:transition"


@dataclass(frozen=True)
class Keys:
    """The key options of the public calls, under the names that they have there."""

    activity_key: str = ACTIVITY
    timestamp_key: str | None = TIMESTAMP  # None takes the events in the order of their rows
    case_id_key: str = CASE_ID
    start_timestamp_key: str | None = None
    lifecycle_key: str | None = None

    @property
    def has_durations(self) -> bool:
        return self.start_timestamp_key is not None or self.lifecycle_key is not None
