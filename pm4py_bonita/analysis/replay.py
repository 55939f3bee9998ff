"""What an alignment says of each variant, as far as the log bears it out.

An alignment makes up the tasks that a case lacks, and drops the events that the model does not
expect. Neither may end up in a figure that reads as a fact about the log.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import bypassed_activities, parallel_branches
from pm4py_bonita.analysis.passages import NONE, Passage, passages_of
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import Deviation, deviations_by_variant
from pm4py_bonita.model.graph import FlowGraph


@dataclass(frozen=True)
class Replay:
    """Each row of its tables belongs to a `variant`, and holds for so many `cases`."""

    aligned: AlignedLog

    @property
    def graph(self) -> FlowGraph:
        return self.aligned.graph

    @cached_property
    def loads(self) -> tuple[int, ...]:
        """The tokens on each flow, made-up ones too. They shape the layout, and are never shown."""
        loads = [0] * len(self.graph.flows)
        for alignment, cases in self.aligned.weighted():
            for flow in alignment.flows:
                loads[flow] += cases
        return tuple(loads)

    @cached_property
    def bypassed(self) -> dict[int, tuple[str, ...]]:
        return bypassed_activities(self.graph, self.loads)

    @cached_property
    def _parallel_branches(self) -> dict[int, set[str]]:
        return parallel_branches(self.graph, self.loads)

    @cached_property
    def passages(self) -> list[list[Passage]]:
        return [passages_of(self.graph, alignment) for alignment in self.aligned.alignments]

    @cached_property
    def deviations(self) -> list[list[Deviation]]:
        return deviations_by_variant(self.aligned)

    @cached_property
    def placements(self) -> list[list[tuple[int, int]]]:
        """For each event of each variant: its task, and the event that it waited for."""
        return [list(self._placements(variant)) for variant in range(len(self.passages))]

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each event: its `position`, `activity` and `task`, and `since` which event."""
        rows = (
            (variant, position, activity, *self.placements[variant][position])
            for variant, trace in enumerate(self.aligned.variants.traces)
            for position, activity in enumerate(trace)
        )
        return self.table(rows, ["position", "activity", "task", "since"])

    @cached_property
    def passes(self) -> pd.DataFrame:
        """A row for each time that a case really takes a `flow`, `after` and `before` an event.

        It must have done the tasks on both sides, with no stray event between them. And it does
        not go around an activity that it has where the model cannot place it.
        """
        rows = (row for variant in range(len(self.passages)) for row in self._passes(variant))
        return self.table(rows, ["flow", "after", "before"])

    def table(self, rows: Iterable[Sequence[int]], columns: list[str]) -> pd.DataFrame:
        """Each row begins with its variant, and they come in the order of the variants."""
        numbers = np.array(list(rows), dtype=np.int32).reshape(-1, len(columns) + 1)
        table = pd.DataFrame(numbers, columns=["variant", *columns])
        return table.assign(cases=np.array(self.aligned.variants.counts)[numbers[:, 0]])

    def _placements(self, variant: int) -> Iterator[tuple[int, int]]:
        """An event waits for the one before it, passing over those of parallel branches."""
        tasks = [node for at, node in self.aligned.alignments[variant].moves if at is not None]
        strays, flows = self._strays(variant), self.graph.flows
        arrivals = {
            passage.before: passage
            for passage in self.passages[variant]
            if passage.before != NONE and flows[passage.flow][1] == tasks[passage.before]
        }
        for position, task in enumerate(tasks):
            if task is None:
                yield NONE, position - 1
            elif (arrival := arrivals.get(position)) and arrival.after != NONE:
                yield task, max(self._strays_on(arrival, strays), default=arrival.after)
            else:
                yield task, NONE

    def _passes(self, variant: int) -> Iterator[tuple[int, ...]]:
        strays = self._strays(variant)
        unplaced = set(strays.values())
        for each in self.passages[variant]:
            is_clear = not strays or (
                unplaced.isdisjoint(self.bypassed.get(each.flow, ()))
                and not self._strays_on(each, strays)
            )
            if each.is_seen and is_clear:
                yield variant, each.flow, each.after, each.before

    def _strays(self, variant: int) -> dict[int, str]:
        """The events that the model cannot place, by their position."""
        names, trace = self.aligned.variants.activities, self.aligned.variants.traces[variant]
        moves = self.aligned.alignments[variant].moves
        return {at: names[trace[at]] for at, node in moves if at is not None and node is None}

    def _strays_on(self, passage: Passage, strays: Mapping[int, str]) -> list[int]:
        """Those between its ends. In a parallel branch, only the branch's own activities count."""
        own, end = self._parallel_branches.get(passage.flow), passage.before
        return [
            at
            for at, activity in strays.items()
            if passage.after < at and (at < end or end == NONE) and (not own or activity in own)
        ]


def totals(rows: pd.DataFrame, key: str, index: Iterable[int]) -> pd.DataFrame:
    """For each value of the key: the `count` of its rows in the whole log, and their `cases`."""
    columns = {"count": rows, "cases": rows.drop_duplicates(["variant", key])}
    sums = {name: each.groupby(key)["cases"].sum() for name, each in columns.items()}
    return pd.DataFrame(sums).reindex(pd.Index(list(index), dtype=int, name=key), fill_value=0)
