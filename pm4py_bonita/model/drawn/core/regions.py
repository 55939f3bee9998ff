"""Find the single-entry, single-exit regions of an outline, which can be translated alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from pm4py_bonita.model.drawn.semantics.outline import Outline
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.reachability import breadth_first


@dataclass(frozen=True)
class Region:
    """`entry` and `exit` are flows. Where they are the same, there are no nodes."""

    entry: int
    exit: int
    nodes: frozenset[int]


def region_between(graph: FlowGraph, entry: int, exit_: int) -> Region:
    def targets(flows: Iterable[int]) -> list[int]:
        return [graph.flows[flow][1] for flow in flows if flow != exit_]

    nodes = breadth_first(targets([entry]), lambda node: targets(graph.flows_out[node]))
    return Region(entry, exit_, frozenset(nodes))


def blocks_of(outline: Outline) -> dict[int, Region]:
    """By entry, each smallest region that has a fork and cancels nothing outside itself."""
    series = defaultdict(list)
    for flow, cycles in cycles_through(outline.graph).items():
        series[cycles].append(flow)
    found = {}
    for flows in series.values():
        for entry, exit_ in pairwise(flows):
            region = region_between(outline.graph, entry, exit_)
            if any(map(outline.forks, region.nodes)) and is_closed(outline, region):
                found[entry] = region
    return found


def is_closed(outline: Outline, region: Region) -> bool:
    """Whether its nodes cancel, and depend on, only one another."""
    others = outline.interfering
    return all(others[node] <= region.nodes for node in others.keys() & region.nodes)


def cycles_through(graph: FlowGraph) -> dict[int, int]:
    """For each flow, from the start outward, the cycles of a basis (as bits) that it lies on.

    Directions are ignored, and the end is tied to the start. Two flows on the same cycles cut the
    graph in two, so they bound a region (Johnson, Pearson and Pingali's cycle equivalence).
    """
    network = nx.MultiDiGraph((*ends, flow, {}) for flow, ends in enumerate(graph.flows))
    cycles, closing, tree = {}, [0] * len(graph.nodes), {graph.start: -1}
    closing[graph.start] = closing[graph.end] = bit = 1
    for source, target, flow in nx.edge_bfs(network, graph.start):
        cycles[flow] = 0
        if tree.setdefault(target, flow) != flow:
            cycles[flow] = bit = bit << 1
            closing[source] ^= bit
            closing[target] ^= bit
    for node, flow in reversed(list(tree.items())[1:]):
        cycles[flow] = closing[node]
        closing[graph.flows[flow][0]] ^= closing[node]
    return cycles
