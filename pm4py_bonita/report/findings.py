"""Everything that the report says about a log and its model, before it is put into words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.analysis.counts import Counts
from pm4py_bonita.analysis.deviations import Deviant, Step, deviations_of
from pm4py_bonita.analysis.rework import Rework, loops_of, rework_of
from pm4py_bonita.analysis.times import Times, extent_in_time, times_of
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.measures import Evaluation, measure
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph


@dataclass(frozen=True)
class Findings:
    graph: FlowGraph
    variants: Variants
    reasons: Reasons
    evaluation: Evaluation
    counts: Counts
    times: Times | None
    period: tuple[float, float] | None
    case_seconds: np.ndarray | None
    rework: Sequence[Rework]
    deviations: Counter[Step]  # the cases that have each
    deviants: Sequence[Deviant]  # the most common


def findings_of(
    aligned: AlignedLog, counts: Counts, timeline: Timeline, reasons: Reasons
) -> Findings:
    return Findings(
        aligned.graph,
        aligned.variants,
        reasons,
        measure(aligned),
        counts,
        times_of(aligned, timeline),
        *extent_in_time(timeline),
        rework_of(aligned, loops_of(aligned.graph, counts.flows), timeline),
        *deviations_of(aligned, timeline),
    )
