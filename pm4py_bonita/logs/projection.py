"""Reduces a log of any kind to `Variants`: counts its traces, and which activities overlap."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
from intervaltree import Interval, IntervalTree

from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.open_cases import warn_of_open_cases, with_open_cases
from pm4py_bonita.logs.tables.events import Events, events_of, warn_of_unused_durations
from pm4py_bonita.logs.tables.labels import Integers, distinct_sequences
from pm4py_bonita.logs.tables.table import kind_of, table_of
from pm4py_bonita.logs.variants import Trace, Variants

Pair = tuple[int, int]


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
        _count_overlaps(events),
    )
    variant_of_case = np.argsort(ranking)[trace_of_case]
    if keys.finished_by is None and events.periods is not None:
        warn_of_open_cases(variants, variant_of_case, events.periods)
    return _marked(variants, keys), variant_of_case


def _marked(variants: Variants, keys: Keys) -> Variants:
    return variants if keys.finished_by is None else with_open_cases(variants, keys.finished_by)


def _count_overlaps(events: Events) -> dict[Pair, int]:
    """For each pair `(a, b)` with `a < b`, the number of cases in which they overlap.

    Two instances overlap when each starts before the other completes, so touching ends do not.
    A burst is a stretch of a case during which something is always running. Only bursts of
    several activities need an interval tree, and bursts of the same shape share one.
    """
    if events.started is None or events.completed is None:
        return {}
    case = np.repeat(np.arange(len(events.case_ids)), np.diff(events.offsets))
    start, end = _ranks(np.tile(case, 2), np.concatenate([events.started, events.completed]))
    order = np.lexsort((end, start))
    case, activity, start, end = case[order], events.activity[order], start[order], end[order]

    opens = np.concatenate([[True], start[1:] >= np.maximum.accumulate(end)[:-1]])
    heads, burst = np.flatnonzero(opens), opens.cumsum() - 1
    mixed = np.minimum.reduceat(activity, heads) != np.maximum.reduceat(activity, heads)
    origin = start[heads][burst]
    triples = np.column_stack([start - origin, end - origin, activity])[mixed[burst]]
    offsets = np.concatenate([[0], 3 * np.bincount(burst)[mixed].cumsum()])
    shape_of_burst, shapes = distinct_sequences(triples.ravel(), offsets)

    pairs = [_overlapping_pairs(shape) for shape in shapes]
    bursts = zip(case[heads][mixed].tolist(), shape_of_burst.tolist(), strict=True)
    seen = {(number, pair) for number, shape in bursts for pair in pairs[shape]}
    return dict(sorted(Counter(pair for _, pair in seen).items()))


def _ranks(case: Integers, times: np.ndarray) -> list[Integers]:
    """Starts and ends as small integers that keep their order, and put case after case."""
    order = np.lexsort((times, case))
    case, times = case[order], times[order]
    rank = np.zeros(len(order), dtype=np.int64)
    rank[order[1:]] = ((case[1:] != case[:-1]) | (times[1:] != times[:-1])).cumsum()
    return np.split(rank, 2)


def _overlapping_pairs(shape: Trace) -> set[Pair]:
    """`shape` is the start, end and activity of each instance of a burst, in order of start."""
    spans: list[Interval] = []
    instants: list[tuple[int, int]] = []
    latest: dict[int, int] = {}  # each activity's last span, as an index into `spans`
    for start, end, activity in zip(shape[::3], shape[1::3], shape[2::3], strict=True):
        if start == end:
            instants.append((start, activity))
        elif activity in latest and start < (span := spans[latest[activity]]).end:
            # A batch of one activity is a single span, or its instances would all meet.
            spans[latest[activity]] = Interval(span.begin, max(span.end, end), activity)
        else:
            latest[activity] = len(spans)
            spans.append(Interval(start, end, activity))
    # Of two spans that overlap, one is running when the other starts.
    tree = IntervalTree(spans)
    met = {(span.data, other.data) for span in spans for other in tree.at(span.begin)}
    met |= {(a, other.data) for at, a in instants for other in tree.at(at) if other.begin < at}
    return {(min(a, b), max(a, b)) for a, b in met if a != b}
