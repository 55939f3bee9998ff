"""Align a log with a structure. After a change, only the traces that it touches are redone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.mining.packed import Flags, Floats, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.tables import (
    DIRECT,
    NEXT_BRANCH,
    PARENT,
    SLOT,
    SLOTS_END,
    RouteNodes,
    Routes,
    Tables,
    routes_of,
)
from pm4py_bonita.mining.tuned.alignment.viterbi import (
    AS_LOG_MOVE,
    ASKED,
    DEVIATING,
    EARLY,
    FITTING,
    HOW,
    LATE,
    LEVEL,
    NO_DEVIATIONS,
    START,
    STATE,
    TASK,
    TRANSITION,
    Paths,
    Prices,
    best_paths,
)
from pm4py_bonita.mining.tuned.structure import TOP
from pm4py_bonita.model.graph import Flow

# The columns of the steps. A step is a flow, with the event that it leads to: into its task, or
# into a block around that. A flow into a task with NO_EVENT is a model move.
SOURCE, TARGET, EVENT = range(3)
NO_EVENT = -1
NO_SOURCE = -1  # a log move takes no flow


class _Steps(NamedTuple):
    rows: IntTable
    bounds: Ints


@dataclass(frozen=True)
class Alignments:
    """Trace `i` takes `steps[bounds[i]:bounds[i + 1]]`."""

    steps: IntTable
    bounds: Ints

    @cached_property
    def columns(self) -> IntTable:
        """The sources, the targets and the events."""
        return self.steps.T.copy()

    @cached_property
    def owners(self) -> Ints:
        """The trace of each step."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))

    def flows_beyond(self, tables: Tables) -> dict[int, set[Flow]]:
        """By trace, the flows that it takes and the tables lack."""
        (sources, targets, _), size = self.columns, tables.nodes.shape[1]
        is_known = np.isin(sources * size + targets, tables.sources * size + tables.targets)
        new = np.flatnonzero(~is_known & (sources != NO_SOURCE))
        found: dict[int, set[Flow]] = {}
        for trace, step in zip(self.owners[new].tolist(), self.steps[new].tolist(), strict=True):
            found.setdefault(trace, set()).add((step[SOURCE], step[TARGET]))
        return found


def unaligned(log: Packed) -> Alignments:
    return Alignments(np.empty((0, 3), np.int64), np.zeros(len(log) + 1, np.int64))


def aligned(
    log: Packed,
    tables: Tables,
    flow_bits: Floats,
    prices: Prices,
    earlier: Alignments,
    anew: Flags,
    strict: Flags,
) -> Alignments:
    """Align the traces marked in `anew`. The others keep their steps.

    A `strict` trace deviates only if it must. Any other does wherever that is cheaper.
    """
    for own in (prices, NO_DEVIATIONS):
        if anew.any():
            routes = routes_of(tables, flow_bits, own.model_move, own.next_model_move)
            paths = best_paths(log, tables, routes.bits, own, anew * ASKED)
            earlier = _with_paths(earlier, log, tables, routes, paths)
            anew = strict & (paths.status == DEVIATING)
            del routes  # before the next are made: with thousands of tasks they are large
    return earlier


def forced(log: Packed, tables: Tables, earlier: Alignments, anew: Flags) -> Alignments:
    """Make the traces marked in `anew` fit, by as few flows as can be that the structure lacks.

    Events whose activity has no task stay log moves.
    """
    routes = routes_of(tables, np.zeros(len(tables.sources)))
    np.minimum(routes.bits, 1, out=routes.bits)  # where there is no route, a new flow leads
    paths = best_paths(log, tables, routes.bits, NO_DEVIATIONS, anew * ASKED)
    return _with_paths(earlier, log, tables, routes, paths)


def _with_paths(
    earlier: Alignments, log: Packed, tables: Tables, routes: Routes, paths: Paths
) -> Alignments:
    """A trace for which no path was found keeps its steps."""
    room = 2 * max(len(earlier.steps), len(log.events) + len(log))
    old, stack = _Steps(earlier.steps, earlier.bounds), np.empty((3 * len(routes.via), 3), np.int64)
    while True:
        new = _Steps(np.empty((room, 3), np.int64), np.zeros(len(log) + 1, np.int64))
        if _write_steps(log.bounds, paths, tables.nodes, routes.via, old, new, stack):
            return Alignments(new.rows[: new.bounds[-1]], new.bounds)
        room *= 4


@helper
def _put(rows: IntTable, row: int, source: int, target: int, event: int) -> int:
    rows[row, SOURCE], rows[row, TARGET], rows[row, EVENT] = source, target, event
    return row + 1


@kernel
def _write_steps(
    bounds: Ints,
    paths: Paths,
    nodes: IntTable,
    via: RouteNodes,
    old: _Steps,
    new: _Steps,
    stack: IntTable,
) -> bool:
    """Spell out each path as the flows that it takes. Returns whether there was room for all."""
    steps, states, transitions, used = new.rows, paths.states, paths.transitions, 0
    for trace in range(len(paths.status)):
        is_found = paths.status[trace] >= FITTING
        if not is_found:
            if used + old.bounds[trace + 1] - old.bounds[trace] > len(steps):
                return False
            for row in range(old.bounds[trace], old.bounds[trace + 1]):
                used = _put(steps, used, old.rows[row, 0], old.rows[row, 1], old.rows[row, 2])
        state, last = START, bounds[trace + 1]
        for at in range(bounds[trace], last + 1 if is_found else 0):
            transition, event = START, NO_EVENT  # after the last event, the route leads to the end
            if at < last:
                how, transition = paths.choices[at, HOW], paths.choices[at, TRANSITION]
                if how == AS_LOG_MOVE:
                    if used == len(steps):
                        return False
                    used = _put(steps, used, NO_SOURCE, TOP, at)
                    continue
                event = at + (how == EARLY) - (how == LATE)

            # The routes to take are stacked, the last one first.
            node, level, depth = transitions[transition, TASK], transitions[transition, LEVEL], 0
            while node != TOP and nodes[PARENT, node] != level:
                depth = _put(stack, depth, nodes[PARENT, node], node, event)
                node = nodes[PARENT, nodes[PARENT, node]]
            left = states[state, nodes[SLOT, level]]
            depth = _put(stack, depth, left, node, event)
            for slot in range(nodes[SLOT, left], nodes[SLOTS_END, left] if left != level else 0):
                branch = states[START, slot]
                block = nodes[PARENT, branch]
                if states[state, nodes[SLOT, nodes[PARENT, block]]] == block:
                    depth = _put(stack, depth, states[state, slot], branch, NO_EVENT)
            state = transitions[transition, STATE]

            while depth:
                depth -= 1
                source, target, event = stack[depth, 0], stack[depth, 1], stack[depth, 2]
                if source < 0:  # the last flow of a longer route
                    source = ~source
                elif via[source, target] != DIRECT:
                    before: Any = np.int64(via[source, target])
                    depth = _put(stack, depth, ~before, target, event)
                    depth = _put(stack, depth, source, before, NO_EVENT)
                    continue
                if used == len(steps):
                    return False
                used = _put(steps, used, source, target, event)
                # A block that is passed without an event is passed along each of its branches.
                branch = nodes[NEXT_BRANCH, target]
                if event == NO_EVENT and branch >= 0 and nodes[PARENT, branch] == target:
                    while branch >= 0:
                        depth = _put(stack, depth, branch, branch, NO_EVENT)
                        branch = nodes[NEXT_BRANCH, branch]
        new.bounds[trace + 1] = used
    return True
