"""Viterbi's algorithm on the states of a structure, kept to a beam of the cheapest few.

A state holds the node that each scope is at. A scope that has not begun is at its own node. So the
work grows with the number of parallel branches, and not with the number of their interleavings.
"""

from __future__ import annotations

import numpy as np

from pm4py_bonita.compiled import compiled_in_place
from pm4py_bonita.logs.packed import Floats, Ints
from pm4py_bonita.mining.tuned.alignment.routes import RouteBits
from pm4py_bonita.mining.tuned.alignment.tables import PARENT, SLOT, SLOTS_END
from pm4py_bonita.mining.tuned.structure import TOP

# What is done at a place of the trace. A swap takes the next event EARLY, and then this one LATE.
IN_TURN, EARLY, LATE, SURPLUS = range(4)
# A choice is the member of the beam that it continues, what it does, with which task, and the
# outermost scope in which that takes a flow.
BACK, KIND, TASK, LEVEL = range(4)


@compiled_in_place
def is_running(state: Ints, scope: int, nodes: Ints) -> bool:
    block = nodes[PARENT, scope]
    return bool(scope == TOP or state[nodes[SLOT, nodes[PARENT, block]]] == block)


@compiled_in_place
def _bits_to_leave(state: Ints, scope: int, nodes: Ints, scopes: Ints, bits: RouteBits) -> float:
    """To finish the branches of the block that the scope is at, if it is at one."""
    node, total = state[nodes[SLOT, scope]], 0.0
    if node != scope:
        for slot in range(nodes[SLOT, node], nodes[SLOTS_END, node]):
            if is_running(state, scopes[slot], nodes):
                total += bits[state[slot], scopes[slot]]
    return total


@compiled_in_place
def advance(state: Ints, task: int, level: int, nodes: Ints, scopes: Ints) -> None:
    """Leave the node that the scope `level` is at, and enter each block down to the task."""
    left = state[nodes[SLOT, level]]
    if left != level:
        for slot in range(nodes[SLOT, left], nodes[SLOTS_END, left]):
            state[slot] = scopes[slot]
    node = task
    while True:
        scope = nodes[PARENT, node]
        state[nodes[SLOT, scope]] = node
        if scope == level:
            break
        node = nodes[PARENT, scope]


@compiled_in_place
def best_path(
    trace: Ints,
    nodes: Ints,
    scopes: Ints,
    tasks: Ints,
    task_bounds: Ints,
    bits: RouteBits,
    extra_bits: float,
    swap_bits: float,
    dearest_step: float,
    states: Ints,
    options: Ints,
    costs: Floats,
    trail: Ints,
) -> bool:
    """Whether there is a path. If so, `trail[i, 0]` is its choice for place `i - 1`.

    An event whose activity has no task is always surplus. `states`, `options` and `costs` are room
    to work in.
    """
    width, spent, offered = states.shape[1], costs[0], costs[1]
    margin = 1.5 * extra_bits  # what is so far behind the best seldom catches up
    for slot in range(len(scopes)):
        states[0, 0, slot] = scopes[slot]
    members, spent[0], trail[0, 0, KIND] = 1, 0.0, IN_TURN
    for at in range(len(trace)):
        now, then, count, bound = states[at & 1], states[1 - (at & 1)], 0, np.inf
        for member in range(members):
            state, owes = now[member], trail[at, member, KIND] == EARLY
            may_swap = not owes and at + 1 < len(trace) and swap_bits < np.inf
            for early in range(1 + may_swap):
                activity = trace[at - owes + early]
                for index in range(task_bounds[activity], task_bounds[activity + 1]):
                    node, entering = tasks[index], swap_bits if early else 0.0
                    room = min(dearest_step, bound - spent[member])
                    while node >= 0 and entering < room:
                        scope = nodes[PARENT, node]
                        if is_running(state, scope, nodes):
                            step = entering + bits[state[nodes[SLOT, scope]], node]
                            if step < room:
                                step += _bits_to_leave(state, scope, nodes, scopes, bits)
                            if step < room:
                                options[count, BACK] = member
                                options[count, KIND] = LATE if owes else early
                                options[count, TASK], options[count, LEVEL] = tasks[index], scope
                                offered[count] = spent[member] + step
                                if not early:
                                    bound = min(bound, offered[count] + margin)
                                count += 1
                        entering += bits[scope, node]
                        node = nodes[PARENT, scope]
            is_unknown = task_bounds[trace[at]] == task_bounds[trace[at] + 1]
            if not owes and (is_unknown or extra_bits < np.inf):
                options[count, BACK], options[count, KIND] = member, SURPLUS
                offered[count] = spent[member] + (0.0 if is_unknown else extra_bits)
                bound = min(bound, offered[count] + margin)
                count += offered[count] < bound

        # Keep the cheapest way to each state. A swap that is half done may lead nowhere, so the
        # beam is not full until it holds something else.
        members, is_safe = 0, False
        while members < width:
            best, least = -1, bound
            for option in range(count):
                is_open = is_safe or members < width - 1 or options[option, KIND] != EARLY
                if offered[option] < least and is_open:
                    best, least = option, offered[option]
            if best < 0:
                break
            cost, kind = offered[best], options[best, KIND]
            offered[best] = np.inf
            for slot in range(len(scopes)):
                then[members, slot] = now[options[best, BACK], slot]
            if kind != SURPLUS:
                advance(then[members], options[best, TASK], options[best, LEVEL], nodes, scopes)
            is_new = True
            for other in range(members):
                slot = 0
                while slot < len(scopes) and then[other, slot] == then[members, slot]:
                    slot += 1
                if slot == len(scopes) and (trail[at + 1, other, KIND] == EARLY) == (kind == EARLY):
                    is_new = False
            if is_new:
                for column in range(4):
                    trail[at + 1, members, column] = options[best, column]
                spent[members] = cost
                members += 1
                is_safe |= kind != EARLY

    best, least = -1, np.inf
    for member in range(members):
        state = states[len(trace) % 2, member]
        step = _bits_to_leave(state, TOP, nodes, scopes, bits) + bits[state[0], TOP]
        if step < dearest_step and spent[member] + step < least:
            best, least = member, spent[member] + step
    if best < 0:
        return False
    for at in range(len(trace), 0, -1):
        for column in range(4):
            trail[at, 0, column] = trail[at, best, column]
        best = trail[at, 0, BACK]
    return True
