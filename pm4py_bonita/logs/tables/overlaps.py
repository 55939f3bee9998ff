"""Which activities ran at the same time: direct evidence of concurrency."""

from __future__ import annotations

from collections import Counter

import numpy as np
from intervaltree import Interval, IntervalTree

from pm4py_bonita.logs.tables.events import Events
from pm4py_bonita.logs.tables.grouping import distinct_sequences
from pm4py_bonita.logs.tables.labels import Integers
from pm4py_bonita.logs.variants import Trace

Pair = tuple[int, int]


def count_overlaps(events: Events) -> dict[Pair, int]:
    """For each pair `(a, b)` with `a < b`, the number of cases in which they overlap.

    Two instances overlap when each starts before the other completes, so touching ends do not.
    A case falls into bursts, with nothing running between one and the next. Only bursts of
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
