"""Where the cases of a log depart from a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.logs.timeline import Timeline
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


def deviations_of(aligned: AlignedLog, timeline: Timeline) -> tuple[Counter[Step], list[Deviant]]:
    """The number of cases that have each deviation, and the most common deviating traces."""
    graph, variants, alignments = aligned.graph, aligned.variants, aligned.alignments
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
    return deviations, deviants


def _steps(graph: FlowGraph, trace: Sequence[str], alignment: Alignment) -> tuple[Step, ...]:
    steps: list[Step] = []
    for event, node in alignment.moves:
        if event is not None:
            steps.append(("extra" if node is None else "fits", trace[event]))
        elif node is not None:
            steps.append(("skipped", graph.nodes[node].label))
    return tuple(steps)
