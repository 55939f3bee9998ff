"""Variants together with the cases and times behind them, for figures about waiting and work."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import group_cases, variants_of
from pm4py_bonita.logs.tables.events import events_of, warn_of_unused_lifecycle
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.tables.ordering import Numbers
from pm4py_bonita.logs.tables.table import table_of
from pm4py_bonita.logs.variants import Variants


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


def project(log: Any, keys: Keys, *, with_timeline: bool) -> tuple[Variants, Timeline | None]:
    """One pass over a log. The timeline is optional, since it needs every event in memory."""
    if not with_timeline:
        return variants_of(log, keys), None
    timeline = timeline_of(log, keys)
    return timeline.variants, timeline


def timeline_of(log: Any, keys: Keys) -> Timeline:
    """The timeline of any log but a PySpark frame. Of a LazyFrame, it loads the key columns."""
    table = table_of(log, keys)
    events = events_of(table, with_times=True)
    warn_of_unused_lifecycle(table)

    def seconds(ticks: Numbers | None) -> NDArray[np.float64] | None:
        if ticks is None or events.ticks_per_second is None:
            return None
        return ticks.astype(np.float64) / events.ticks_per_second

    return Timeline(
        *group_cases(events),
        events.offsets,
        seconds(events.started),
        seconds(events.completed),
        tuple(map(str, events.case_ids.tolist())),
    )
