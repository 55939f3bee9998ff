"""Turns alignments into tables of the events on each task and the passages along each flow.

An alignment has model moves for the tasks that a case lacks, and log moves for the events that the
model does not expect. Neither may end up in a figure that reads as a fact about the log.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import bypassed_activities, parallel_branches, rival_activities
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import (
    Deviation,
    Finding,
    deviations_by_variant,
    findings_by_variant,
)
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.model.graph import FlowGraph, Kind

NONE = -1  # in place of an event or a task: the start, the end, or one that is not there


@dataclass(frozen=True)
class Passages:
    """An entry for each time that a run takes a flow. An event is a position in the trace.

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


@dataclass(frozen=True)
class Replay:
    """An aligned log as tables. Each row belongs to a `variant`, and stands for its `cases`."""

    aligned: AlignedLog

    @property
    def graph(self) -> FlowGraph:
        return self.aligned.graph

    @cached_property
    def passages(self) -> Passages:
        return _passages_of(self.aligned)

    @cached_property
    def loads(self) -> tuple[int, ...]:
        """The tokens on each flow, seen and inferred."""
        cases = np.array(self.aligned.variants.counts)[self.passages.variant]
        loads = np.bincount(self.passages.flow, cases, len(self.graph.flows))
        return tuple(int(load) + self.cancelled[flow] for flow, load in enumerate(loads))

    @cached_property
    def cancelled(self) -> Counter[int]:
        """For each flow, the tokens on it that an interrupting event took away."""
        found = Counter[int]()
        for alignment, cases in self.aligned.weighted():
            for flow in alignment.cancelled:
                found[flow] += cases
        return found

    @cached_property
    def bypassed(self) -> dict[int, tuple[str, ...]]:
        return bypassed_activities(self.graph, self.loads)

    @cached_property
    def deviations(self) -> list[list[Deviation]]:
        return deviations_by_variant(self.aligned)

    @cached_property
    def findings(self) -> list[Counter[Finding]]:
        return findings_by_variant(self.aligned, self.deviations)

    @cached_property
    def offsets(self) -> Integers:
        """Where the rows of each variant begin in `events`, and where the last ones end."""
        return np.cumsum([0, *map(len, self.aligned.variants.traces)])

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each event: its `position`, its `activity`, and its `task` or NONE."""
        traces, each = self.aligned.variants.traces, self.passages
        variant = np.repeat(np.arange(len(traces)), np.diff(self.offsets))
        task, arrives = np.full(len(variant), NONE), each.event != NONE
        targets = np.array(self.graph.flows)[each.flow[arrives], 1]
        task[(self.offsets[each.variant] + each.event)[arrives]] = targets
        return self._table(
            variant,
            position=np.arange(len(variant)) - self.offsets[variant],
            activity=np.fromiter(chain.from_iterable(traces), np.int64),
            task=task,
        )

    @cached_property
    def arrivals(self) -> pd.DataFrame:
        """A row for each time that a `flow` leads to an event, with the `position` of that."""
        each = self.passages
        own = each.leads_to_event & (each.before != NONE)
        return self._table(each.variant[own], flow=each.flow[own], position=each.before[own])

    @cached_property
    def passes(self) -> pd.DataFrame:
        """The passages that are seen in the log: a `flow`, and the events `after` and `before` it.

        The case must have done the tasks on both sides. And no log move may speak against it: by
        beginning another branch first, by coming after the end, or by doing what the branch skips.
        """
        each, strays = self.passages, self._strays
        is_real = each.comes_from_event & each.leads_to_event
        ending = np.flatnonzero(each.before == NONE)
        is_real[ending] &= self._last_strays[ending] <= each.after[ending]
        for flow, rivals in rival_activities(self.graph).items():
            own = np.flatnonzero(each.flow == flow)
            is_real[own] &= self._last_stray(rivals, own) <= each.after[own]
            is_bypassed = self._among(self.bypassed.get(flow, ()))[strays["activity"]]
            is_real[own] &= ~np.isin(each.variant[own], strays["variant"][is_bypassed])
        columns = {"flow": each.flow, "after": each.after, "before": each.before}
        seen = {name: column[is_real] for name, column in columns.items()}
        return self._table(each.variant[is_real], **seen)

    def _table(self, variant: Integers, **columns: Integers) -> pd.DataFrame:
        """The rows must come in the order of the variants."""
        table = pd.DataFrame({"variant": variant, **columns}, dtype=np.int32)
        return table.assign(cases=np.array(self.aligned.variants.counts)[variant])

    @cached_property
    def _strays(self) -> pd.DataFrame:
        """The log moves: the events that the model cannot place."""
        return self.events[self.events["task"] == NONE]

    @cached_property
    def _last_strays(self) -> Integers:
        """`_last_stray` for each passage. In a parallel branch, only its own activities count."""
        flow = self.passages.flow
        last = self._last_stray(self.aligned.variants.activities, np.arange(len(flow)))
        for flows, activities in parallel_branches(self.graph, self.loads):
            inside = np.flatnonzero(np.isin(flow, flows))
            last[inside] = self._last_stray(activities, inside)
        return last

    def _last_stray(self, activities: Collection[str], passages: Integers) -> Integers:
        """The position of the last log move of these activities before each passage ends."""
        variant, before = self.passages.variant[passages], self.passages.before[passages]
        first = self.offsets[variant]
        end = np.where(before == NONE, self.offsets[variant + 1], first + before)
        strays = self._strays.index[self._among(activities)[self._strays["activity"]]].to_numpy()
        last = np.append(strays, NONE)[np.searchsorted(strays, end) - 1]
        return np.asarray(np.maximum(last - first, NONE))

    def _among(self, activities: Collection[str]) -> Mask:
        return np.array([name in activities for name in self.aligned.variants.activities], bool)


def totals(rows: pd.DataFrame, key: str, index: Iterable[int]) -> pd.DataFrame:
    """For each value of the key: the `count` of its rows in the whole log, and their `cases`."""
    wanted = pd.Index(list(index), dtype=int, name=key)
    place, cases = wanted.get_indexer(pd.Index(rows[key])), rows["cases"].to_numpy()

    def summed(among: Mask) -> Integers:
        return np.bincount(place[among], cases[among], len(wanted)).astype(np.int64)

    is_wanted, is_first = place >= 0, ~rows.duplicated(["variant", key]).to_numpy()
    return pd.DataFrame({"count": summed(is_wanted), "cases": summed(is_wanted & is_first)}, wanted)


def _passages_of(aligned: AlignedLog) -> Passages:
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
    """Propagate to a fixed point: a visit takes the largest value sent, unless it `keeps` one."""
    values, is_open = values.copy(), ~keeps[receivers]
    senders, receivers = senders[is_open], receivers[is_open]
    while (rises := values[senders] > values[receivers]).any():
        np.maximum.at(values, receivers[rises], values[senders[rises]])
    return values
