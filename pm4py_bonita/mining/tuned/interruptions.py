"""Rare activities that break into a case anywhere, after which it goes on as if nothing happened.

As a task, such an activity would lead from each of its places to all the others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import numpy as np

from pm4py_bonita.logs.packed import Packed, grouped
from pm4py_bonita.mining.edges import END, START, Edge
from pm4py_bonita.mining.tuned.steps import Counts, steps_of

_GOES_ON = 0.7  # of its occurrences lie within a usual step
_USUAL_CROSSINGS = 0.8  # for an optional step with one place, they are as usual as its own steps


def without_interruptions(log: Packed, required: frozenset[int]) -> Packed:
    follows = steps_of(log, np.arange(len(log))).counts()
    found = [a for a, own in _gaps(log, required).items() if _interrupts(own, follows)]
    kept = ~np.isin(log.events, found)
    return grouped(log.events[kept], np.bincount(log.owners[kept], minlength=len(log)), log.weights)


def _gaps(log: Packed, required: frozenset[int]) -> Mapping[int, Counts]:
    """For each rare activity, how often it stands between which two others."""
    at = np.flatnonzero(~np.isin(log.events, sorted(required)))
    owners, padded = log.owners[at], np.append(log.events, END)
    before = np.where(at > log.bounds[owners], padded[at - 1], START)
    after = np.where(at + 1 < log.bounds[owners + 1], padded[at + 1], END)
    gaps: dict[int, dict[Edge, float]] = defaultdict(lambda: defaultdict(float))
    columns = (log.events[at], before, after, log.weights[owners])
    for activity, a, b, weight in zip(*(column.tolist() for column in columns), strict=True):
        gaps[activity][a, b] += weight
    return gaps


def _interrupts(gaps: Counts, follows: Counts) -> bool:
    """The steps that it breaks into are usual, but many from one of its places to another not."""
    total = sum(gaps.values())

    def is_usual(step: Edge) -> bool:
        return follows.get(step, 0) >= total

    goes_on = sum(n for step, n in gaps.items() if is_usual(step)) / total
    if goes_on < _GOES_ON:
        return False
    into: dict[int, float] = defaultdict(float)
    out: dict[int, float] = defaultdict(float)
    for (a, b), n in gaps.items():
        into[a] += n / total
        out[b] += n / total
    crossings = sum(into[a] * out[b] for a, b in filter(is_usual, product(into, out)))
    return crossings <= _USUAL_CROSSINGS * goes_on
