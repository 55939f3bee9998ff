"""How often a log uses each task and flow of a model."""

from __future__ import annotations

from dataclasses import dataclass

from pm4py_bonita.conformance.aligned_log import AlignedLog


@dataclass(frozen=True)
class Counts:
    """A task's flows count both the times that it was `done` and that it was `skipped`."""

    cases: int
    flows: tuple[int, ...]
    done: tuple[int, ...]  # for each node, the events that were matched with it
    skipped: tuple[int, ...]  # for each node, how often a case lacks it where the model needs it


def counts_of(aligned: AlignedLog) -> Counts:
    graph = aligned.graph
    flows, done, skipped = [0] * len(graph.flows), [0] * len(graph.nodes), [0] * len(graph.nodes)
    for alignment, cases in aligned.weighted():
        for flow in alignment.flows:
            flows[flow] += cases
        for event, node in alignment.moves:
            if node is not None:
                (skipped if event is None else done)[node] += cases
    return Counts(aligned.variants.cases, tuple(flows), tuple(done), tuple(skipped))
