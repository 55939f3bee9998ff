"""Fitness, precision and generalization, measured on the alignments of a log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, nan, sqrt
from operator import mul

from pm4py_bonita.conformance.aligned_log import Advance, AlignedLog
from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.language import START
from pm4py_bonita.model.silent_steps import kept_transitions


@dataclass(frozen=True)
class Accuracy:
    """The measures that need a log. Each is NaN where it could not be taken."""

    fitness: float = nan
    fitting_cases: float = nan
    precision: float = nan
    generalization: float = nan

    @property
    def f_score(self) -> float:
        total = self.fitness + self.precision
        return 2 * self.fitness * self.precision / total if total else 0.0


def by_alignments(aligned: AlignedLog, advance: Advance) -> Accuracy:
    variants, weighted = aligned.variants, list(aligned.weighted())
    misfit = fsum(
        n * (1 - each) for each, n in zip(aligned.fitnesses(), variants.counts, strict=True)
    )
    return Accuracy(
        fitness=1 - misfit / variants.cases,
        fitting_cases=sum(n for alignment, n in weighted if not alignment.cost) / variants.cases,
        precision=_precision(aligned, advance),
        generalization=_generalization(aligned.graph, weighted),
    )


def _precision(aligned: AlignedLog, advance: Advance) -> float:
    """Escaping-edges precision: the share of the allowed moves that the aligned runs take.

    It is measured on the prefix tree of the runs. A prefix weighs as much as the cases that pass
    it, and to end the case is a move too.
    """
    language, labels = aligned.language, [node.label for node in aligned.graph.nodes]
    parents, visits, choices = [0], [0], [language.choices(START)]  # by prefix
    children: dict[tuple[int, str], int] = {}
    ends = set()
    for index, (alignment, cases) in enumerate(aligned.weighted()):
        if language.is_overgrown:
            language = language.anew()
        state, prefix = START, 0
        for label in [labels[node] for _, node in alignment.moves if node is not None]:
            following = language.after(state, label)
            assert following is not None  # an alignment holds a run of the model
            state, earlier = following, prefix
            prefix = children.setdefault((earlier, label), len(visits))
            if prefix == len(visits):
                parents.append(earlier)
                visits.append(0)
                choices.append(language.choices(state))
        visits[prefix] += cases
        if index not in aligned.variants.open:
            ends.add(prefix)
        advance(1)
    for prefix in range(len(visits) - 1, 0, -1):
        visits[parents[prefix]] += visits[prefix]
    allowed: int = sum(map(mul, visits, choices))
    return sum(map(visits.__getitem__, [*parents[1:], *ends])) / allowed


def _generalization(graph: FlowGraph, weighted: Sequence[tuple[Alignment, int]]) -> float:
    """One less the mean, over the transitions of the Petri net, of 1 / sqrt(times fired)."""
    passed = [0] * len(graph.flows)
    for alignment, cases in weighted:
        for flow in alignment.flows:
            passed[flow] += cases
    fired = Counter[int]()
    for flow, (source, _) in enumerate(graph.flows):
        is_parallel = graph.nodes[source].kind is Kind.PARALLEL
        fired[source] = passed[flow] + (0 if is_parallel else fired[source])
    fired[graph.end] = fired[graph.start]
    nodes, flows = kept_transitions(graph)
    uses = [fired[node] for node in nodes] + [passed[flow] for flow in flows]
    return 1 - fsum(1 / sqrt(max(1, times)) for times in uses) / len(uses)
