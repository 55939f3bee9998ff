"""Spell out a path through the beam as steps: every flow that it takes, and every extra event."""

from __future__ import annotations

from pm4py_bonita.compiled import compiled_in_place
from pm4py_bonita.logs.packed import Ints
from pm4py_bonita.mining.tuned.alignment.beam import (
    EARLY,
    KIND,
    LATE,
    LEVEL,
    SURPLUS,
    TASK,
    advance,
    is_running,
)
from pm4py_bonita.mining.tuned.alignment.routes import DIRECT, RouteNodes
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, NEXT_BRANCH, PARENT, SLOT, SLOTS_END
from pm4py_bonita.mining.tuned.structure import BLOCK, TOP

# The rows of the steps. A step is a flow, with the event that it leads to: into its task, or into
# a block around that. A flow into a task with NO_EVENT makes that task missing.
SOURCE, TARGET, EVENT = range(3)
NO_EVENT = -1
EXTRA = -1  # the source of an event that the model does not take

_ROUTE, _FLOW = range(2)


@compiled_in_place
def write_steps(
    first: int,
    last: int,
    trail: Ints,
    nodes: Ints,
    scopes: Ints,
    via: RouteNodes,
    state: Ints,
    stack: Ints,
    steps: Ints,
    used: int,
) -> int:
    """Add the steps for events `first` to `last`. Returns the new `used`, or -1 if full."""
    for slot in range(len(scopes)):
        state[slot] = scopes[slot]
    told = first
    for at in range(first, last + 1):
        kind, task, level = -1, TOP, TOP  # after the last event, the route leads to the end
        if at < last:
            choice = trail[at - first + 1, 0]
            kind, task, level = choice[KIND], choice[TASK], choice[LEVEL]
        if kind == SURPLUS:
            continue
        if used + at - told >= steps.shape[1]:
            return -1

        for extra in range(told, at):
            steps[SOURCE, used], steps[TARGET, used], steps[EVENT, used] = EXTRA, TOP, extra
            used += 1
        told = at + 1

        # The routes to take are stacked, the last one first.
        event = NO_EVENT if at == last else at + (kind == EARLY) - (kind == LATE)
        left, node, depth = state[nodes[SLOT, level]], task, 0
        while node != TOP and nodes[PARENT, node] != level:
            depth = _push(stack, depth, _ROUTE, nodes[PARENT, node], node, event)
            node = nodes[PARENT, nodes[PARENT, node]]
        depth = _push(stack, depth, _ROUTE, left, node, event)
        if left != level:
            for slot in range(nodes[SLOT, left], nodes[SLOTS_END, left]):
                if is_running(state, scopes[slot], nodes):
                    depth = _push(stack, depth, _ROUTE, state[slot], scopes[slot], NO_EVENT)
        while depth:
            depth -= 1
            source, target, event = stack[depth, 1], stack[depth, 2], stack[depth, 3]
            if stack[depth, 0] == _ROUTE and via[source, target] != DIRECT:
                depth = _push(stack, depth, _FLOW, via[source, target], target, event)
                depth = _push(stack, depth, _ROUTE, source, via[source, target], NO_EVENT)
                continue
            if used == steps.shape[1]:
                return -1
            steps[SOURCE, used], steps[TARGET, used], steps[EVENT, used] = source, target, event
            used += 1
            if event == NO_EVENT and nodes[LABEL, target] == BLOCK:
                branch = nodes[NEXT_BRANCH, target]
                while branch >= 0:
                    depth = _push(stack, depth, _ROUTE, branch, branch, NO_EVENT)
                    branch = nodes[NEXT_BRANCH, branch]
        if at < last:
            advance(state, task, level, nodes, scopes)
    return used


@compiled_in_place
def _push(stack: Ints, depth: int, kind: int, source: int, target: int, event: int) -> int:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = kind, source, target, event
    return depth + 1
