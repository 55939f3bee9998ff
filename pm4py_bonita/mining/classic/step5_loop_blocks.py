"""Step 5: looping edges merged, by sources and then by targets, into blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Set
from dataclasses import dataclass

from pm4py_bonita.mining.digraph import Neighbours, both_ways, linked_groups, neighbours
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.model.reachability import reachable

Group = frozenset[int]
Loop = tuple[Group, Group]  # sources and targets


@dataclass(frozen=True)
class CodedBlock:
    """A repeated part of the process: after `sources`, the case may go back to `targets`."""

    sources: Group
    targets: Group
    body: Group  # all that lies between the targets and the sources, both included


def loop_blocks(
    edges: Set[Edge], looping: Set[Edge], parallel: Set[tuple[int, int]]
) -> tuple[CodedBlock, ...]:
    """The merged loops, each with the activities that it repeats."""
    acyclic = edges - looping
    successors, predecessors = neighbours(acyclic)
    blocks = []
    for sources, targets in merged_loops(acyclic, looping, parallel):
        between = reachable(targets, successors) & reachable(sources, predecessors)
        blocks.append(CodedBlock(sources, targets, sources | targets | between))
    return tuple(blocks)


def merged_loops(
    acyclic: Set[Edge], looping: Set[Edge], parallel: Set[tuple[int, int]]
) -> list[Loop]:
    """The sources and the targets of each block, in a fixed order."""
    successors, predecessors = neighbours(acyclic)
    partners = both_ways(parallel)
    loops = merge_by_sources(looping, successors, partners)
    loops = merge_by_targets(loops, predecessors, partners)
    return sorted(loops, key=lambda loop: (sorted(loop[0]), sorted(loop[1])))


def merge_by_sources(
    looping: Set[Edge], successors: Neighbours, partners: Neighbours
) -> list[Loop]:
    """Gather the targets of one source that are parallel, or have the same successors."""
    return [
        (frozenset([source]), targets)
        for source, back in neighbours(looping)[0].items()
        for targets in _side_by_side(back, successors, partners)
    ]


def merge_by_targets(
    loops: list[Loop], predecessors: Neighbours, partners: Neighbours
) -> list[Loop]:
    """Gather the sources of the same targets that are parallel, or have the same predecessors."""
    sources_of: dict[Group, set[int]] = defaultdict(set)
    for sources, targets in loops:
        sources_of[targets] |= sources
    return [
        (sources, targets)
        for targets, returning in sources_of.items()
        for sources in _side_by_side(returning, predecessors, partners)
    ]


def _side_by_side(nodes: set[int], beyond: Neighbours, partners: Neighbours) -> list[Group]:
    groups = linked_groups(nodes, lambda a, b: b in partners[a] or beyond[a] == beyond[b])
    return [frozenset(group) for group in groups]
