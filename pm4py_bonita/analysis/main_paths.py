"""A model cut down to its busiest flows."""

from __future__ import annotations

from collections.abc import Iterator, Set

from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.simplify import simplify
from pm4py_bonita.model.soundness import flaw

_SHARES = (0, 1 / 3, 2 / 3)  # of the flows that lie off the main path


def coarser_models(replay: Replay) -> Iterator[FlowGraph]:
    """The main path first. Each model is sound, and allows all that the one before it does.

    A model keeps whole runs, those first whose rarest flow is the busiest. The main path is the
    first of them that a case follows exactly.
    """
    graph, loads = replay.graph, replay.loads
    runs = sorted(replay.aligned.alignments, key=lambda run: -min(loads[f] for f in run.flows))
    kept = set(next((run for run in runs if not run.cost), runs[0]).flows)
    main, pending = len(kept), iter(runs)
    for share in _SHARES:
        while len(kept) < main + share * (len(graph.flows) - main) and (run := next(pending, None)):
            kept.update(run.flows)
        if len(kept) < len(graph.flows) and not flaw(smaller := _with_only(graph, kept)):
            yield simplify(smaller)


def _with_only(graph: FlowGraph, flows: Set[int]) -> FlowGraph:
    ends = [graph.flows[flow] for flow in sorted(flows)]
    index = {node: i for i, node in enumerate(sorted({node for pair in ends for node in pair}))}
    nodes = tuple(graph.nodes[node] for node in index)
    return FlowGraph(nodes, tuple((index[source], index[target]) for source, target in ends))
