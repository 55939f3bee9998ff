"""Spell out paths through the beam as steps: every flow that they take, and every extra event."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.logs.packed import Flags, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.beam import (
    EARLY,
    KIND,
    LATE,
    LEVEL,
    MOVE,
    START,
    STATE,
    SURPLUS,
    TASK,
    Paths,
)
from pm4py_bonita.mining.tuned.alignment.routes import DIRECT, RouteNodes
from pm4py_bonita.mining.tuned.alignment.tables import NEXT_BRANCH, PARENT, SLOT, SLOTS_END, Tables
from pm4py_bonita.mining.tuned.structure import TOP

# The columns of the steps. A step is a flow, with the event that it leads to: into its task, or
# into a block around that. A flow into a task with NO_EVENT makes that task missing.
SOURCE, TARGET, EVENT = range(3)
NO_EVENT = -1
EXTRA = -1  # the source of an event that the model does not take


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


def with_paths(
    earlier: Alignments, log: Packed, tables: Tables, via: RouteNodes, paths: Paths
) -> Alignments:
    """A trace for which no path was found keeps its steps."""
    room = 2 * max(len(earlier.steps), len(log.events) + len(log))
    while True:
        steps, bounds = np.empty((room, 3), np.int64), np.zeros(len(log) + 1, np.int64)
        if _write_steps(
            *(log.bounds, paths.found, paths.choices, paths.moves, paths.states, tables.nodes, via),
            *(earlier.steps, earlier.bounds, steps, bounds),
            np.empty((3 * len(via), 3), np.int64),
        ):
            return Alignments(steps[: bounds[-1]], bounds)
        room *= 4


@helper
def _put(rows: IntTable, row: int, source: int, target: int, event: int) -> int:
    rows[row, SOURCE], rows[row, TARGET], rows[row, EVENT] = source, target, event
    return row + 1


@kernel
def _write_steps(
    bounds: Ints,
    found: Flags,
    choices: IntTable,
    moves: IntTable,
    states: IntTable,
    nodes: IntTable,
    via: RouteNodes,
    old: IntTable,
    old_bounds: Ints,
    steps: IntTable,
    step_bounds: Ints,
    stack: IntTable,
) -> bool:
    """Whether there was room for all the steps."""
    used = 0
    for trace in range(len(found)):
        if not found[trace]:
            if used + old_bounds[trace + 1] - old_bounds[trace] > len(steps):
                return False
            for row in range(old_bounds[trace], old_bounds[trace + 1]):
                used = _put(steps, used, old[row, SOURCE], old[row, TARGET], old[row, EVENT])
        state, last = START, bounds[trace + 1]
        for at in range(bounds[trace], (last + 1) * found[trace]):
            move, event = START, NO_EVENT  # after the last event, the route leads to the end
            if at < last:
                kind, move = choices[at, KIND], choices[at, MOVE]
                if kind == SURPLUS:
                    if used == len(steps):
                        return False
                    used = _put(steps, used, EXTRA, TOP, at)
                    continue
                event = at + (kind == EARLY) - (kind == LATE)

            # The routes to take are stacked, the last one first.
            node, level, depth = moves[move, TASK], moves[move, LEVEL], 0
            while node != TOP and nodes[PARENT, node] != level:
                depth = _put(stack, depth, nodes[PARENT, node], node, event)
                node = nodes[PARENT, nodes[PARENT, node]]
            left = states[state, nodes[SLOT, level]]
            depth = _put(stack, depth, left, node, event)
            for slot in range(nodes[SLOT, left], nodes[SLOTS_END, left] * (left != level)):
                branch = states[START, slot]
                block = nodes[PARENT, branch]
                if states[state, nodes[SLOT, nodes[PARENT, block]]] == block:
                    depth = _put(stack, depth, states[state, slot], branch, NO_EVENT)
            state = moves[move, STATE]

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
        step_bounds[trace + 1] = used
    return True
