"""Dates such as 1900-01-01 and 9999-12-31, which systems write where they know no time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.messages import place
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.phrases import counted, quoted

_GAP = 3_653  # days without an event that part a placeholder from the log: ten years


def far_days(days: Integers) -> Mask:
    """Which of these days lie far from the stretch of time that has the most distinct ones."""
    if not len(days) or days.max() - days.min() <= _GAP:
        return np.zeros(len(days), dtype=bool)
    distinct = np.sort(pd.unique(days))
    stretch = np.concatenate([[0], np.cumsum(np.diff(distinct) > _GAP)])
    today = np.datetime64("today").astype(np.int64)
    main = max(
        (distinct[stretch == number] for number in range(stretch[-1] + 1)),
        key=lambda found: (len(found), -abs(found[0] - today)),
    )
    return np.asarray((days < main[0]) | (days > main[-1]))


def warn_of_placeholders(moments: pd.Series, written: pd.Series) -> None:
    if not moments.count() or moments.max().year - moments.min().year < _GAP // 366:
        return  # the usual case, told without a pass over the days
    values = moments.dt.tz_localize(None).to_numpy()
    known = np.flatnonzero(~np.isnat(values)) if moments.hasnans else slice(None)
    days = values[known].astype("datetime64[D]")
    far = far_days(days.astype(np.int64))
    if far.any():
        row = int(np.arange(len(values))[known][far.argmax()])
        dates = [str(day) for day in np.unique(days[far])]
        more = " and more" if len(dates) > 3 else ""
        warn(
            f"Column {quoted(written.name)} has {counted(int(far.sum()), 'time')} far from all "
            f"others, on {', '.join(dates[:3])}{more}, the first at "
            f"{place(written, row)}: {quoted(written.iloc[row])}. If they are placeholders for an "
            "unknown time, these events stand at the wrong place in their case, and times of "
            "waiting and work are wrong. Correct them, or remove those rows."
        )
