"""Step 4: the parallel and exclusive relations among the neighbours of a node, merged."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Set

from pm4py_bonita.mining.digraph import linked_groups, neighbours
from pm4py_bonita.mining.edges import Edge, Pair

Concurrent = Callable[[int, int], bool]
ParallelGroups = list[list[int]]  # groups that run side by side; a lone symbol is one group of one


class NotNestable(Exception):
    """No nesting of gateways gives the relation, as where a || b, b || c and c || d are all."""


def branching_parallel(edges: Set[Edge], pairs: Iterable[Pair]) -> list[Pair]:
    """The concurrent pairs that share a predecessor: a parallel split can stand before them."""
    _, predecessors = neighbours(edges)
    return [(a, b) for a, b in pairs if not predecessors[a].isdisjoint(predecessors[b])]


def merge_exclusive(symbols: list[int], concurrent: Concurrent) -> list[list[int]]:
    """The groups of which a case takes one: nothing in a group is concurrent with another group."""
    return linked_groups(symbols, concurrent)


def merge_parallel(symbols: list[int], concurrent: Concurrent) -> ParallelGroups:
    """The groups of which a case takes all: all of a group is concurrent with all other groups."""
    return linked_groups(symbols, lambda a, b: not concurrent(a, b))


def alternatives(symbols: list[int], concurrent: Concurrent) -> list[ParallelGroups]:
    """One level of nesting: a choice among alternatives, each made of parallel branches.

    >>> alternatives([1, 2, 3], lambda a, b: {a, b} == {2, 3})
    [[[1]], [[2], [3]]]
    """
    found = []
    for group in merge_exclusive(symbols, concurrent):
        branches = merge_parallel(group, concurrent) if len(group) > 1 else [group]
        if len(branches) == 1 < len(group):
            raise NotNestable
        found.append(branches)
    return found
