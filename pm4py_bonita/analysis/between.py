"""The time between any two activities of a case."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.errors import LogError, OptionError
from pm4py_bonita.logs.keys import CASE_ID
from pm4py_bonita.phrases import listed, quoted


@dataclass(frozen=True)
class Stopwatch:
    """When each event completed, on the clock that the user chose. It holds on to no log."""

    events: pd.DataFrame  # `case`, `activity` and `seconds`, in the order of each case
    activities: tuple[str, ...]
    case_keys: pd.Index

    def between(self, first: str, second: str) -> pd.DataFrame:
        case, activity, seconds = (self.events[name].to_numpy() for name in self.events.columns)
        if np.isnan(seconds).all():
            raise LogError("The log has no times. Name their column with timestamp_key.")
        begins, ends = (np.flatnonzero(activity == self._code(name)) for name in (first, second))
        begins = begins[np.unique(case[begins], return_index=True)[1]]
        ends = ends.take(np.searchsorted(ends, begins, side="right"), mode="clip")
        has_both = (ends > begins) & (case[begins] == case[ends])
        cases, spans = case[begins][has_both], (seconds[ends] - seconds[begins])[has_both]
        return pd.DataFrame({CASE_ID: self.case_keys[cases], "seconds": spans})

    def _code(self, name: str) -> int:
        if str(name) not in self.activities:
            raise OptionError(f"The log has no {quoted(name)}. It has {listed(self.activities)}.")
        return self.activities.index(str(name))


def stopwatch_of(log: LogTables) -> Stopwatch:
    events = log.events[["case", "activity"]].assign(seconds=log.times.completed)
    return Stopwatch(events, log.timeline.variants.activities, log.timeline.case_keys)
