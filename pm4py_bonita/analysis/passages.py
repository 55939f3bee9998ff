"""The events between which a token lies on a flow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.model.graph import Flow, FlowGraph, Kind


@dataclass(frozen=True)
class Passage:
    """A token on a flow, between two events of the trace. None is the start or the end."""

    flow: int
    after: int | None
    before: int | None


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
