"""The tables of a log that need no model: its events, cases, activities, waits and variants."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.attributes import Attribute, attributes_in, resources_in
from pm4py_bonita.analysis.groups import groups_of
from pm4py_bonita.analysis.times import Times, for_each_case, median_and_total, times_of, wait_table
from pm4py_bonita.analysis.working_hours import WorkingHours
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.phrases import duration

NEVER = np.iinfo(np.int32).max  # as a position in a trace


@dataclass(frozen=True)
class LogTables:
    """A time is in seconds, and NaN where the log does not tell it."""

    timeline: Timeline
    working_hours: WorkingHours | None = None
    by: str | None = None  # the column or the period that parts the cases into groups

    def __post_init__(self) -> None:
        _ = self.groups  # a bad `by` is refused now, and not after the mining

    @cached_property
    def groups(self) -> pd.Series | None:
        """The group of each case."""
        return None if self.by is None else groups_of(self.timeline, self.cases["first"], self.by)

    @property
    def has_times(self) -> bool:
        return self.timeline.completed is not None

    @cached_property
    def times(self) -> Times:
        return times_of(self.timeline, self._positions["activity"].to_numpy(), self.working_hours)

    @cached_property
    def attributes(self) -> list[Attribute]:
        return attributes_in(self.timeline)

    @cached_property
    def resources(self) -> pd.Series | None:
        """Who did each event."""
        return resources_in(self.timeline)

    @cached_property
    def _positions(self) -> pd.DataFrame:
        traces = self.timeline.variants.traces
        lengths = list(map(len, traces))
        steps = {
            "variant": np.repeat(np.arange(len(traces), dtype=np.int32), lengths),
            "position": np.fromiter(chain.from_iterable(map(range, lengths)), np.int32),
            "activity": np.fromiter(chain.from_iterable(traces), np.int32),
            "cases": 0,
        }
        return for_each_case(pd.DataFrame(steps), self.timeline)

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each event of the timeline. Its `wait` is since the `previous` activity."""
        events = self._positions
        first, position = events["first"].to_numpy(), events["position"].to_numpy()
        return events.assign(
            previous=np.roll(events["activity"].to_numpy(), 1),
            wait=self.times.waits(position == 0),
            work=self.times.work(first + position),
        )

    @cached_property
    def random_ranks(self) -> Integers:
        """A seeded shuffle of the cases, to split them. It goes by id, so row order has no say."""
        ids = self.timeline.case_ids
        by_id, ranks = sorted(range(len(ids)), key=ids.__getitem__), np.empty(len(ids), np.int64)
        ranks[by_id] = np.random.default_rng(0).permutation(len(ids))
        return ranks

    @cached_property
    def first_two_positions(self) -> np.ndarray:
        """For each variant and activity, where it is first done, and where again, or NEVER."""
        variants = self.timeline.variants
        found = np.full((2, len(variants.traces), len(variants.activities)), NEVER, np.int32)
        for variant, trace in enumerate(variants.traces):
            first, second = found[:, variant]
            for position, activity in reversed(list(enumerate(trace))):
                first[activity], second[activity] = position, first[activity]
        return found

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The events that follow another in their case."""
        return self.events[self.events["position"] > 0]

    @cached_property
    def step_rows(self) -> dict[Any, Any]:
        """For each pair of activities in the index of `waits`, its positions in `steps`."""
        return self.steps.groupby(["previous", "activity"]).indices

    @cached_property
    def time_so_far(self) -> pd.Series:
        """For each case with an event, from its first start to its last completion."""
        offsets = self.timeline.offsets
        filled = np.flatnonzero(np.diff(offsets))
        began = np.minimum.reduceat(self.times.started, offsets[filled])
        ended = self.times.completed[offsets[filled + 1] - 1]
        return pd.Series(np.maximum(ended - began, 0), filled)

    @cached_property
    def cases(self) -> pd.DataFrame:
        """An open case has no `seconds`, since nobody knows how long it will last."""
        timeline = self.timeline
        lengths = np.diff(timeline.offsets)
        filled = np.flatnonzero(lengths)
        first, last = timeline.offsets[filled], timeline.offsets[filled + 1] - 1
        is_open = np.isin(timeline.variant_of_case, list(timeline.variants.open))
        return pd.DataFrame(
            {
                CASE_ID: timeline.case_keys,
                "variant": timeline.variant_of_case,
                "events": lengths,
                "first": self._moments(first).set_axis(filled),
                "last": self._moments(last).set_axis(filled),
                "seconds": self.time_so_far.mask(is_open[filled]),
                "open": is_open,
            },
            index=pd.RangeIndex(len(lengths)),
        )

    @cached_property
    def activities(self) -> pd.DataFrame:
        """Indexed as the activities of the variants are."""
        events, completed = self.events, self.timeline.completed
        in_case = events.groupby(["activity", "case"]).size()
        moments = pd.Series(events.index if completed is None else completed)
        by_activity = moments.groupby(events["activity"])
        columns = {
            ACTIVITY: self.timeline.variants.activities,
            "events": in_case.groupby("activity").sum(),
            "cases": in_case.groupby("activity").size(),
            "repeating_cases": (in_case > 1).groupby("activity").sum(),
            "waits": events.groupby("activity")["wait"].count(),
            "first": self._moments(by_activity.idxmin().to_numpy()),
            "last": self._moments(by_activity.idxmax().to_numpy()),
        }
        times = [median_and_total(events, "activity", kind) for kind in ("wait", "work")]
        return pd.DataFrame(columns).join([*times])

    @cached_property
    def waits(self) -> pd.DataFrame:
        """From one event straight to the next, the largest total first. No two waits overlap."""
        names = np.array(self.timeline.variants.activities, object)
        table = wait_table(self.steps, ["previous", "activity"])
        table.insert(0, "source", names[table.index.get_level_values(0)])
        table.insert(1, "target", names[table.index.get_level_values(1)])
        table["share"] = table["total_seconds"] / (self.time_so_far.sum() or np.nan)
        return table

    @cached_property
    def variants(self) -> pd.DataFrame:
        variants = self.timeline.variants
        return pd.DataFrame(
            {
                "activities": [tuple(variants.activities[a] for a in t) for t in variants.traces],
                "cases": variants.counts,
                "share": np.array(variants.counts) / variants.cases,
                "median_seconds": self.cases.groupby("variant")["seconds"].median(),
            }
        )

    @cached_property
    def open_waits(self) -> pd.DataFrame:
        """For each open `case`: its last `activity`, and the `seconds` since, at the log's end."""
        cases = np.flatnonzero(self.cases["open"] & (self.cases["events"] > 0))
        last, completed = self.timeline.offsets[cases + 1] - 1, self.times.completed
        activity = self.events["activity"].to_numpy()[last]
        return pd.DataFrame(
            {"case": cases, "activity": activity, "seconds": completed.max() - completed[last]}
        )

    def span(self, seconds: float) -> str:
        """A duration in words. Working time is given in hours, never in days."""
        return duration(seconds, in_days=self.working_hours is None)

    def _moments(self, events: Integers) -> pd.Series:
        times = self.timeline.times_of(events)
        return pd.Series(pd.NaT, range(len(events))) if times is None else times
