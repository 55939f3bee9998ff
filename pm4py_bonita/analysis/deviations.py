"""Ranks the deviations of a check by the number of cases that have them."""

from __future__ import annotations

import pandas as pd

from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.conformance.tables import ranked, summary_table


def variants_by_finding(replay: Replay) -> pd.DataFrame:
    """A row for each `variant` and each finding that it has, by the `rank` of that."""
    rank = {each: place for place, each in enumerate(ranked(replay.aligned, replay.findings))}
    counts = replay.aligned.variants.counts
    rows = [(v, counts[v], rank[each]) for v, own in enumerate(replay.findings) for each in own]
    return pd.DataFrame(rows, columns=["variant", "cases", "rank"]).astype(int)


def deviation_table(replay: Replay, by_finding: pd.DataFrame) -> pd.DataFrame:
    """`covered` counts the cases that have the finding of this row or of one above it."""
    table = summary_table(replay.aligned, replay.findings)
    firsts = (
        by_finding.sort_values("rank").drop_duplicates("variant").groupby("rank")["cases"].sum()
    )
    table.insert(5, "covered", firsts.reindex(table.index, fill_value=0).cumsum())
    return table
