"""All the tables about one log and one model. Each is made when it is first needed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pm4py_bonita.analysis.choices import branch_table
from pm4py_bonita.analysis.counts import flow_counts, task_counts
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.rework import Loop, Rework, loop_table, loops_in, rework_of
from pm4py_bonita.analysis.rules import Rule, rules_of
from pm4py_bonita.analysis.times import for_each_case, median_and_total
from pm4py_bonita.conformance.tables import ranked, summary_table
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.model.graph import FlowGraph


@dataclass(frozen=True)
class Tables:
    """`analyze` hands these out, and pictures and the report show nothing else."""

    log: LogTables
    replay: Replay

    @property
    def graph(self) -> FlowGraph:
        return self.replay.graph

    @cached_property
    def fitting_share(self) -> float:
        aligned = self.replay.aligned
        return sum(n for each, n in aligned.weighted() if not each.cost) / aligned.variants.cases

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row for each event of the timeline, with its `task`, its `wait` and its `work`."""
        tasks = for_each_case(self.replay.events[["variant", "task", "cases"]], self.log.timeline)
        return self.log.events.assign(task=tasks["task"])

    @cached_property
    def arrivals(self) -> pd.DataFrame:
        """A row for each time that a `flow` leads a case to an `event`, with the `wait` of that."""
        rows = for_each_case(self.replay.arrivals, self.log.timeline)
        event = (rows.pop("first") + rows["position"]).to_numpy()
        return rows.assign(event=event, wait=self.log.events["wait"].to_numpy()[event])

    @cached_property
    def tasks(self) -> pd.DataFrame:
        times = [median_and_total(self.events, "task", kind) for kind in ("wait", "work")]
        table = task_counts(self.replay).join(times[0]).join(times[1])
        waits = self.events.groupby("task")["wait"].count()
        return table.assign(waits=waits.reindex(table.index, fill_value=0))

    @cached_property
    def flows(self) -> pd.DataFrame:
        return flow_counts(self.replay).join(median_and_total(self.arrivals, "flow", "wait"))

    @cached_property
    def activities(self) -> pd.DataFrame:
        table = self.log.activities.copy()
        placed = self.tasks.groupby(ACTIVITY)["placed"].sum()
        table.insert(3, "placed", placed.reindex(table[ACTIVITY], fill_value=0).to_numpy())
        return table.sort_values("events", ascending=False, kind="stable")

    @cached_property
    def rules(self) -> dict[int, Rule]:
        return rules_of(self.replay, self.log)

    @cached_property
    def choices(self) -> pd.DataFrame:
        table = branch_table(self.replay, self.flows)
        words: dict[str, Mapping[int, object]] = {
            "condition": dict(self.graph.conditions),
            "rule": self.rules,
        }
        for name, by_flow in words.items():
            texts = [str(by_flow[flow]) if flow in by_flow else None for flow in table.index]
            table[name] = pd.Series(texts, table.index, dtype=object)
        choice_ids = [self.replay.aligned.process.node_ids[node] for node in table["choice"]]
        return table.assign(id=self._flow_ids(table.index), choice_id=choice_ids)

    @cached_property
    def loop_shapes(self) -> dict[int, Loop]:
        return {loop.flow: loop for loop in loops_in(self.graph, self.replay.loads)}

    @cached_property
    def rework(self) -> Rework:
        return rework_of(self.replay, list(self.loop_shapes.values()), self.log)

    @cached_property
    def loops(self) -> pd.DataFrame:
        table = loop_table(self.graph, list(self.loop_shapes.values()), self.rework.cases)
        return table.assign(id=self._flow_ids(table.index))

    @cached_property
    def variants(self) -> pd.DataFrame:
        return self.log.variants.assign(fits=[not each for each in self.replay.deviations])

    @cached_property
    def cases(self) -> pd.DataFrame:
        cases = self.log.cases
        return cases.assign(fits=self.variants["fits"].to_numpy()[cases["variant"]])

    @cached_property
    def deviating_variants(self) -> pd.DataFrame:
        """A row for each `variant` and each of its deviations, by its `rank` in `deviations`."""
        aligned, findings = self.replay.aligned, self.replay.findings
        rank = {each: place for place, each in enumerate(ranked(aligned, findings))}
        rows = [
            (variant, aligned.variants.counts[variant], rank[each])
            for variant, own in enumerate(findings)
            for each in own
        ]
        return pd.DataFrame(rows, columns=["variant", "cases", "rank"]).astype(int)

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """`covered` counts the cases that have the deviation of this row or of one above it."""
        table = summary_table(self.replay.aligned, self.replay.findings)
        firsts = self.deviating_variants.sort_values("rank").drop_duplicates("variant")
        added = firsts.groupby("rank")["cases"].sum().reindex(table.index, fill_value=0)
        table.insert(5, "covered", added.cumsum())
        return table

    def cases_with_deviation(self, rank: int) -> pd.Series:
        """For each case, whether it has the deviation in this row of `deviations`."""
        rows = self.deviating_variants
        return self.cases["variant"].isin(rows["variant"][rows["rank"] == rank])

    def _flow_ids(self, flows: pd.Index) -> pd.Series:
        drawn = self.replay.aligned.process.sequence_flows
        ids = [own.id if (own := drawn[flow]) else None for flow in flows]
        return pd.Series(ids, flows, object)
