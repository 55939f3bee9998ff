"""How often a log uses each task and flow of a model. This needs its variants alone."""

from __future__ import annotations

from collections import Counter

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.replay import Replay, totals
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.model.graph import Kind


def task_counts(replay: Replay) -> pd.DataFrame:
    """A row for each task: all the `events` of its activity, and those `placed` on this task."""
    variants = replay.aligned.variants
    labels = {i: node.label for i, node in enumerate(replay.graph.nodes) if node.kind is Kind.TASK}
    in_log = totals(replay.events, "activity", range(len(variants.activities)))["count"]
    events = dict(zip(variants.activities, in_log, strict=True))
    undone = Counter[tuple[str, int | None]]()
    for deviations, cases in zip(replay.deviations, variants.counts, strict=True):
        for deviation in deviations:
            undone[deviation.kind, deviation.node] += cases
    placed = totals(replay.events, "task", labels)
    return pd.DataFrame(
        {
            ACTIVITY: list(labels.values()),
            "events": [events.get(label, 0) for label in labels.values()],
            "placed": placed["count"],
            "cases": placed["cases"],
            "missing": [undone["missing", task] for task in labels],
            "out_of_order": [undone["out of order", task] for task in labels],
        },
        index=placed.index,
    )


def flow_counts(replay: Replay) -> pd.DataFrame:
    """A row for each flow: the `count` of the times that it is really taken, and their `cases`.

    `unclear` counts the further times that an alignment takes it, in cases that deviate there.
    """
    table = totals(replay.passes, "flow", range(len(replay.graph.flows)))
    return table.assign(unclear=np.array(replay.loads) - table["count"])
