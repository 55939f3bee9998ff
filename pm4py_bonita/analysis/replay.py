"""Turns alignments into tables of events and flows, and marks what was only inferred.

An alignment makes up the tasks that a case lacks, and drops the events that the model does not
expect. Neither may end up in a figure that reads as a fact about the log.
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
from pm4py_bonita.analysis.passages import NONE, Passages, passages_of
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import (
    Deviation,
    Finding,
    deviations_by_variant,
    findings_by_variant,
)
from pm4py_bonita.logs.tables.labels import Integers, Mask
from pm4py_bonita.model.graph import FlowGraph


@dataclass(frozen=True)
class Replay:
    """Each row of its tables belongs to a `variant`, and holds for so many `cases`."""

    aligned: AlignedLog

    @property
    def graph(self) -> FlowGraph:
        return self.aligned.graph

    @cached_property
    def passages(self) -> Passages:
        return passages_of(self.aligned)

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
        return self.table(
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
        return self.table(each.variant[own], flow=each.flow[own], position=each.before[own])

    @cached_property
    def passes(self) -> pd.DataFrame:
        """A row for each time that a case really takes a `flow`, `after` and `before` an event.

        It must have done the tasks on both sides. The events that the model cannot place must not
        belie it either: by beginning another branch first, by coming after the end, or by being
        what the branch goes around.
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
        return self.table(each.variant[is_real], **{k: v[is_real] for k, v in columns.items()})

    def table(self, variant: Integers, **columns: Integers) -> pd.DataFrame:
        """The rows must come in the order of the variants."""
        table = pd.DataFrame({"variant": variant, **columns}, dtype=np.int32)
        return table.assign(cases=np.array(self.aligned.variants.counts)[variant])

    @cached_property
    def _strays(self) -> pd.DataFrame:
        """The events that the model cannot place."""
        return self.events[self.events["task"] == NONE]

    @cached_property
    def _last_strays(self) -> Integers:
        """For each passage. In a parallel branch, only the activities of that branch count."""
        flow = self.passages.flow
        last = self._last_stray(self.aligned.variants.activities, np.arange(len(flow)))
        for flows, activities in parallel_branches(self.graph, self.loads):
            inside = np.flatnonzero(np.isin(flow, flows))
            last[inside] = self._last_stray(activities, inside)
        return last

    def _last_stray(self, activities: Collection[str], passages: Integers) -> Integers:
        """Ahead of the far end of each passage, the last such event that has no task."""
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
