"""What an alignment says of each variant, as far as the log bears it out.

An alignment makes up the tasks that a case lacks, and drops the events that the model does not
expect. Neither may end up in a figure that reads as a fact about the log.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import bypassed_activities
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

        It must have done the tasks on both sides. And it does not go around an activity that it
        has where the model cannot place it.
        """
        rows = (row for variant in range(len(self.passages)) for row in self._passes(variant))
        return self.table(rows, ["flow", "after", "before", "since"])

    def table(self, rows: Iterable[Sequence[int]], columns: list[str]) -> pd.DataFrame:
        """Each row begins with its variant, and they come in the order of the variants."""
        numbers = np.array(list(rows), dtype=np.int32).reshape(-1, len(columns) + 1)
        table = pd.DataFrame(numbers, columns=["variant", *columns])
        return table.assign(cases=np.array(self.aligned.variants.counts)[numbers[:, 0]])

    def _placements(self, variant: int) -> Iterator[tuple[int, int]]:
        """An event waits for the one before it, passing over those of parallel branches."""
        moves, flows = self.aligned.alignments[variant].moves, self.graph.flows
        tasks = [node for event, node in moves if event is not None]
        causes = {
            passage.before: passage.after
            for passage in self.passages[variant]
            if passage.before != NONE and flows[passage.flow][1] == tasks[passage.before]
        }
        last_unplaced = NONE
        for position, task in enumerate(tasks):
            if task is None:
                yield NONE, position - 1
                last_unplaced = position
            else:
                yield task, max(causes.get(position, NONE), last_unplaced)

    def _passes(self, variant: int) -> Iterator[tuple[int, ...]]:
        variants, placements = self.aligned.variants, self.placements[variant]
        strays = [position for position, (task, _) in enumerate(placements) if task == NONE]
        unplaced = {variants.activities[variants.traces[variant][at]] for at in strays}
        for flow, after, before, is_seen in self.passages[variant]:
            if is_seen and unplaced.isdisjoint(self.bypassed.get(flow, ())):
                since = max([after, *(at for at in strays if at < before)]) if strays else after
                yield variant, flow, after, before, since


def totals(rows: pd.DataFrame, key: str, index: Iterable[int]) -> pd.DataFrame:
    """For each value of the key: the `count` of its rows in the whole log, and their `cases`."""
    columns = {"count": rows, "cases": rows.drop_duplicates(["variant", key])}
    sums = {name: each.groupby(key)["cases"].sum() for name, each in columns.items()}
    return pd.DataFrame(sums).reindex(pd.Index(list(index), dtype=int, name=key), fill_value=0)
