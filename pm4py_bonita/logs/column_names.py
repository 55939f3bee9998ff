"""The names under which tools and people usually keep each part of an event."""

from __future__ import annotations

import re
from collections.abc import Iterable

# For each option, groups of names from the surest to the vaguest. Case, spaces and punctuation
# do not count. Two columns from one group leave the choice to the user.
_USUAL = {
    "case_id_key": (
        "caseconceptname",
        "caseid caseidentifier casekey",
        "case casenumber caseno casename traceid trace processinstanceid processinstance",
    ),
    "activity_key": (
        "conceptname",
        "activity activityname",
        "activitylabel activityen eventname task taskname",
        "activityid event eventtype action",
    ),
    "timestamp_key": (
        "timetimestamp",
        "completetimestamp completetime completiontime endtimestamp endtime timestamp",
        "eventtime eventtimestamp datetime",
        "complete completed end enddate",
        "time date eventdate",
    ),
    "start_timestamp_key": (
        "starttimestamp",
        "starttime timestart startdate start started",
    ),
    "lifecycle_key": (
        "lifecycletransition",
        "lifecycle lifecycleid",
        "transition registrationtype eventtype type status state",
    ),
}


def plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name)).casefold()


def usual_columns(option: str, columns: Iterable[str]) -> list[str]:
    """The columns whose names fit `option` best.

    >>> usual_columns("case_id_key", ["Case ID", "Activity", "case"])
    ['Case ID']
    """
    plains = [(column, plain(column)) for column in columns]
    for group in _USUAL[option]:
        if found := [column for column, name in plains if name in group.split()]:
            return found
    return []


def named_columns(name: str, columns: Iterable[str]) -> list[str]:
    """The columns called `name`: exactly so if there are any, or else in any spelling."""
    candidates = list(columns)
    exact = [column for column in candidates if column == name]
    return exact or [column for column in candidates if plain(column) == plain(name) != ""]
