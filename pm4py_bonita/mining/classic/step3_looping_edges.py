"""Step 3: the looping edges. Without them the graph is acyclic."""

from __future__ import annotations

from collections.abc import Set

from pm4py_bonita.mining.digraph import cyclic_parts, neighbours
from pm4py_bonita.mining.edges import Edge


def looping_edges(edges: Set[Edge], parallel: Set[tuple[int, int]]) -> frozenset[Edge]:
    """The edges that go back to a place where their cycle is entered.

    An edge between two parallel activities is one of them: it can only lead to the next round.
    Every node that the start reaches, it still reaches without the looping edges.

    >>> sorted(looping_edges({(-1, 0), (0, 1), (1, 2), (2, 0), (2, -2)}, set()))
    [(2, 0)]
    """
    looping = {(a, b) for a, b in edges if a == b or (a, b) in parallel or (b, a) in parallel}
    successors, predecessors = neighbours(edges - looping)
    pending = [set(successors)]
    while pending:
        for part in cyclic_parts(pending.pop(), successors, predecessors):
            entries = {node for node in part if not predecessors[node] <= part} or {min(part)}
            looping.update(
                (node, entry) for entry in entries for node in predecessors[entry] & part
            )
            pending.append(part - entries)  # the loops inside this one
    return frozenset(looping)
