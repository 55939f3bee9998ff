"""Computes the waiting and working times of events, and sums them up in tables."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.working_hours import Seconds, WorkingHours
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.logs.timeline import Timeline


@dataclass(frozen=True)
class Times:
    """When each event of a timeline started and completed. NaN where the log has no times."""

    started: Seconds
    completed: Seconds
    is_timed: Mask  # for each event, whether the log tells how long its activity takes

    @property
    def has_durations(self) -> bool:
        return bool(self.is_timed.any())

    def waits(self, is_first: Mask) -> Seconds:
        """For each event, from the completion of the one before it. A case's first has no wait."""
        gaps = self.started - np.roll(self.completed, 1)
        return np.where(is_first, np.nan, np.maximum(gaps, 0))  # work that began early did not wait

    def work(self, events: Integers) -> Seconds:
        seconds = np.maximum(self.completed[events] - self.started[events], 0)
        return np.where(self.is_timed[events], seconds, np.nan)


def times_of(timeline: Timeline, activities: Integers, hours: WorkingHours | None) -> Times:
    """`activities` has one for each event. An activity that never takes time counts as untimed."""
    completed = timeline.completed
    if completed is None:
        completed = np.full(timeline.offsets[-1], np.nan)
    started = completed if timeline.started is None else timeline.started
    is_timed = np.isin(activities, activities[started < completed])
    if hours is not None:
        zone, span = _zone_of(timeline), (started.min(), completed.max())
        started, completed = (hours.elapsed(each, zone, span) for each in (started, completed))
    return Times(started, completed, is_timed)


def _zone_of(timeline: Timeline) -> tzinfo | None:
    example = timeline.times_of(np.array([0]))
    if example is None or example.dtype.kind != "M":
        raise LogError(
            "Working hours need dates, and the log has none. Name their column with "
            "timestamp_key, convert it with pd.to_datetime, or leave out working_hours."
        )
    zone: tzinfo | None = example.iloc[0].tzinfo
    return zone


def for_each_case(rows: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """Repeat the rows of each variant for each `case` of it, adding the case's `first` event."""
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


def wait_table(steps: pd.DataFrame, pair: list[str]) -> pd.DataFrame:
    """For each value of the pair of columns: its count, cases and wait, the largest total first."""
    steps = steps[[*pair, "case", "wait"]].rename(columns={"wait": "seconds"})
    counts = steps.groupby(pair)["case"].agg(count="size", cases="nunique")
    table: pd.DataFrame = counts.join(median_and_total(steps, pair, "seconds"))
    return table.sort_values(["total_seconds", "count"], ascending=False, kind="stable")
