"""The steps of one level's log, counted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.logs.packed import Flags, Ints, Packed
from pm4py_bonita.mining.edges import END, START, Edge
from pm4py_bonita.mining.tuned.edges import Edges

Counts = Mapping[Edge, float]

_TABLE_PER_STEP = 4


@dataclass(frozen=True)
class Steps:
    """Each step of each trace of a level, those from the start and to the end included."""

    log: Packed
    origins: Ints  # for each trace, the trace of the whole log that it is part of
    edges: list[Edge]  # the distinct steps
    codes: Ints  # for each step, its index in `edges`
    owners: Ints  # for each step, its trace

    def counts(self, among: Flags | None = None) -> dict[Edge, float]:
        """How often each edge occurs, in all traces of the whole log or in some."""
        weights = self.log.weights if among is None else self.log.weights * among[self.origins]
        totals = np.bincount(self.codes, weights[self.owners], len(self.edges))
        return {edge: n for edge, n in zip(self.edges, totals.tolist(), strict=True) if n}

    def straying(self, allowed: Edges) -> Ints:
        """The traces of the whole log that take a step outside `allowed`."""
        outside = np.array([edge not in allowed for edge in self.edges], np.bool_)
        return self.origins[self.owners[outside[self.codes]]]


def steps_of(log: Packed, origins: Ints) -> Steps:
    sources = np.insert(log.events, log.bounds[:-1], START)
    edges, codes = coded_edges(sources, np.insert(log.events, log.bounds[1:], END))
    return Steps(log, origins, edges, codes, np.repeat(np.arange(len(log)), log.lengths + 1))


def coded_edges(sources: Ints, targets: Ints) -> tuple[list[Edge], Ints]:
    """The distinct edges in order, and the index of each step among them."""
    base = int(targets.max(initial=0)) - END + 1
    steps = (sources - END) * base + targets - END
    if base * base > _TABLE_PER_STEP * len(steps):
        keys, codes = np.unique(steps, return_inverse=True)
    else:  # a table of all possible steps is quicker than sorting
        occurs = np.bincount(steps) > 0
        keys, codes = np.flatnonzero(occurs), (occurs.cumsum() - 1)[steps]
    return [(key // base + END, key % base + END) for key in keys.tolist()], codes


def visits(counts: Counts) -> dict[int, float]:
    """How often each symbol occurs, the start and the end included."""
    totals: dict[int, float] = defaultdict(float)
    for (source, target), count in counts.items():
        totals[source] += count
        if target == END:
            totals[END] += count
    return totals
