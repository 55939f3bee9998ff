"""A graph of choices as a set of edges. The search makes and walks thousands of them."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Ints
from pm4py_bonita.mining.edges import END, START, Edge

Edges = frozenset[Edge]


@lru_cache(maxsize=64)
def symbols_of(edges: Edges) -> frozenset[int]:
    return frozenset([target for _, target in edges]) - {END}


@lru_cache(maxsize=1)
def rows_of(edges: Edges) -> Ints:
    """A row for each edge, with symbols counted from `END`, so that they can index an array."""
    return np.fromiter(chain.from_iterable(edges), np.int64, 2 * len(edges)).reshape(-1, 2) - END


def trimmed(edges: Edges) -> Edges:
    """Only the edges that lie on a path from start to end.

    >>> sorted(trimmed(frozenset({(START, 0), (0, END), (0, 1), (2, 0)})))
    [(-1, 0), (0, -2)]
    """
    rows = rows_of(edges)
    sides = _sides_reached(rows)
    if sides.sum() == 2 * len(edges):
        return edges
    return edges.difference(map(tuple, (rows[sides < 2] + END).tolist()))


@compiled
def symbol_bound(rows: Ints) -> int:
    """One more than the largest symbol of the rows."""
    bound = START - END + 1
    for row in range(len(rows)):
        bound = max(bound, rows[row, 0] + 1, rows[row, 1] + 1)
    return bound


@compiled
def _sides_reached(rows: Ints) -> Ints:
    """For each edge, 1 if the start leads to it, plus 1 if it leads to the end."""
    sides, size = np.zeros(len(rows), np.int64), symbol_bound(rows)
    sibling, queue = np.zeros(len(rows), np.int64), np.zeros(len(rows) + 1, np.int64)
    for near in range(2):
        # The edges at a symbol form a chain, from `first` through `sibling`. Links count from 1.
        first = np.zeros(size, np.int64)
        for row in range(len(rows)):
            sibling[row], first[rows[row, near]] = first[rows[row, near]], row + 1
        queue[0], queued = (END if near else START) - END, 1
        while queued:
            queued -= 1
            link, first[queue[queued]] = first[queue[queued]], 0
            while link:
                sides[link - 1] += 1
                queue[queued] = rows[link - 1, 1 - near]
                link, queued = sibling[link - 1], queued + 1
    return sides
