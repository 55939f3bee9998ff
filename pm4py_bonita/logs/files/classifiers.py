"""The classifiers of XES, which name an activity by several attributes of an event."""

from __future__ import annotations

import re
from collections.abc import Mapping

import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.column_names import named_columns, usual_columns
from pm4py_bonita.logs.keys import ACTIVITY, LIFECYCLES
from pm4py_bonita.phrases import listed, quoted

_JOINER = "+"  # as in ProM and pm4py


def classify(
    frame: pd.DataFrame, declared: Mapping[str, str], activity_key: str | None
) -> tuple[pd.DataFrame, str | None]:
    """The events, and the column to take as their activity, if any is settled.

    A classifier is used if `activity_key` names it, or if the events have no `concept:name`.
    """
    classifiers = {name: _keys(text, list(frame.columns)) for name, text in declared.items()}
    classifiers = {name: keys for name, keys in classifiers.items() if keys}
    if activity_key is not None:
        named = named_columns(activity_key, classifiers)
        if not named or named_columns(activity_key, frame.columns):
            return frame, activity_key
        return _with_labels(frame, classifiers[named[0]], named[0])
    # Start and complete rows are paired later, and those who do the work are no activities.
    useful = {
        name: [key for key in keys if key not in LIFECYCLES]
        for name, keys in classifiers.items()
        if not all(key.startswith(("org:", "lifecycle:")) for key in keys)
    }
    if not useful or [ACTIVITY] in useful.values():
        return frame, None
    if ACTIVITY in frame:
        warn(
            f"Activities are named by {ACTIVITY!r}, though the file declares the classifiers "
            f"{listed(useful)}. To use one, name it with activity_key."
        )
        return frame, None
    single = [name for name, keys in useful.items() if keys == usual_columns("activity_key", keys)]
    chosen = [*usual_columns("activity_key", useful), *single, *useful][0]
    if len({tuple(keys) for keys in useful.values()}) > 1:
        warn(
            f"Activities are named by the classifier {quoted(chosen)}, of {listed(useful)}. "
            "To use another, name it with activity_key."
        )
    return _with_labels(frame, useful[chosen], chosen)


def _keys(text: str, columns: list[str]) -> list[str]:
    """A key with a space should stand in quotes, but often does not. None may be unknown."""
    known = "|".join(map(re.escape, sorted(filter(None, columns), key=len, reverse=True)))
    found = re.findall(rf"""'([^']*)'|"([^"]*)"|((?:{known or "$^"})(?!\S)|\S+)""", text)
    keys = ["".join(groups) for groups in found]
    keys = [key for key in keys if key in columns or key not in LIFECYCLES]
    return keys if all(key in columns for key in keys) else []


def _with_labels(frame: pd.DataFrame, keys: list[str], name: str) -> tuple[pd.DataFrame, str]:
    if len(keys) == 1:
        return frame, keys[0]
    parts = frame[keys].convert_dtypes().astype("string")
    labels = parts.iloc[:, 0].str.cat(parts.iloc[:, 1:], sep=_JOINER, na_rep="")
    labels = labels.where(parts.notna().any(axis=1))
    column = f"classifier {name}"
    return frame.assign(**{column: labels}), column
