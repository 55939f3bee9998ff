"""A log aligned with a model: the one result from which every figure about the two is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pm4py_bonita.conformance.aligner import Aligner, Alignment
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.language import Language


@dataclass(frozen=True)
class AlignedLog:
    graph: FlowGraph
    variants: Variants
    alignments: tuple[Alignment, ...]  # one for each of `variants.traces`
    shortest_run: int  # the fewest tasks that a case can do, which fitness is measured against
    language: Language  # of the graph, with the states that aligning has found already

    def weighted(self) -> Iterator[tuple[Alignment, int]]:
        """Each alignment with its number of cases."""
        return zip(self.alignments, self.variants.counts, strict=True)


def align_log(
    graph: FlowGraph, variants: Variants, advance: Callable[[float], object] = lambda traces: None
) -> AlignedLog:
    """Align each trace optimally. The graph must be sound. `advance` is told of each trace done."""
    aligner, alignments = Aligner(graph), []
    for trace in variants.traces:
        alignments.append(aligner.align([variants.activities[code] for code in trace]))
        advance(1)
    return AlignedLog(graph, variants, tuple(alignments), aligner.align(()).cost, aligner.language)
