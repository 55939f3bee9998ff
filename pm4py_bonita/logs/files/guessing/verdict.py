"""Turns the result of a column guess into a choice, a warning, or an error that asks."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from pm4py_bonita.errors import LogError
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.column_names import named_columns
from pm4py_bonita.logs.files.guessing.evidence import Evidence
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.phrases import listed

CASE, TASK, TIME = "case_id_key", "activity_key", "timestamp_key"
PARTS = {CASE: "case id", TASK: "activity", TIME: "timestamp"}

LEAST_DIRECTION = 0.15  # chance gives less
CLEARLY_LESS = 0.8  # a reading with less than this share of the best one's weight is no rival


@dataclass
class Verdict:
    guessed: bool = False  # whether the content had a say
    doubts: dict[str, list[str]] = field(default_factory=dict)  # the candidates for an option
    notes: list[str] = field(default_factory=list)


def by_option(option: str, evidence: Evidence, options: ReadOptions) -> str | None:
    name = getattr(options, option)
    if name is None:
        return None
    found = without_doubles(named_columns(name, evidence.frame.columns))
    if not found:
        raise messages.no_such_column(option, name, evidence.frame.columns)
    if len(found) > 1:
        raise unclear({option: found}, evidence.frame)
    return found[0]


def without_doubles(names: list[str]) -> list[str]:
    for name in names:
        if names.count(name) > 1:
            raise messages.doubled_column(name)
    return names


def unclear(doubts: dict[str, list[str]], frame: pd.DataFrame) -> LogError:
    sentences = [
        f"It is unclear which column holds the {PARTS.get(option, 'values')}"
        + (f": it could be {'any of ' if len(names) > 1 else ''}{listed(names)}" if names else "")
        + f". Name it with {option}"
        + (", or take the rows as they stand with row_order." if option == TIME else ".")
        for option, names in doubts.items()
    ]
    return LogError(f"{' '.join(sentences)} Columns found: {listed(frame.columns)}.")
