"""The branches of each choice: where they lead, and how often cases take them."""

from __future__ import annotations

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import neighbouring_activities
from pm4py_bonita.analysis.replay import NONE, Replay
from pm4py_bonita.model.drawn.elements import tidy
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.process import Process


def branch_table(replay: Replay, flows: pd.DataFrame) -> pd.DataFrame:
    """A row for each branch, indexed by its flow. Within a choice, the busiest comes first."""
    graph = replay.graph
    counts = flows["count"].tolist()
    passes = replay.passes[replay.passes["flow"].isin(graph.branches)]
    sources, targets = (_activities_at(end, passes, replay) for end in ("after", "before"))
    rows = []
    for choice, branches in graph.choices.items():
        visits = sum(counts[flow] for flow in branches)
        if graph.nodes[choice].kind is Kind.INCLUSIVE:  # one visit takes several branches
            own = passes[passes["flow"].isin(branches)]
            visits = own.drop_duplicates(["variant", "after"])["cases"].sum()
        after = _commonest(sum((sources[flow] for flow in branches), Counter()))
        after = after or neighbouring_activities(graph, choice, backwards=True)
        name = _question(replay.aligned.process, choice)
        for flow in sorted(branches, key=lambda flow: -counts[flow]):
            to = _commonest(targets[flow]) or neighbouring_activities(graph, graph.flows[flow][1])
            share = counts[flow] / visits if visits else float("nan")
            rows.append((flow, choice, name, after, to, replay.bypassed.get(flow, ()), share))
    table = pd.DataFrame(rows, columns=["flow", "choice", "name", "after", "to", "around", "share"])
    return table.astype({"flow": int, "share": float}).set_index("flow").join(flows)


def _question(process: Process, choice: int) -> str | None:
    """The name that an author gave the gateway."""
    element = process.elements[choice] if process.elements else None
    if element is None or not element.is_gateway:
        return None
    return tidy(element.name) or None


def _activities_at(
    end: str, passes: pd.DataFrame, replay: Replay
) -> dict[int, Counter[str | None]]:
    """For each flow, how often each activity is at this end of a pass."""
    names = [*replay.aligned.variants.activities, None]
    variant, flows, position = (passes[column].to_numpy() for column in ("variant", "flow", end))
    rows = np.where(position == NONE, NONE, replay.offsets[variant] + position)
    activity = np.append(replay.events["activity"], NONE)[rows]
    totals = passes["cases"].groupby([flows, activity]).sum()
    found: dict[int, Counter[str | None]] = defaultdict(Counter)
    for (flow, code), cases in zip(totals.index.tolist(), totals.tolist(), strict=True):
        found[flow][names[code]] = cases
    return found


def _commonest(counts: Counter[str | None]) -> tuple[str | None, ...]:
    return tuple(activity for activity, _ in counts.most_common())
