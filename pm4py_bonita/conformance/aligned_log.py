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

    def fitnesses(self) -> list[float]:
        """For each trace, 1 - cost / worst cost. The worst drops it all and does a shortest run."""
        fitnesses = []
        for index, trace in enumerate(self.variants.traces):
            worst = len(trace) + (0 if index in self.variants.open else self.shortest_run)
            fitnesses.append(1 - self.alignments[index].cost / max(worst, 1))
        return fitnesses


def align_log(
    model: FlowGraph | Process,
    variants: Variants,
    advance: Advance = lambda traces: None,
) -> AlignedLog:
    """Align each trace optimally with a sound model, and an open one with a run's beginning."""
    process = Process(model, Core(model)) if isinstance(model, FlowGraph) else model
    assert process.core is not None
    language, alignments = Language(process.core.graph), []
    name_of = variants.activities.__getitem__
    traces = [tuple(map(name_of, trace)) for trace in variants.traces]
    finished = alignments_of(
        language, [(), *(t for i, t in enumerate(traces) if i not in variants.open)]
    )
    begun = alignments_of(
        Language(language.graph, is_open=True), [traces[i] for i in sorted(variants.open)]
    )
    shortest_run = next(finished).cost
    for index in range(len(traces)):
        alignment = next(begun if index in variants.open else finished)
        alignments.append(_as_drawn(alignment, process.core))
        advance(1)
    return AlignedLog(process, variants, tuple(alignments), shortest_run, language)


def _as_drawn(alignment: Alignment, core: Core) -> Alignment:
    """An alignment on the core, with the nodes and flows of the model in place of the core's."""
    if core.tasks is None or core.flows is None:
        return alignment
    moves = ((at, None if node is None else core.tasks[node]) for at, node in alignment.moves)
    flows = [flow for each in alignment.flows for flow in core.flows[each]]
    passed, cancelled = tuple(f for f in flows if f >= 0), tuple(~f for f in flows if f < 0)
    return Alignment(alignment.cost, tuple(moves), passed, cancelled)
