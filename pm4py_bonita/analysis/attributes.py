"""Reads the attributes of a log: its resources, and other columns as categories or amounts."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.analysis.replay import NONE
from pm4py_bonita.logs.column_names import means, named_columns, plain
from pm4py_bonita.logs.tables.labels import Integers, text_of
from pm4py_bonita.logs.timeline import Timeline

# From the surest name to the vaguest.
_RESOURCE_NAMES = (
    "orgresource resource resourceid resourcename user username userid performer originator "
    "employee agent orgrole role orggroup group"
)
# A column whose name ends in one of these words holds ids, even if they are digits.
_ID_WORD = re.compile(
    "(ids?|no|nr|num|number|nummer|code|key|ref|by|resource|user|username|employee|staff|agent"
    "|operator|worker|clerk|person|performer|originator|owner|assignee|approver|handler|manager"
    "|role|group|team|department|dept|machine|device|station|equipment|line|account|customer"
    "|client|vendor|supplier|center|centre|plant|branch|site|zip|postcode)(id)?"
)
_FEW_IDS, _ROWS_FOR_EACH_ID = 100, 10


@dataclass(frozen=True)
class Attribute:
    """`values` has a number for each event: the latest that its case has shown, or NaN."""

    name: str
    values: NDArray[np.float64]
    categories: tuple[str, ...] | None  # what the numbers stand for, unless they are amounts
    is_of_case: bool  # and so known before its first event
    column: str

    def known(self, first: Integers, after: Integers) -> NDArray[np.float64]:
        """The values just `after` these positions, in the cases whose events begin at `first`."""
        values = self.values.take(first + np.maximum(after, 0), mode="clip")
        return values if self.is_of_case else np.where(after == NONE, np.nan, values)


def case_of_each_event(timeline: Timeline) -> Integers:
    return np.repeat(np.arange(len(timeline.case_ids)), np.diff(timeline.offsets))


def resources_in(timeline: Timeline) -> pd.Series | None:
    columns = timeline.other_columns
    for usual in _RESOURCE_NAMES.split():
        for name, column in columns.items():
            if plain(name) == usual and (people := categories_of(column)) is not None:
                return people
    return None


def column_named(name: str, timeline: Timeline) -> pd.Series | None:
    """The column that a user means, with or without `case:` in front."""
    columns = timeline.other_columns
    found = named_columns(name, columns.columns) or named_columns(f"case:{name}", columns.columns)
    return columns[found[0]] if found else None


def categories_of(column: pd.Series) -> pd.Series | None:
    """The column as texts, in which a blank is missing. None if it has dates, lists or nothing."""
    if (coded := _coded(column)) is None:
        return None
    codes, texts = coded
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(texts)), name=column.name)


def attributes_in(timeline: Timeline) -> list[Attribute]:
    """Dates, lists and the numbers that count the rows say nothing of a case, and are left out."""
    case, found = case_of_each_event(timeline), []
    for name, column in timeline.other_columns.items():
        if str(name).startswith("@@") or column.dtype.kind in "Mm":
            continue
        if (coded := _coded(column)) is None:
            continue
        codes, texts = coded
        amounts = _amounts(texts)
        if amounts is not None and not (amounts % 1).any():
            if len(texts) == len(codes):  # a row number
                continue
            if _names_ids(str(name)) or _look_like_ids(texts, len(codes)):
                amounts = None
        numbers = np.arange(len(texts)) if amounts is None else amounts
        own = pd.Series(np.where(codes < 0, np.nan, numbers[codes]))
        by_case = own.groupby(case)
        is_of_case = str(name).startswith("case:") or own.equals(by_case.transform("first"))
        values = np.asarray(by_case.ffill(), np.float64)
        categories = texts if amounts is None else None
        found.append(
            Attribute(str(name).removeprefix("case:"), values, categories, is_of_case, str(name))
        )
    return found


def _coded(column: pd.Series) -> tuple[Integers, tuple[str, ...]] | None:
    """Each value as an index into the distinct texts, or -1 where it is missing or blank."""
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):
        return None
    if values.inferred_type in ("datetime", "datetime64", "date"):
        return None
    texts = [
        text_of(int(value) if isinstance(value, float) and value.is_integer() else value)
        for value in values.tolist()
    ]
    merged, distinct = pd.factorize(
        pd.Series([t if t.strip() else None for t in texts], dtype="O"), sort=True
    )
    return (np.append(merged, -1)[codes], tuple(distinct)) if len(distinct) else None


def _amounts(texts: tuple[str, ...]) -> NDArray[np.float64] | None:
    """None unless all are numbers. One with a leading zero is a code."""
    numbers = pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(np.float64)
    if np.isnan(numbers).any() or any(text[:1] == "0" and text[1:2].isdigit() for text in texts):
        return None
    return np.nan_to_num(numbers, posinf=np.nan, neginf=np.nan)


def _names_ids(name: str) -> bool:
    """
    >>> [_names_ids(name) for name in ("org:resource", "machineID", "userid", "account_balance")]
    [True, True, True, False]
    """
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    last = words[-1].lower() if words else ""
    return bool(_ID_WORD.fullmatch(last)) or means("resource", name)


def _look_like_ids(texts: tuple[str, ...], rows: int) -> bool:
    """A few numbers of one length that keep recurring, and that are not round as prices are."""
    is_few = len(texts) <= min(_FEW_IDS, rows / _ROWS_FOR_EACH_ID)
    lengths = set(map(len, texts))
    return is_few and len(lengths) == 1 and min(lengths) > 2 and any(t[-1] != "0" for t in texts)
