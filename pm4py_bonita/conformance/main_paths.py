"""Simplifies a model to its busiest flows, for the report's slider on a classic model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Set

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.simplify import simplify
from pm4py_bonita.model.soundness import flaw

_SHARES = (0, 0.45, 0.8)  # of the fitting cases that the main path lacks


def growing_paths(
    runs: Counter[frozenset[int]], needed: frozenset[int] = frozenset()
) -> Iterator[tuple[frozenset[int], int]]:
    """Growing sets of flows, each with the number of cases whose runs need more than it has.

    The first is `needed`, or else the commonest run. Each step adds the flows that gain the most
    cases for each flow added.
    """
    kept = needed or max(runs, key=runs.__getitem__, default=needed)
    lacking = _without(runs, kept)
    while kept:
        yield kept, lacking.total()
        if not lacking:
            return
        added = max(lacking, key=lambda flows: lacking[flows] / len(flows))
        kept, lacking = kept | added, _without(lacking, added)


def coarser_models(aligned: AlignedLog) -> Iterator[FlowGraph]:
    """The main path first. Each model is sound, and allows all that the one before it does."""
    graph, runs = aligned.graph, Counter[frozenset[int]]()
    for index, (run, cases) in enumerate(aligned.weighted()):
        if not run.cost and index not in aligned.variants.open:
            runs[frozenset(run.flows)] += cases
    paths = list(growing_paths(runs)) or [(frozenset(aligned.alignments[0].flows), 0)]
    for share in _SHARES:
        kept = next(flows for flows, lacking in paths if lacking <= (1 - share) * paths[0][1])
        if len(kept) < len(graph.flows) and not flaw(smaller := _with_only(graph, kept)):
            yield simplify(smaller)


def _without(runs: Counter[frozenset[int]], flows: Set[int]) -> Counter[frozenset[int]]:
    """The cases by the flows that they still lack."""
    lacking = Counter[frozenset[int]]()
    for run, cases in runs.items():
        if rest := run - flows:
            lacking[rest] += cases
    return lacking


def _with_only(graph: FlowGraph, flows: Set[int]) -> FlowGraph:
    ends = [graph.flows[flow] for flow in sorted(flows)]
    return graph.rewired(sorted({node for pair in ends for node in pair}), ends)
