"""For each flow that an alignment passes, finds the event before it and the event after it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain

import numpy as np

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.model.graph import FlowGraph, Kind

NONE = -1  # in place of an event or a task: the start, the end, or one that is not there


@dataclass(frozen=True)
class Passages:
    """An entry for each flow of each variant's run. An event is a position in the trace.

    `after` and `before` are the events that cause and follow it in the model. These need not be
    neighbours in the trace: a task in a parallel branch follows its own branch, and a task
    after the join follows the last of all branches.
    """

    variant: Integers
    flow: Integers
    after: Integers
    before: Integers
    event: Integers  # on the task that the flow leads straight into
    # Whether the case did the nearest task on each side, or the alignment made it up.
    comes_from_event: Mask
    leads_to_event: Mask


def passages_of(aligned: AlignedLog) -> Passages:
    graph, runs = aligned.graph, aligned.alignments
    flow = np.fromiter(chain.from_iterable(run.flows for run in runs), np.int64)
    variant = np.repeat(np.arange(len(runs)), [len(run.flows) for run in runs])
    ends = np.array(graph.flows)[flow]
    left, reached = _visits(graph, variant, ends)

    enters_task = np.array([node.kind is Kind.TASK for node in graph.nodes])[ends[:, 1]]
    event = np.full(len(flow), NONE)
    event[enters_task] = [
        NONE if at is None else at for run in runs for at, node in run.moves if node is not None
    ]
    event_of = np.full(max(left.max(), reached.max()) + 1, NONE)
    event_of[reached] = event
    is_done, is_task = event_of != NONE, np.bincount(reached, enters_task, len(event_of)) > 0

    after = _passed_on(event_of, is_done, left, reached)[left]
    # Counted from the far end, the earliest of several events is the largest.
    end = event.max() + 1
    from_end = _passed_on(np.where(is_done, end - event_of, NONE), is_done, reached, left)[reached]
    before = np.where(from_end == NONE, NONE, end - from_end)

    def is_seen(senders: Integers, receivers: Integers) -> Mask:
        is_outermost = np.bincount(receivers, minlength=len(event_of)) == 0
        known = (is_done | is_outermost & ~is_task).astype(np.int64)
        return _passed_on(known, is_task, senders, receivers)[senders] > 0

    sides = is_seen(left, reached), is_seen(reached, left)
    return Passages(variant, flow, after, before, event, *sides)


def _visits(graph: FlowGraph, variant: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """Number each time that a run is at a node. Gives the visit that each flow leaves and reaches.

    The tokens that a gateway joins make one visit.
    """
    nodes = ends.ravel()  # departures and arrivals in turn
    order = np.argsort(nodes, kind="stable")
    node, run, arrives = nodes[order], variant[order // 2], order % 2 == 1
    joins = np.array([each.kind in (Kind.PARALLEL, Kind.INCLUSIVE) for each in graph.nodes])
    is_new = arrives & ~(joins[node] & np.roll(arrives, 1))
    is_new |= (node != np.roll(node, 1)) | (run != np.roll(run, 1))
    visit = np.empty(len(nodes), np.int64)
    visit[order] = is_new.cumsum() - 1
    return visit[0::2], visit[1::2]


def _passed_on(values: Integers, keeps: Mask, senders: Integers, receivers: Integers) -> Integers:
    """Each visit takes the largest value that is sent to it, unless it `keeps` its own."""
    values, is_open = values.copy(), ~keeps[receivers]
    senders, receivers = senders[is_open], receivers[is_open]
    while (rises := values[senders] > values[receivers]).any():
        np.maximum.at(values, receivers[rises], values[senders[rises]])
    return values
