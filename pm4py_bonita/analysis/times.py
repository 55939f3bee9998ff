"""How long cases wait and work on each part of a model, and how long they last."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.analysis.passages import passages_of
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.logs.timeline import Timeline


@dataclass(frozen=True)
class Times:
    """Medians in seconds, for the flows and tasks that have any."""

    flows: dict[int, float]  # from the end of the event before to the start of the event after
    waiting: dict[int, float]  # the same for the flows into a task
    working: dict[int, float]  # empty unless the log says when activities began


def times_of(aligned: AlignedLog, timeline: Timeline) -> Times | None:
    """None where the log has no times."""
    graph, completed = aligned.graph, timeline.completed
    if completed is None:
        return None
    started = completed if timeline.started is None else timeline.started
    on_flow, waiting, working = defaultdict(list), defaultdict(list), defaultdict(list)
    for alignment, firsts in zip(aligned.alignments, first_events(timeline), strict=True):
        matched = {event: node for event, node in alignment.moves if None not in (event, node)}
        for passage in passages_of(graph, alignment):
            if passage.after is not None and passage.before is not None:
                gaps = started[firsts + passage.before] - completed[firsts + passage.after]
                gaps = np.maximum(gaps, 0)  # work that began early did not wait
                on_flow[passage.flow].append(gaps)
                if (task := graph.flows[passage.flow][1]) == matched[passage.before]:
                    waiting[task].append(gaps)
        if timeline.started is not None:
            for event, node in alignment.moves:
                if event is not None and node is not None:
                    working[node].append(completed[firsts + event] - started[firsts + event])
    return Times(_medians(on_flow), _medians(waiting), _medians(working))


def extent_in_time(timeline: Timeline) -> tuple[tuple[float, float] | None, np.ndarray | None]:
    """When the log begins and ends, and how long each case with any event lasts."""
    completed = timeline.completed
    if completed is None or not len(completed):
        return None, None
    started = completed if timeline.started is None else timeline.started
    firsts = timeline.offsets[:-1][np.diff(timeline.offsets) > 0]
    begins, ends = np.minimum.reduceat(started, firsts), np.maximum.reduceat(completed, firsts)
    return (float(begins.min()), float(ends.max())), ends - begins


def first_events(timeline: Timeline) -> list[np.ndarray]:
    """For each variant, where its cases begin in the timeline's arrays of events."""
    by_variant = np.argsort(timeline.variant_of_case, kind="stable")
    return np.split(timeline.offsets[by_variant], np.cumsum(timeline.variants.counts)[:-1])


def _medians(samples: dict[int, list[np.ndarray]]) -> dict[int, float]:
    joined = {key: np.concatenate(arrays) for key, arrays in samples.items()}
    known = {key: values[~np.isnan(values)] for key, values in joined.items()}
    return {key: float(np.median(values)) for key, values in known.items() if len(values)}
