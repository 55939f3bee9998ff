"""Builds the features from which rules are learnt: what is known of a case at a choice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.analysis.attributes import Attribute
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.passages import NONE

_VALUES_TRIED = 20  # of an attribute: the commonest at this choice


@dataclass(frozen=True)
class Clue:
    """A number for each visit to a choice. A fact is 0 or 1, and has words for both."""

    values: NDArray[np.generic]
    subject: str
    says: tuple[str, str] | None = None  # None for an amount


def clues_at(visits: pd.DataFrame, log: LogTables) -> list[Clue]:
    """Only what the case has shown by the event `after` which it chooses."""
    first, after = visits["first"].to_numpy(), visits["after"].to_numpy()
    is_empty = log.timeline.offsets[visits["case"].to_numpy() + 1] == first
    clues = list(_earlier_steps(visits, log))
    for attribute in log.attributes:
        clues += _values(attribute, np.where(is_empty, np.nan, attribute.known(first, after)))
    # Of clues that say the same, the first has the plainest words.
    distinct: dict[bytes, Clue] = {}
    for clue in clues:
        values = clue.values if clue.says is None else clue.values != clue.values[0]
        if values.any():
            distinct.setdefault(values.tobytes(), clue)
    return list(distinct.values())


def _earlier_steps(visits: pd.DataFrame, log: LogTables) -> Iterator[Clue]:
    names = log.timeline.variants.activities
    variant, after = visits["variant"].to_numpy(), visits["after"].to_numpy()
    facts = ("has not been done", "has been done"), ("has not been repeated", "has been repeated")
    for positions, says in zip(log.first_two_positions, facts, strict=True):
        reached = positions[variant] <= after[:, None]
        for activity in np.flatnonzero(reached.any(axis=0) & ~reached.all(axis=0)):
            yield Clue(reached[:, activity].copy(), names[activity], says)
    last = log.events["activity"].to_numpy().take(visits["first"].to_numpy() + after, mode="clip")
    last[after == NONE] = NONE
    for activity in np.unique(last[last != NONE]):
        says = ("is not the step before", "is the step before")
        yield Clue(last == activity, names[activity], says)


def _values(attribute: Attribute, known: NDArray[np.float64]) -> Iterator[Clue]:
    is_known = ~np.isnan(known)
    if attribute.categories is None:
        yield Clue(is_known, attribute.name, ("has no value", "has a value"))
        yield Clue(known, attribute.name)
        return
    codes, counts = np.unique(known[is_known], return_counts=True)
    for code in codes[np.argsort(-counts, kind="stable")[:_VALUES_TRIED]]:
        value = attribute.categories[int(code)]
        says = (f"is not {value}", f"is {value}")
        if len(codes) == 2 and is_known.all():
            says = (f"is {attribute.categories[int(codes.sum() - code)]}", says[1])
        yield Clue(known == code, attribute.name, says)
    yield Clue(is_known, attribute.name, ("has no value", "has a value"))
