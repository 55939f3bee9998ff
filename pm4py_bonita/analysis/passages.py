"""The events between which a token lies on a flow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.model.graph import Flow, FlowGraph, Kind

NONE = -1  # in place of an event or a task: the start, the end, or one that is not there
_GAP = -2  # a task that the case did not do


class Passage(NamedTuple):
    """A token on a flow, between two events of the trace."""

    flow: int
    after: int
    before: int
    is_seen: bool  # whether the case did the tasks on both sides, or the alignment made one up


def passages_of(graph: FlowGraph, alignment: Alignment) -> list[Passage]:
    """Each flow of the run between the events that cause and follow it in the model.

    These need not be neighbours in the trace: a task in a parallel branch waits for its own
    branch, and a task after the join waits for the last of all branches.
    """
    steps = [graph.flows[flow] for flow in alignment.flows]
    after, before = _ends(graph, steps, alignment, NONE)
    has_gaps = any(event is None for event, _ in alignment.moves)
    nearest = _ends(graph, steps, alignment, _GAP) if has_gaps else (after, before)
    seen = [_GAP not in ends for ends in zip(*nearest, strict=True)]
    return list(map(Passage, alignment.flows, after, before, seen))


def _ends(
    graph: FlowGraph, steps: Sequence[Flow], alignment: Alignment, undone: int
) -> tuple[list[int], list[int]]:
    """The event before and after each step. A task that was not done counts as `undone`."""
    events: dict[int, list[int]] = defaultdict(list)
    for event, node in alignment.moves:
        if node is not None:
            events[node].append(undone if event is None else event)
    after = _nearest_events(graph, steps, {task: iter(e) for task, e in events.items()}, max)
    # The same question, asked of the run backwards, gives the next event.
    backwards = [(target, source) for source, target in reversed(steps)]
    before = _nearest_events(graph, backwards, {t: reversed(e) for t, e in events.items()}, min)
    return after, before[::-1]


def _nearest_events(
    graph: FlowGraph,
    steps: Iterable[Flow],
    events: Mapping[int, Iterator[int]],
    nearest: Callable[[int, int], int],
) -> list[int]:
    """For each step, the last event that its token has come through."""
    last: dict[int, int] = {}
    joining: set[int] = set()  # gateways at which a token waits for others
    found = []
    for source, target in steps:
        event = last.get(source, NONE)
        found.append(event)
        joining.discard(source)
        if target in events:
            own = next(events[target], NONE)
            event = event if own == NONE else own
        elif target in joining:
            other = last[target]
            event = nearest(event, other) if min(event, other) >= 0 else max(event, other)
        elif graph.nodes[target].kind is not Kind.EXCLUSIVE:
            joining.add(target)
        last[target] = event
    return found
