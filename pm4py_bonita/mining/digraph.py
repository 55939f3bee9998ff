"""Graph algorithms on plain sets of edges, for the miners' many small graphs. None recurses.

networkx has all three, but with building its graph it takes 4 to 15 times as long on random graphs
of 8 to 300 nodes. SciPy's strong components only catch up near 300 nodes. Importing either also
takes 0.15 s or more, which the miners do without.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from pm4py_bonita.mining.edges import Edge

Item = TypeVar("Item")
Neighbours = Mapping[int, set[int]]


def neighbours(edges: Iterable[Edge]) -> tuple[Neighbours, Neighbours]:
    """The successors and the predecessors of every node."""
    successors: Neighbours = defaultdict(set)
    predecessors: Neighbours = defaultdict(set)
    for source, target in edges:
        successors[source].add(target)
        predecessors[target].add(source)
    return successors, predecessors


def both_ways(pairs: Iterable[Edge]) -> Neighbours:
    """For every node, those that it makes a pair with."""
    return neighbours(edge for a, b in pairs for edge in ((a, b), (b, a)))[0]


def finishing_order(nodes: set[int], successors: Neighbours) -> list[int]:
    """`nodes` in depth-first postorder. Without cycles, that is a reversed topological order."""
    order, unseen = [], set(nodes)
    path = [(0, iter(sorted(nodes)))]  # a stand-in root that leads to every node
    while path:
        for node in path[-1][1]:
            if node in unseen:
                unseen.remove(node)
                path.append((node, iter(successors[node] & unseen)))
                break
        else:
            order.append(path.pop()[0])
    return order[:-1]


def cyclic_parts(
    nodes: set[int], successors: Neighbours, predecessors: Neighbours
) -> list[set[int]]:
    """The strongly connected components of two or more among `nodes` (Kosaraju's algorithm)."""
    parts, unseen = [], set(nodes)
    for root in reversed(finishing_order(nodes, successors)):
        if root in unseen:
            unseen.remove(root)
            part = [root]
            for node in part:
                fresh = predecessors[node] & unseen
                unseen -= fresh
                part += fresh
            if len(part) > 1:
                parts.append(set(part))
    return parts


def linked_groups(items: Iterable[Item], linked: Callable[[Item, Item], bool]) -> list[list[Item]]:
    """The connected components of a symmetric relation, in the order of their first items.

    >>> linked_groups([1, 2, 3, 4, 5], lambda a, b: abs(a - b) == 2)
    [[1, 3, 5], [2, 4]]
    """
    groups, rest = [], list(items)
    while rest:
        group, rest = rest[:1], rest[1:]
        for member in group:
            apart: list[Item] = []
            for other in rest:
                (group if linked(member, other) else apart).append(other)
            rest = apart
        groups.append(group)
    return groups
