"""Everything that the report says about a log and its model, before it is put into words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pm4py_bonita.analysis.rework import Rework, loops_of, rework_of
from pm4py_bonita.analysis.usage import Counts, Times, count_use, time_use
from pm4py_bonita.conformance.aligner import Alignment, align
from pm4py_bonita.conformance.measures import Evaluation, measure
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph

# An extra event is one that the model does not expect there; a skipped task has no event.
Verdict = Literal["fits", "extra", "skipped"]
Step = tuple[Verdict, str]

_DEVIANTS, _EXAMPLES = 8, 3


@dataclass(frozen=True)
class Deviant:
    """The cases that follow one trace which the model does not allow."""

    cases: int
    examples: tuple[str, ...]
    steps: tuple[Step, ...]
    flows: tuple[int, ...]  # of the nearest run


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


def findings_of(graph: FlowGraph, timeline: Timeline, reasons: Reasons) -> Findings:
    variants = timeline.variants
    alignments = align(graph, variants)
    counts = count_use(graph, variants, alignments)
    deviations: Counter[Step] = Counter()
    deviants: list[Deviant] = []
    # Of equally common traces, those nearest to the model are the easiest to learn from.
    for variant in sorted(
        (variant for variant, alignment in enumerate(alignments) if alignment.cost),
        key=lambda variant: (-variants.counts[variant], alignments[variant].cost),
    ):
        cases, alignment = variants.counts[variant], alignments[variant]
        steps = _steps(graph, [variants.activities[a] for a in variants.traces[variant]], alignment)
        deviations.update({step: cases for step in steps if step[0] != "fits"})
        if len(deviants) < _DEVIANTS:
            ids = (
                timeline.case_ids[i] for i in np.flatnonzero(timeline.variant_of_case == variant)
            )
            deviants.append(Deviant(cases, tuple(sorted(ids)[:_EXAMPLES]), steps, alignment.flows))
    period, case_seconds = _extent_in_time(timeline)
    return Findings(
        graph,
        variants,
        reasons,
        measure(graph, variants, alignments),
        counts,
        time_use(graph, timeline, alignments),
        period,
        case_seconds,
        rework_of(graph, loops_of(graph, counts.flows), timeline, alignments),
        deviations,
        deviants,
    )


def _steps(graph: FlowGraph, trace: Sequence[str], alignment: Alignment) -> tuple[Step, ...]:
    steps: list[Step] = []
    for event, node in alignment.moves:
        if event is not None:
            steps.append(("extra" if node is None else "fits", trace[event]))
        elif node is not None:
            steps.append(("skipped", graph.nodes[node].label))
    return tuple(steps)


def _extent_in_time(timeline: Timeline) -> tuple[tuple[float, float] | None, np.ndarray | None]:
    """When the log begins and ends, and how long each case with any event lasts."""
    completed = timeline.completed
    if completed is None or not len(completed):
        return None, None
    started = completed if timeline.started is None else timeline.started
    firsts = timeline.offsets[:-1][np.diff(timeline.offsets) > 0]
    begins, ends = np.minimum.reduceat(started, firsts), np.maximum.reduceat(completed, firsts)
    return (float(begins.min()), float(ends.max())), ends - begins
