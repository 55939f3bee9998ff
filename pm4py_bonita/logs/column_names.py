"""The names under which tools and people usually keep each part of an event."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

# For each option, groups of names from the surest to the vaguest. Case, spaces and punctuation
# do not count. Two columns from one group leave the choice to their content.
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
        "lifecycle lifecycleid lifecyclestate",
        "transition registrationtype eventtype type status state",
    ),
}
_RANKS = {
    option: {name: rank for rank, group in enumerate(groups) for name in group.split()}
    for option, groups in _USUAL.items()
}
_SIGNS = re.compile(r"[\W_]")

# Hints for a choice by content. Accents do not count either.
_FILLER = "(?:id|no?|nr|num|number|nummer|numero|key|code|ref|name|nom|nombre|naam|de|del|du|l|la)*"
_WORDS = {
    "case_id_key": f"{_FILLER}(?:case|caso|cas|fall|zaak|arende|sag|sak|sprawa|案例){_FILLER}",
    "activity_key": f"{_FILLER}(?:a[ck]?t+i[vw]i[dt](?:y|at|aet|e|eit|ad|ade|a|et)|活动){_FILLER}",
    "resource": f"(?:org)?(?:resource|ressource|recurso|risorsa|user|benutzer|usuario|utilisateur"
    f"|bearbeiter|employee|agent|operator|owner|role|rolle|team|group|department|.*by){_FILLER}",
    "start": ".*(?:start|begin|debut|inici|inizio|anfang|开始|開始).*|from|von|van|desde",
    "end": ".*(?:end|fin|complet|stop|fim|eind|slut|结束|終了).*|to|bis|tot|hasta",
    "instance": f"(?:concept|activity|task|work)?(?:instance|instanz|workitem|run){_FILLER}",
    "duration": ".*(?:dura[tczd]|dauer|duree|duur|elapsed|spent|length).*",
    "sorting": "(?:event|activity)?(?:sort(?:ing|order|index|ierung)?|seq(?:uence)?|sequenz"
    f"|secuencia|reihenfolge|volgorde|ordinal){_FILLER}",
}


def plain(name: object) -> str:
    return _SIGNS.sub("", str(name)).casefold()


def usual_columns(option: str, columns: Iterable[str]) -> list[str]:
    """The columns whose names fit `option` best.

    >>> usual_columns("case_id_key", ["Case ID", "Activity", "case"])
    ['Case ID']
    """
    return next(iter(usual_groups(option, columns)), [])


def usual_groups(option: str, columns: Iterable[str]) -> list[list[str]]:
    """All columns whose names fit `option`, from the surest group to the vaguest."""
    groups: dict[int, list[str]] = {}
    for column in columns:
        if (rank := _RANKS[option].get(plain(column))) is not None:
            groups.setdefault(rank, []).append(column)
    return [groups[rank] for rank in sorted(groups)]


def means(meaning: str, name: object) -> bool:
    """Whether a name has one of the words for `meaning`, in some language.

    >>> means("case_id_key", "Nº de caso"), means("case_id_key", "Case owner")
    (True, False)
    """
    letters = plain(unicodedata.normalize("NFKD", str(name)))
    return bool(re.fullmatch(_WORDS[meaning], letters))


def named_columns(name: str, columns: Iterable[str]) -> list[str]:
    """The columns called `name`: exactly so if there are any, or else in any spelling."""
    candidates = list(columns)
    exact = [column for column in candidates if column == name]
    return exact or [column for column in candidates if plain(column) == plain(name) != ""]
