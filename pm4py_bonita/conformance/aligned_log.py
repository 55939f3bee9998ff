"""A log aligned with a model: the one result from which every figure about the two is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pm4py_bonita.conformance.aligner import Alignment, alignments_of
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.language import Language
from pm4py_bonita.model.process import Core, Process

Advance = Callable[[float], object]  # is told of each trace that is done


@dataclass(frozen=True)
class AlignedLog:
    process: Process
    variants: Variants
    alignments: tuple[Alignment, ...]  # one for each of `variants.traces`
    shortest_run: int  # the fewest tasks that a case can do, which fitness is measured against
    language: Language  # of the core, with the states that aligning has found already

    @property
    def graph(self) -> FlowGraph:
        """What the alignments' nodes and flows are indexes into."""
        return self.process.graph

    def weighted(self) -> Iterator[tuple[Alignment, int]]:
        """Each alignment with its number of cases."""
        return zip(self.alignments, self.variants.counts, strict=True)


def align_log(
    model: FlowGraph | Process,
    variants: Variants,
    advance: Advance = lambda traces: None,
) -> AlignedLog:
    """Align each trace optimally. The model must be sound."""
    process = Process(model, Core(model)) if isinstance(model, FlowGraph) else model
    assert process.core is not None
    language, alignments = Language(process.core.graph), []
    name_of = variants.activities.__getitem__
    traces = [tuple(map(name_of, trace)) for trace in variants.traces]
    found = alignments_of(language, [(), *traces])
    shortest_run = next(found).cost
    for alignment in found:
        alignments.append(_as_drawn(alignment, process.core))
        advance(1)
    return AlignedLog(process, variants, tuple(alignments), shortest_run, language)


def _as_drawn(alignment: Alignment, core: Core) -> Alignment:
    if core.tasks is None or core.flows is None:
        return alignment
    moves = ((at, None if node is None else core.tasks[node]) for at, node in alignment.moves)
    flows = [flow for each in alignment.flows for flow in core.flows[each]]
    passed, cancelled = tuple(f for f in flows if f >= 0), tuple(~f for f in flows if f < 0)
    return Alignment(alignment.cost, tuple(moves), passed, cancelled)
