"""`Timeline`: the variants, with the cases and times behind them, for performance analysis."""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.logs.files.event_times import ZONE_ATTRIBUTE, ZONE_SAMPLE, in_zone, written_zone
from pm4py_bonita.logs.keys import CASE_ID, LIFECYCLE, Keys
from pm4py_bonita.logs.projection import group_cases
from pm4py_bonita.logs.tables.dates import zone_of_each
from pm4py_bonita.logs.tables.events import events_of, warn_of_unused_durations
from pm4py_bonita.logs.tables.labels import Integers, Numbers
from pm4py_bonita.logs.tables.table import kind_of, table_of
from pm4py_bonita.logs.tables.times import UNIT_OF_TICKS, DateOptions
from pm4py_bonita.logs.variants import Variants, with_only


@dataclass(frozen=True)
class CompletionTimes:
    """When each event completed: as the log writes it, and exactly, in ticks."""

    written: pd.Series
    ticks: Numbers
    ticks_per_second: float

    def times_of(self, events: Integers) -> pd.Series:
        if self.written.dtype.kind in "Mm":
            return self.written.iloc[events].reset_index(drop=True)
        ticks, first = self.ticks[events], self.written.iloc[0]
        if ticks.dtype.kind == "f" or str(first).strip().lstrip("0") == str(self.ticks[0] or ""):
            return pd.Series(ticks)
        unit = UNIT_OF_TICKS[int(self.ticks_per_second)]
        if pd.api.types.infer_dtype([first]) == "timedelta":
            return pd.Series(ticks.astype(f"timedelta64[{unit}]"))
        times = pd.Series(ticks.astype(f"datetime64[{unit}]"))
        return times.dt.tz_localize("UTC").dt.tz_convert(self._zone) if self._zone else times

    @cached_property
    def _zone(self) -> tzinfo | None:
        """One zone for the whole column, where each text or datetime object has its own."""
        sample = self.written.iloc[:: 1 + len(self.written) // ZONE_SAMPLE].tolist()
        if all(isinstance(time, datetime) for time in sample):
            if len({str(time.tzinfo) for time in sample}) == 1:  # some zones cannot be hashed
                return cast(datetime, sample[0]).tzinfo
            sample = [time.isoformat() for time in sample]
        text = pd.Series([time.strip() for time in sample if isinstance(time, str)], dtype="string")
        has_zones = len(text) and any(zone is not None for zone in zone_of_each(text))
        return written_zone(text, DateOptions()) if has_zones else None


@dataclass(frozen=True)
class Timeline:
    """Case `i` follows `variants.traces[variant_of_case[i]]`.

    Its events lie from `offsets[i]` to `offsets[i + 1]` in `started` and `completed`, in seconds
    (since 1970, where the log has dates). `started` is None where events have no duration, and
    both are None where the log has no times.
    """

    variants: Variants
    variant_of_case: Integers
    offsets: Integers
    started: NDArray[np.float64] | None
    completed: NDArray[np.float64] | None
    case_ids: tuple[str, ...]
    case_keys: pd.Index  # the same ids as the log has them, which need not be text
    exact: CompletionTimes | None
    read_other_columns: Callable[[], pd.DataFrame]

    @cached_property
    def other_columns(self) -> pd.DataFrame:
        """A row for each event, with all that the log has beside its keys."""
        return self.read_other_columns()

    def times_of(self, events: Integers) -> pd.Series | None:
        """Exactly when these events completed, in the log's own zone and type.

        Dates in text become datetimes. The result is indexed from 0, and is None without times.
        """
        return None if self.exact is None else self.exact.times_of(events)

    def with_only(self, activities: Set[str]) -> Timeline:
        """The same cases, without the events of any other activity."""
        variants, new_index = with_only(self.variants, activities)
        is_kept = np.array([name in activities for name in self.variants.activities])
        masks = [is_kept[list(trace)] for trace in self.variants.traces]
        kept = np.flatnonzero(np.concatenate([masks[each] for each in self.variant_of_case]))
        exact = self.exact
        if exact is not None:
            exact = replace(exact, written=exact.written.iloc[kept], ticks=exact.ticks[kept])
        return replace(
            self,
            variants=variants,
            variant_of_case=np.array(new_index)[self.variant_of_case],
            offsets=np.searchsorted(kept, self.offsets),
            started=None if self.started is None else self.started[kept],
            completed=None if self.completed is None else self.completed[kept],
            exact=exact,
            read_other_columns=lambda: self.other_columns.iloc[kept].reset_index(drop=True),
        )


def timeline_of(log: Any, keys: Keys) -> Timeline:
    """The timeline of any log but a PySpark frame. Of a LazyFrame, it loads the key columns."""
    table = table_of(log, keys)
    events = events_of(table, with_times=True)
    warn_of_unused_durations(table)

    def seconds(ticks: Numbers | None) -> NDArray[np.float64] | None:
        if ticks is None or events.ticks_per_second is None:
            return None
        return ticks.astype(np.float64) / events.ticks_per_second

    rows = np.arange(len(events.activity)) if events.rows is None else events.rows
    exact = None
    if events.completed is not None and events.ticks_per_second is not None:
        written = table.frame[table.keys.timestamp_key].iloc[rows]
        zone = log.attrs.get(ZONE_ATTRIBUTE) if isinstance(log, pd.DataFrame) else None
        if zone and str(getattr(written.dtype, "tz", None)) == "UTC":
            written = in_zone(written, zone)
        exact = CompletionTimes(written, events.completed, events.ticks_per_second)
    return Timeline(
        *group_cases(events, keys),
        events.offsets,
        seconds(events.started),
        seconds(events.completed),
        tuple(map(str, events.case_ids.tolist())),
        events.case_ids,
        exact,
        partial(_other_columns, log, table.keys, rows),
    )


def _other_columns(log: Any, keys: Keys, rows: Integers) -> pd.DataFrame:
    kind = kind_of(log)
    if kind == "polars":
        frame = log.lazy().collect().to_pandas()
    elif kind == "stream":
        frame = pd.DataFrame([dict(event) for event in log])
    elif kind == "traces":
        frame = pd.DataFrame(
            {f"case:{name}": value for name, value in trace.attributes.items()} | dict(event)
            for trace in log
            for event in trace
        )
    else:
        frame = log
    is_key = frame.columns.isin([*keys.columns.values(), CASE_ID, LIFECYCLE])
    known = is_key | frame.columns.duplicated()
    others: pd.DataFrame = frame.loc[:, ~known].iloc[rows].reset_index(drop=True)
    return others
