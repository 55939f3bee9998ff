"""The result of a check as tables: its cases, its deviations, and their kinds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import Deviation, Finding
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP
from pm4py_bonita.logs.timeline import Timeline

Findings = Sequence[Counter[Finding]]  # by variant


def cases_table(aligned: AlignedLog, found: Findings, timeline: Timeline) -> pd.DataFrame:
    costs = np.array([alignment.cost for alignment in aligned.alignments])
    by_variant = pd.DataFrame(
        {
            "fits": costs == 0,
            "deviations": costs,
            "fitness": aligned.fitnesses(),
            "details": list(map(_details, found)),
            "open": [index in aligned.variants.open for index in range(len(costs))],
        }
    )
    table = by_variant.iloc[timeline.variant_of_case].reset_index(drop=True)
    table.insert(0, CASE_ID, timeline.case_keys)
    return table


def _details(findings: Counter[Finding]) -> str:
    """
    >>> _details(Counter({Finding("missing", "Pay"): 1, Finding("extra", "Call"): 2}))
    'missing: Pay; extra: Call (2 times)'
    """
    return "; ".join(
        f"{each.kind}: {each.subject}" + (f" ({times:,} times)" if times > 1 else "")
        for each, times in findings.items()
    )


def deviations_table(
    aligned: AlignedLog, found: Sequence[Sequence[Deviation]], timeline: Timeline
) -> pd.DataFrame:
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
    by_variant["other"] = pd.Series([d.other for own in found for d in own], dtype=object)
    by_variant["description"] = pd.Series([d.description for own in found for d in own], dtype=str)

    # Each case takes the rows of its variant.
    lengths = np.array([len(deviations) for deviations in found])
    of_case = lengths[timeline.variant_of_case]
    case = np.repeat(np.arange(len(of_case)), of_case)
    shift = (lengths.cumsum() - lengths)[timeline.variant_of_case] - (of_case.cumsum() - of_case)
    table = by_variant.take(np.arange(len(case)) + shift[case]).reset_index(drop=True)
    table.insert(0, CASE_ID, timeline.case_keys[case])

    logged = np.flatnonzero(table["logged"])
    times = timeline.times_of((timeline.offsets[case] + table["position"].to_numpy())[logged])
    moments: Any = pd.NaT if times is None else times.set_axis(logged).reindex(table.index)
    table.insert(list(table.columns).index("other"), TIMESTAMP, moments)
    table["position"] += 1
    return table


def ranked(aligned: AlignedLog, found: Findings) -> dict[Finding, tuple[int, int]]:
    """The cases that have each finding, and the times. The commonest comes first."""
    cases, times = Counter[Finding](), Counter[Finding]()
    for findings, count in zip(found, aligned.variants.counts, strict=True):
        for each, occurrences in findings.items():
            cases[each] += count
            times[each] += count * occurrences
    order = sorted(cases, key=lambda each: (-cases[each], -times[each], each.kind, each.subject))
    return {each: (cases[each], times[each]) for each in order}


def summary_table(aligned: AlignedLog, found: Findings) -> pd.DataFrame:
    counts = ranked(aligned, found)
    rows = [
        (each.kind, each.activity, cases, cases / aligned.variants.cases, times)
        for each, (cases, times) in counts.items()
    ]
    columns = {"kind": str, ACTIVITY: str, "cases": int, "share": float, "times": int}
    table = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    return table.assign(
        before=pd.Series([each.before for each in counts], dtype=object),
        allowed_elsewhere=pd.Series([each.is_allowed_elsewhere for each in counts], dtype=bool),
    )
