"""Case ids and activities of any type, as integer codes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.logs.limits import check_activities
from pm4py_bonita.logs.messages import compound_values, missing_values, place

Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_PROBE = 1_000  # rows that tell whether the rows of a case tend to stand together


def refuse_missing(column: pd.Series, missing: Mask) -> None:
    if missing.any():
        raise missing_values(column.name, int(missing.sum()), place(column, int(missing.argmax())))


def text_of(value: object) -> str:
    """Some databases export text as bytes."""
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def code_activities(column: pd.Series) -> tuple[Integers, tuple[str, ...]]:
    """Each row's index into the activities, which are text and sorted."""
    codes, values = _factorize(column)
    check_activities(len(values), column.name)
    refuse_missing(column, _is_missing(codes, values))
    texts = [text_of(value) for value in values.tolist()]
    names = sorted(set(texts))
    rank = {name: index for index, name in enumerate(names)}
    return np.array([rank[text] for text in texts], dtype=np.int16)[codes], tuple(names)


def code_cases(column: pd.Series) -> tuple[Integers, pd.Index]:
    """Each row's index into the case ids, which stand in order of first appearance."""
    if _comes_in_runs(column):
        # Comparing neighbours is much cheaper than hashing, so hash one row of each run.
        heads = np.flatnonzero(_differs_from_previous(column))
        codes, ids = _factorize(pd.Series(column.array[heads], name=column.name))
        codes = np.repeat(codes.astype(np.int32), np.diff(heads, append=len(column)))
    else:
        codes, ids = _factorize(column)
    refuse_missing(column, _is_missing(codes, ids))
    if ids.dtype == object and ids.inferred_type != "string":
        # Reading a file in chunks can leave one case as both 7 and "7".
        merged, ids = pd.factorize(ids.astype(str))
        codes = merged[codes]
    return codes.astype(np.int32, copy=False), ids


def _factorize(column: pd.Series) -> tuple[Integers, pd.Index]:
    try:
        return pd.factorize(column)
    except (TypeError, NotImplementedError) as error:
        raise compound_values(column.name) from error


def _is_missing(codes: Integers, values: pd.Index) -> Mask:
    """Empty text is missing too: pm4py would take it for a silent step."""
    missing: Mask = codes < 0
    for blank in np.flatnonzero(values == "") if values.dtype.kind in "OU" else ():
        missing |= codes == blank
    return missing


def _comes_in_runs(column: pd.Series) -> bool:
    if not isinstance(column.dtype, pd.StringDtype) or column.hasnans:
        return False
    return bool(_differs_from_previous(column.iloc[:_PROBE]).mean() < 0.75)


def _differs_from_previous(column: pd.Series) -> Mask:
    differs = np.ones(len(column), dtype=bool)
    differs[1:] = column.array[1:] != column.array[:-1]
    return differs
