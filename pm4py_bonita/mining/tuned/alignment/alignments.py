"""Align a log with a structure. After a change, only the traces that it touches are redone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pm4py_bonita.compiled import compiled_in_place
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.beam import best_path
from pm4py_bonita.mining.tuned.alignment.routes import RouteBits, RouteNodes, Routes, routes_of
from pm4py_bonita.mining.tuned.alignment.steps import EXTRA, SOURCE, TARGET, write_steps
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, PARENT, Tables
from pm4py_bonita.mining.tuned.constants import BEAM_WIDTH
from pm4py_bonita.mining.tuned.structure import SCOPE
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class DeviationBits:
    gap: float  # a task is missing
    longer_gap: float  # and the next one too
    extra: float
    swap: float  # two events are in each other's place


@dataclass(frozen=True)
class Alignments:
    """Trace `i` takes `steps[:, bounds[i]:bounds[i + 1]]`. See `steps.py`."""

    steps: Ints
    bounds: Ints

    @cached_property
    def owners(self) -> Ints:
        """The trace of each step."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))


def unaligned(log: Packed) -> Alignments:
    return Alignments(np.empty((3, 0), np.int64), np.zeros(len(log) + 1, np.int64))


def aligned(
    log: Packed,
    tables: Tables,
    flow_bits: Floats,
    prices: DeviationBits,
    earlier: Alignments,
    anew: Flags,
    strict: Flags,
) -> Alignments:
    """Align the traces marked in `anew`, and those that took a flow which is gone; mark these too.

    A `strict` trace deviates only if it must. Any other does wherever that is cheaper.
    """
    exact = routes_of(tables, flow_bits, np.inf, np.inf)
    lenient = routes_of(tables, flow_bits, prices.gap, prices.longer_gap)
    return _aligned(log, tables, exact, lenient, prices, earlier, anew, strict)


def flows_to_fit(log: Packed, tables: Tables) -> list[set[Flow]]:
    """For each trace, flows with which it fits, but for activities with no task. Few are new."""
    routes = routes_of(tables, np.zeros(len(tables.flows)), np.inf, np.inf)
    nodes = tables.nodes
    scope = np.where(nodes[LABEL] == SCOPE, np.arange(nodes.shape[1]), nodes[PARENT])
    routes.bits[np.equal.outer(scope, scope) & np.isinf(routes.bits)] = 1
    every, never = np.ones(len(log), np.bool_), DeviationBits(*[np.inf] * 4)
    found = _aligned(log, tables, routes, routes, never, unaligned(log), every, every)
    steps = list(zip(*found.steps[[SOURCE, TARGET]].tolist(), strict=True))
    return [
        {(source, target) for source, target in steps[first:last] if source != EXTRA}
        for first, last in pairwise(found.bounds.tolist())
    ]


def _aligned(
    log: Packed,
    tables: Tables,
    exact: Routes,
    lenient: Routes,
    prices: DeviationBits,
    earlier: Alignments,
    anew: Flags,
    strict: Flags,
) -> Alignments:
    size, scopes = tables.nodes.shape[1], len(tables.scopes)
    is_flow = np.zeros((size + 1, size), np.bool_)
    is_flow[tables.sources, tables.targets] = is_flow[-1] = True  # the last row is for extra events
    options = BEAM_WIDTH * (2 * int(np.diff(tables.task_bounds).max(initial=0)) * scopes + 1)
    room = 2 * max(earlier.steps.shape[1], len(log.events) + len(log))
    while True:
        found = Alignments(np.empty((3, room), np.int64), np.zeros(len(log) + 1, np.int64))
        is_whole = _align(
            (log.events, log.bounds),
            (tables.nodes, tables.scopes, tables.tasks, tables.task_bounds),
            (exact.bits, exact.via, lenient.bits, lenient.via),
            (prices.extra, prices.swap, min(prices.gap, prices.swap)),
            (anew, strict, is_flow),
            (earlier.steps, earlier.bounds, found.steps, found.bounds),
            (
                np.empty((2, BEAM_WIDTH, scopes), np.int64),
                np.empty((options, 4), np.int64),
                np.empty((2, options)),
                np.empty((log.longest + 1, BEAM_WIDTH, 4), np.int64),
                np.empty((3 * size, 4), np.int64),
            ),
        )
        if is_whole:
            return Alignments(found.steps[:, : found.bounds[-1]].copy(), found.bounds)
        room *= 4


@compiled_in_place
def _align(
    log: tuple[Ints, Ints],
    model: tuple[Ints, Ints, Ints, Ints],
    routes: tuple[RouteBits, RouteNodes, RouteBits, RouteNodes],
    prices: tuple[float, float, float],
    marks: tuple[Flags, Flags, Flags],
    alignments: tuple[Ints, Ints, Ints, Ints],
    scratch: tuple[Ints, Ints, Floats, Ints, Ints],
) -> bool:
    """Whether there was room for all the steps."""
    (events, bounds), (nodes, scopes, _, _) = log, model
    (anew, strict, is_flow), (old, old_bounds, steps, step_bounds) = marks, alignments
    states, options, costs, trail, stack = scratch
    for trace in range(len(anew)):
        used, first, last = step_bounds[trace], bounds[trace], bounds[trace + 1]
        if used + old_bounds[trace + 1] - old_bounds[trace] > steps.shape[1]:
            return False
        for step in range(old_bounds[trace], old_bounds[trace + 1]):
            anew[trace] |= not is_flow[old[SOURCE, step], old[TARGET, step]]
            for row in range(3):
                steps[row, used] = old[row, step]
            used += 1
        if anew[trace]:
            # Most traces fit, and that is quick to find while no step costs as much as a deviation.
            bits, via, extra, swap = routes[0], routes[1], np.inf, np.inf
            dearest = np.inf if strict[trace] else prices[2]
            while not best_path(
                events[first:last],
                *model,
                bits,
                extra,
                swap,
                dearest,
                states,
                options,
                costs,
                trail,
            ):
                assert extra == np.inf  # with deviations there is always a path
                bits, via, extra, swap, dearest = routes[2], routes[3], prices[0], prices[1], np.inf
            used = write_steps(
                first,
                last,
                trail,
                nodes,
                scopes,
                via,
                states[0, 0],
                stack,
                steps,
                step_bounds[trace],
            )
            if used < 0:
                return False
        step_bounds[trace + 1] = used
    return True
