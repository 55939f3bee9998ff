"""A case or an activity that several columns name together, such as an order and its item."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs import messages
from pm4py_bonita.logs.tables.labels import code_cases, text_of


def with_joined(
    frame: pd.DataFrame, compounds: Mapping[str, Sequence[str]]
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A frame with one more column for each option's list of columns, and the names of those.

    >>> frame = pd.DataFrame({"order": [7], "item": ["a"]})
    >>> with_joined(frame, {"case_id_key": ["order", "item"]})[0]["order+item"].tolist()
    ['7+a']
    """
    names, joined = {}, {}
    for option, parts in compounds.items():
        if not parts:
            raise OptionError(f"{option} is an empty list. Name at least one column.")
        for part in parts:
            if part not in frame.columns:
                raise messages.no_such_column(option, part, frame.columns)
            if list(frame.columns).count(part) > 1:
                raise messages.doubled_column(part)
        name = names[option] = "+".join(map(str, parts))
        if len(parts) > 1:
            texts = [_escaped(frame[part]) for part in parts]
            joined[name] = sum(("+" + text for text in texts[1:]), texts[0]).array
    return frame.assign(**joined), names


def _escaped(column: pd.Series) -> pd.Series:
    """So that `a+b` with `c` is not the same as `a` with `b+c`."""
    codes, values = code_cases(column)
    texts = [text_of(value).replace("\\", "\\\\").replace("+", "\\+") for value in values.tolist()]
    return pd.Series(pd.Index(texts, dtype=str).take(codes))
