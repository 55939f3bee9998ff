"""The time between events, on the clock that the user chose."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.analysis.passages import NONE
from pm4py_bonita.analysis.working_hours import WorkingHours
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.timeline import Timeline

Seconds = NDArray[np.float64]


@dataclass(frozen=True)
class Times:
    """When each event of a timeline started and completed. NaN where the log has no times."""

    started: Seconds
    completed: Seconds
    has_durations: bool

    def waits(self, first: Integers, since: Integers, until: Integers) -> Seconds:
        """Between two positions in the cases that begin at `first`. NaN where one is `NONE`."""
        gaps = self.started.take(first + until, mode="clip")
        gaps -= self.completed.take(first + since, mode="clip")
        # Work that began early did not wait.
        return np.where((since == NONE) | (until == NONE), np.nan, np.maximum(gaps, 0))

    def work(self, events: Integers) -> Seconds:
        if not self.has_durations:
            return np.full(len(events), np.nan)
        return np.maximum(self.completed[events] - self.started[events], 0)


def times_of(timeline: Timeline, hours: WorkingHours | None) -> Times:
    completed = timeline.completed
    if completed is None:
        completed = np.full(timeline.offsets[-1], np.nan)
    started = completed if timeline.started is None else timeline.started
    if hours is not None:
        started, completed = (hours.elapsed(_wall_clock(timeline, t)) for t in (started, completed))
    return Times(started, completed, timeline.started is not None)


def _wall_clock(timeline: Timeline, seconds: Seconds) -> Seconds:
    example = timeline.times_of(np.array([0]))
    if example is None or example.dtype.kind != "M":
        raise LogError(
            "Working hours need dates, and the log has none. Name their column with "
            "timestamp_key, convert it with pd.to_datetime, or leave out working_hours."
        )
    utc = pd.DatetimeIndex(seconds.astype(np.int64).astype("datetime64[s]"))
    local = utc.tz_localize("UTC").tz_convert(example.iloc[0].tzinfo).tz_localize(None)
    return np.asarray(seconds + (local - utc).total_seconds())


def for_each_case(rows: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """The rows of each variant once for each `case` of it, with the index of its `first` event."""
    lengths = np.bincount(rows["variant"], minlength=len(timeline.variants.traces))
    variant = timeline.variant_of_case
    case = np.repeat(np.arange(len(variant), dtype=np.int32), lengths[variant])
    shift = (lengths.cumsum() - lengths)[variant] - (lengths[variant].cumsum() - lengths[variant])
    each = rows.drop(columns="cases").take(np.arange(len(case)) + shift[case])
    return each.reset_index(drop=True).assign(case=case, first=timeline.offsets[case])


def median_and_total(rows: pd.DataFrame, key: str | list[str], seconds: str) -> pd.DataFrame:
    """Both are NaN where no time is known."""
    groups = rows.groupby(key)[seconds]
    infix = "" if seconds == "seconds" else f"{seconds}_"
    columns = {"median": groups.median(), "total": groups.sum(min_count=1)}
    return pd.DataFrame({f"{name}_{infix}seconds": column for name, column in columns.items()})
