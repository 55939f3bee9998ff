"""From a log of any kind to its variants."""

from __future__ import annotations

from typing import Any

import numpy as np

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.open_cases import warn_of_open_cases, with_open_cases
from pm4py_bonita.logs.tables.events import Events, events_of, warn_of_unused_durations
from pm4py_bonita.logs.tables.grouping import distinct_sequences
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.tables.overlaps import count_overlaps
from pm4py_bonita.logs.tables.table import kind_of, table_of
from pm4py_bonita.logs.variants import Variants


def variants_of(log: Any, keys: Keys) -> Variants:
    """The variants of a pandas, Polars or PySpark frame, an EventLog or an EventStream."""
    if isinstance(log, Variants):  # the command line counts once, for all that it writes
        return log
    kind = kind_of(log)
    if kind == "spark":
        from pm4py_bonita.logs.engines import in_spark

        frame = log.to_spark() if hasattr(log, "to_spark") else log
        return _marked(in_spark.count_variants(frame, keys), keys)
    if kind == "polars":
        from pm4py_bonita.logs.engines import in_polars

        if not in_polars.needs_pandas(log, keys):
            return _marked(in_polars.count_variants(log, keys), keys)
    table = table_of(log, keys)
    events = events_of(table)
    warn_of_unused_durations(table)
    return group_cases(events, keys)[0]


def group_cases(events: Events, keys: Keys) -> tuple[Variants, Integers]:
    """The variants in canonical order, and each case's index among them."""
    trace_of_case, traces = distinct_sequences(events.activity, events.offsets)
    counts = np.bincount(trace_of_case).tolist()
    ranking = sorted(range(len(traces)), key=lambda index: (-counts[index], traces[index]))
    variants = Variants(
        events.activities,
        tuple(traces[index] for index in ranking),
        tuple(counts[index] for index in ranking),
        count_overlaps(events),
    )
    variant_of_case = np.argsort(ranking)[trace_of_case]
    if keys.finished_by is None and events.spans is not None:
        warn_of_open_cases(variants, variant_of_case, events.spans)
    return _marked(variants, keys), variant_of_case


def _marked(variants: Variants, keys: Keys) -> Variants:
    return variants if keys.finished_by is None else with_open_cases(variants, keys.finished_by)
