"""How a log uses a model: counts and times, read from its alignments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.graph import Flow, FlowGraph, Kind


@dataclass(frozen=True)
class Counts:
    """A task's flows count both the times that it was `done` and that it was `skipped`."""

    cases: int
    flows: tuple[int, ...]
    done: tuple[int, ...]  # for each node, the events that were matched with it
    skipped: tuple[int, ...]  # for each node, how often a case lacks it where the model needs it


@dataclass(frozen=True)
class Times:
    """Medians in seconds, for the flows and tasks that have any."""

    flows: dict[int, float]  # from the end of the event before to the start of the event after
    waiting: dict[int, float]  # the same for the flows into a task
    working: dict[int, float]  # empty unless the log says when activities began


@dataclass(frozen=True)
class Passage:
    """A token on a flow, between two events of the trace. None is the start or the end."""

    flow: int
    after: int | None
    before: int | None


def count_use(graph: FlowGraph, variants: Variants, alignments: Sequence[Alignment]) -> Counts:
    flows, done, skipped = [0] * len(graph.flows), [0] * len(graph.nodes), [0] * len(graph.nodes)
    for alignment, cases in zip(alignments, variants.counts, strict=True):
        for flow in alignment.flows:
            flows[flow] += cases
        for event, node in alignment.moves:
            if node is not None:
                (skipped if event is None else done)[node] += cases
    return Counts(variants.cases, tuple(flows), tuple(done), tuple(skipped))


def time_use(graph: FlowGraph, timeline: Timeline, alignments: Sequence[Alignment]) -> Times | None:
    """None where the log has no times."""
    completed = timeline.completed
    if completed is None:
        return None
    started = completed if timeline.started is None else timeline.started
    on_flow, waiting, working = defaultdict(list), defaultdict(list), defaultdict(list)
    for alignment, firsts in zip(alignments, first_events(timeline), strict=True):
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


def first_events(timeline: Timeline) -> list[np.ndarray]:
    """For each variant, where its cases begin in the timeline's arrays of events."""
    by_variant = np.argsort(timeline.variant_of_case, kind="stable")
    return np.split(timeline.offsets[by_variant], np.cumsum(timeline.variants.counts)[:-1])


def passages_of(graph: FlowGraph, alignment: Alignment) -> list[Passage]:
    """Each flow of the run between the events that cause and follow it in the model.

    These need not be neighbours in the trace: a task in a parallel branch waits for its own
    branch, and a task after the join waits for the last of all branches.
    """
    steps = [graph.flows[flow] for flow in alignment.flows]
    events: dict[int, list[int | None]] = defaultdict(list)
    for event, node in alignment.moves:
        if node is not None:
            events[node].append(event)
    after = _nearest_events(graph, steps, {task: iter(e) for task, e in events.items()}, max)
    # The same question, asked of the run backwards, gives the next event.
    backwards = [(target, source) for source, target in reversed(steps)]
    before = _nearest_events(graph, backwards, {t: reversed(e) for t, e in events.items()}, min)
    return list(map(Passage, alignment.flows, after, reversed(before)))


def _nearest_events(
    graph: FlowGraph,
    steps: Iterable[Flow],
    events: Mapping[int, Iterator[int | None]],
    nearest: Callable[[list[int]], int],
) -> list[int | None]:
    """For each step, the last event that its token has come through. A skipped task is none."""
    last: dict[int, int | None] = {}
    found = []
    for source, target in steps:
        event = last.get(source)
        found.append(event)
        if target in events:
            own = next(events[target])
            event = event if own is None else own
        elif graph.nodes[target].kind is Kind.PARALLEL:
            known = [e for e in (event, last.get(target)) if e is not None]
            event = nearest(known) if known else None
        last[target] = event
    return found


def _medians(samples: dict[int, list[np.ndarray]]) -> dict[int, float]:
    joined = {key: np.concatenate(arrays) for key, arrays in samples.items()}
    known = {key: values[~np.isnan(values)] for key, values in joined.items()}
    return {key: float(np.median(values)) for key, values in known.items() if len(values)}
