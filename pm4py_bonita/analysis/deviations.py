"""The kinds of deviation, ranked by the cases that have them."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.conformance.tables import summary_table
from pm4py_bonita.logs.keys import ACTIVITY

KIND = ["kind", ACTIVITY]


def deviations_by_kind(replay: Replay) -> pd.DataFrame:
    """A row for each variant and kind.

    `wholly` is true where the case lacks a missing activity altogether, or has an extra one at no
    place where the model expects it.
    """
    variants, rows = replay.aligned.variants, []
    for variant, deviations in enumerate(replay.deviations):
        counts = Counter(
            (each.kind, each.activity)
            for each in deviations
            if each.kind == "missing" or each.node is None
        )
        events = Counter(variants.activities[code] for code in variants.traces[variant])
        for (kind, activity), count in counts.items():
            wholly = events[activity] == (0 if kind == "missing" else count)
            rows.append((variant, variants.counts[variant], kind, activity, wholly))
    numbers = {"variant": int, "cases": int, "wholly": bool}
    return pd.DataFrame(rows, columns=["variant", "cases", *KIND, "wholly"]).astype(numbers)


def deviation_table(replay: Replay, by_kind: pd.DataFrame) -> pd.DataFrame:
    """`covered` counts the cases that have the deviation of this row or of one above it."""
    table = summary_table(replay.aligned, replay.deviations)
    ranked = by_kind.merge(table[KIND].reset_index(names="rank"))
    firsts = ranked.sort_values("rank").drop_duplicates("variant").groupby("rank")["cases"].sum()
    return table.assign(covered=firsts.reindex(table.index, fill_value=0).cumsum())
