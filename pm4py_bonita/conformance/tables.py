"""The result of a check as tables: its cases, its deviations, and their kinds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import Deviation
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP
from pm4py_bonita.logs.timeline import Timeline

ByVariant = Sequence[Sequence[Deviation]]


def cases_table(aligned: AlignedLog, found: ByVariant, timeline: Timeline) -> pd.DataFrame:
    costs = np.array([alignment.cost for alignment in aligned.alignments])
    worst = np.array([len(trace) for trace in aligned.variants.traces]) + aligned.shortest_run
    by_variant = pd.DataFrame(
        {
            "fits": costs == 0,
            "deviations": costs,
            "fitness": 1 - costs / np.maximum(worst, 1),
            "details": [_details(deviations) for deviations in found],
        }
    )
    table = by_variant.iloc[timeline.variant_of_case].reset_index(drop=True)
    table.insert(0, CASE_ID, timeline.case_keys)
    return table


def _details(deviations: Sequence[Deviation]) -> str:
    """
    >>> _details([Deviation("missing", "Pay", 1, 0), *[Deviation("extra", "Call", 2, None)] * 2])
    'missing: Pay; extra: Call (2 times)'
    """
    times = _occurrences(deviations)
    return "; ".join(
        f"{kind}: {activity}" + (f" ({n:,} times)" if n > 1 else "")
        for (kind, activity), n in times.items()
    )


def _occurrences(deviations: Sequence[Deviation]) -> Counter[tuple[str, str]]:
    """An event out of order is one occurrence, though it costs two."""
    return Counter(d[:2] for d in deviations if d.kind != "out of order" or d.node is None)


def deviations_table(aligned: AlignedLog, found: ByVariant, timeline: Timeline) -> pd.DataFrame:
    names, traces = aligned.variants.activities, aligned.variants.traces
    rows = [
        (d.activity, d.kind, d.node is None, d.position, d.position and trace[d.position - 1])
        for trace, deviations in zip(traces, found, strict=True)
        for d in deviations
    ]
    columns = {ACTIVITY: str, "kind": str, "logged": bool, "position": int, "after": int}
    by_variant = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    before = pd.Series(names, dtype=str).reindex(by_variant["after"]).reset_index(drop=True)
    by_variant["after"] = before.where(by_variant["position"] > 0)

    # Each case takes the rows of its variant.
    lengths = np.array([len(deviations) for deviations in found])
    of_case = lengths[timeline.variant_of_case]
    case = np.repeat(np.arange(len(of_case)), of_case)
    shift = (lengths.cumsum() - lengths)[timeline.variant_of_case] - (of_case.cumsum() - of_case)
    table = by_variant.take(np.arange(len(case)) + shift[case]).reset_index(drop=True)
    table.insert(0, CASE_ID, timeline.case_keys[case])

    logged = np.flatnonzero(table["logged"])
    times = timeline.times_of((timeline.offsets[case] + table["position"].to_numpy())[logged])
    table[TIMESTAMP] = pd.NaT if times is None else times.set_axis(logged).reindex(table.index)
    table["position"] += 1
    return table


def summary_table(aligned: AlignedLog, found: ByVariant) -> pd.DataFrame:
    cases, times = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for deviations, count in zip(found, aligned.variants.counts, strict=True):
        for key, occurrences in _occurrences(deviations).items():
            cases[key] += count
            times[key] += count * occurrences
    rows = [
        (*key, cases[key], cases[key] / aligned.variants.cases, times[key])
        for key in sorted(cases, key=lambda key: (-cases[key], -times[key], key))
    ]
    columns = {"kind": str, ACTIVITY: str, "cases": int, "share": float, "times": int}
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
