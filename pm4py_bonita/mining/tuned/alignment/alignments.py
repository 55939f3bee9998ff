"""Align a log with a structure. After a change, only the traces that it touches are redone."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pm4py_bonita.logs.packed import Flags, Floats, Packed
from pm4py_bonita.mining.tuned.alignment.beam import best_paths
from pm4py_bonita.mining.tuned.alignment.routes import routes_of
from pm4py_bonita.mining.tuned.alignment.steps import EXTRA, Alignments, with_paths
from pm4py_bonita.mining.tuned.alignment.tables import Tables
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class DeviationBits:
    gap: float  # a task is missing
    longer_gap: float  # and the next one too
    extra: float
    swap: float  # two events are in each other's place


def unaligned(log: Packed) -> Alignments:
    return Alignments(np.empty((0, 3), np.int64), np.zeros(len(log) + 1, np.int64))


def aligned(
    log: Packed,
    tables: Tables,
    flow_bits: Floats,
    prices: DeviationBits,
    earlier: Alignments,
    anew: Flags,
    strict: Flags,
) -> Alignments:
    """Align the traces marked in `anew`. The others keep their steps.

    A `strict` trace deviates only if it must. Any other does wherever that is cheaper.
    """
    # Most traces fit, and that is quick to find while no step costs as much as a deviation.
    dearest = np.where(strict, np.inf, min(prices.gap, prices.swap))
    for own in (DeviationBits(np.inf, np.inf, np.inf, np.inf), prices):
        if anew.any():
            routes = routes_of(tables, flow_bits, own.gap, own.longer_gap)
            limits = np.where(anew, dearest, 0)
            paths = best_paths(log, tables, routes.bits, own.extra, own.swap, limits)
            if paths.found.any():
                earlier = with_paths(earlier, log, tables, routes.via, paths)
            anew, dearest = anew & ~paths.found, np.full(len(log), np.inf)
            del routes  # before the next are made: with thousands of tasks they are large
    assert not anew.any()  # with deviations there is always a path
    return earlier


def flows_to_fit(log: Packed, tables: Tables) -> list[set[Flow]]:
    """For each trace, flows with which it fits, but for activities with no task. Few are new."""
    routes = routes_of(tables, np.zeros(len(tables.flows)), np.inf, np.inf)
    np.minimum(routes.bits, 1, out=routes.bits)  # where there is no route, a new flow leads
    paths = best_paths(log, tables, routes.bits, np.inf, np.inf, np.full(len(log), np.inf))
    found = with_paths(unaligned(log), log, tables, routes.via, paths)
    steps = found.steps.tolist()
    return [
        {(source, target) for source, target, _ in steps[first:last] if source != EXTRA}
        for first, last in pairwise(found.bounds.tolist())
    ]
