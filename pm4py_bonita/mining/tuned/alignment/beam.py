"""Viterbi's algorithm on the states of a structure, kept to a beam of the cheapest few.

A state holds the node that each scope is at. A scope that has not begun is at its own node. So the
work grows with the number of parallel branches, and not with the number of their interleavings.

Little is worked out twice: states are numbered as they are met, the moves from a state are kept,
and a trace takes over the beams of the trace before it for as long as the two begin alike.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.logs.packed import Flags, Floats, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.routes import RouteBits
from pm4py_bonita.mining.tuned.alignment.tables import PARENT, SLOT, SLOTS_END, Tables
from pm4py_bonita.mining.tuned.constants import BEAM_WIDTH
from pm4py_bonita.mining.tuned.structure import TOP

# What is done at a place of the trace. A swap takes the next event EARLY, and then this one LATE.
IN_TURN, EARLY, LATE, SURPLUS = range(4)
# A move does a task, takes a flow in no scope beyond its level, and leads to a state.
TASK, LEVEL, STATE = range(3)
# A choice is what is done, by which move, and the member of the beam that it continues.
KIND, MOVE, BACK = range(3)

START = 0  # the first state, and the move that leads to it
_NO_MORE = _UNKNOWN = -1  # the task that ends a list of moves; a state that is not yet worked out


@dataclass(frozen=True)
class Paths:
    found: Flags  # by trace
    choices: IntTable  # by event. A surplus event repeats the move before it
    moves: IntTable
    states: IntTable


def best_paths(
    log: Packed,
    tables: Tables,
    bits: RouteBits,
    extra_bits: float,
    swap_bits: float,
    dearest: Floats,
) -> Paths:
    """For each trace, a path whose steps cost less than its `dearest`. With 0 there is none.

    An event whose activity has no task is always surplus.
    """
    places = (log.longest + 1) * BEAM_WIDTH
    most_moves = tables.most_copies * len(tables.scopes) + 1  # from one state, for one activity
    options = BEAM_WIDTH * (2 * most_moves + 1)
    room = 1 << (min(len(log.events), 8_000) + 2 * options).bit_length()
    while True:
        paths = Paths(
            np.zeros(len(log), np.bool_),
            np.empty((len(log.events), 2), np.int64),
            np.empty((room, 3), np.int64),
            np.empty((room, len(tables.scopes)), np.int64),
        )
        paths.moves[START], paths.states[START] = (TOP, TOP, START), tables.scopes
        beams = np.zeros((places + options, 3), np.int64)
        if _search(
            *(log.events, log.bounds, dearest, extra_bits, swap_bits),
            *(tables.nodes, tables.tasks, tables.task_bounds, bits),
            *(paths.found, paths.choices, paths.moves, paths.states, np.empty(room)),
            *(np.zeros(room, np.int64), np.full((min(room, 4096), 2), -1)),
            *(beams, np.zeros(len(beams)), np.ones(log.longest + 1, np.int64)),
        ):
            return paths
        room *= 4


@helper
def _bits_to_leave(
    states: IntTable, state: int, scope: int, nodes: IntTable, bits: RouteBits
) -> float:
    """To finish the branches of the block that the scope is at, if it is at one."""
    node, total = states[state, nodes[SLOT, scope]], np.float64(0)
    if node != scope:
        for slot in range(nodes[SLOT, node], nodes[SLOTS_END, node]):
            branch = states[START, slot]
            block = nodes[PARENT, branch]
            if states[state, nodes[SLOT, nodes[PARENT, block]]] == block:
                total += bits[states[state, slot], branch]
    return total


@helper
def _state_after(
    states: IntTable, state: int, task: int, level: int, nodes: IntTable, numbers: Ints, fresh: int
) -> int:
    """Leave the node that the scope `level` is at, and enter each block down to the task.

    The result is written to the row `fresh`, which is its number unless the hash table has one.
    """
    scopes, left = states.shape[1], states[state, nodes[SLOT, level]]
    first, end = nodes[SLOT, left], nodes[SLOTS_END, left] * (left != level)
    for slot in range(scopes):
        states[fresh, slot] = states[START if first <= slot < end else state, slot]
    scope = -1
    while scope != level:
        scope = nodes[PARENT, task]
        states[fresh, nodes[SLOT, scope]] = task
        task = nodes[PARENT, scope]
    bucket, mask = 0, len(numbers) - 1
    for slot in range(scopes):
        bucket = (bucket + states[fresh, slot]) * 40_503 & mask
    while numbers[bucket]:
        slot = 0
        while slot < scopes and states[numbers[bucket], slot] == states[fresh, slot]:
            slot += 1
        if slot == scopes:
            return numbers[bucket]  # type: ignore[no-any-return]
        bucket = (bucket + 1) & mask
    numbers[bucket] = fresh
    return fresh


@kernel
def _search(
    events: Ints,
    bounds: Ints,
    dearest: Floats,
    extra_bits: float,
    swap_bits: float,
    nodes: IntTable,
    tasks: Ints,
    task_bounds: Ints,
    bits: RouteBits,
    found: Flags,
    choices: IntTable,
    moves: IntTable,
    states: IntTable,
    move_bits: Floats,
    numbers: Ints,
    lists: IntTable,
    beams: IntTable,
    spent: Floats,
    sizes: Ints,
) -> bool:
    """Whether there was room for all the moves.

    The beam before place `i` is the `sizes[i]` choices from row `i * BEAM_WIDTH` of `beams`. After
    the last beam stand the options for the next one. `lists` remembers, for a state and an
    activity, where their moves begin.
    """
    margin = 1.5 * extra_bits  # what is so far behind the best seldom catches up
    options, known_moves, known_states, previous = len(sizes) * BEAM_WIDTH, 1, 1, -1
    for trace in range(len(found)):
        first, length, limit = bounds[trace], bounds[trace + 1] - bounds[trace], dearest[trace]
        if not limit:
            continue
        shared = 0
        if previous >= 0 and dearest[previous] == limit:
            other, end = bounds[previous], bounds[previous + 1]
            while other < end and shared < length and events[other] == events[first + shared]:
                other, shared = other + 1, shared + 1
        previous = trace

        for at in range(shared - (shared > 0), length):  # a swap looks one event ahead
            if known_moves + len(beams) - options > len(moves):
                return False
            event, end, bound = first + at, options, np.inf
            is_unknown = task_bounds[events[event]] == task_bounds[events[event] + 1]
            for member in range(at * BEAM_WIDTH, at * BEAM_WIDTH + sizes[at]):
                state, owes = moves[beams[member, MOVE], STATE], beams[member, KIND] == EARLY
                may_swap = not owes and at + 1 < length and swap_bits < np.inf
                for early in range(1 + may_swap):
                    activity = events[event - owes + early]
                    key = state * len(task_bounds) + activity
                    entry = key & (len(lists) - 1)
                    if lists[entry, 0] != key:
                        lists[entry, 0], lists[entry, 1] = key, known_moves
                        for index in range(task_bounds[activity], task_bounds[activity + 1]):
                            node, entering = tasks[index], np.float64(0)
                            while node >= 0:
                                scope = nodes[PARENT, node]
                                block = nodes[PARENT, scope]
                                if block < 0 or (
                                    states[state, nodes[SLOT, nodes[PARENT, block]]] == block
                                ):
                                    step = entering + bits[states[state, nodes[SLOT, scope]], node]
                                    step += _bits_to_leave(states, state, scope, nodes, bits)
                                    moves[known_moves, TASK] = tasks[index]
                                    moves[known_moves, LEVEL] = scope
                                    moves[known_moves, STATE] = _UNKNOWN
                                    move_bits[known_moves] = step
                                    known_moves += step < np.inf
                                entering += bits[scope, node]
                                node = block
                        moves[known_moves, TASK] = _NO_MORE
                        known_moves += 1
                    move = lists[entry, 1]
                    while moves[move, TASK] != _NO_MORE:
                        cost = spent[member] + (move_bits[move] + (swap_bits if early else 0.0))
                        if cost < bound and move_bits[move] < limit:
                            beams[end, KIND] = LATE if owes else early
                            beams[end, MOVE], beams[end, BACK], spent[end] = move, member, cost
                            end += 1
                            if not early and cost + margin < bound:
                                bound = cost + margin
                        move += 1
                cost = spent[member] + (0.0 if is_unknown else extra_bits)
                if not owes and cost < bound:
                    beams[end, KIND], beams[end, MOVE] = SURPLUS, beams[member, MOVE]
                    beams[end, BACK], spent[end] = member, cost
                    end += 1
                    if cost + margin < bound:
                        bound = cost + margin

            # Keep the cheapest way to each state. A swap that is half done may lead nowhere, so the
            # beam is not full until it holds something else.
            begin = row = (at + 1) * BEAM_WIDTH
            is_safe = False
            while row < begin + BEAM_WIDTH:
                best, least = -1, bound
                for option in range(options, end):
                    if spent[option] < least:
                        best, least = option, spent[option]
                if best < 0:
                    break
                spent[best] = np.inf
                kind, move, back = beams[best, KIND], beams[best, MOVE], beams[best, BACK]
                if moves[move, STATE] == _UNKNOWN:
                    state = moves[beams[back, MOVE], STATE]
                    task, level = moves[move, TASK], moves[move, LEVEL]
                    state = _state_after(states, state, task, level, nodes, numbers, known_states)
                    moves[move, STATE] = state
                    known_states += state == known_states
                is_new = is_safe or kind != EARLY or row + 1 < begin + BEAM_WIDTH
                for other in range(begin, row):
                    is_same = moves[beams[other, MOVE], STATE] == moves[move, STATE]
                    is_new &= not (is_same & ((beams[other, KIND] == EARLY) == (kind == EARLY)))
                if is_new:
                    beams[row, KIND], beams[row, MOVE], beams[row, BACK] = kind, move, back
                    spent[row] = least
                    row += 1
                    is_safe |= kind != EARLY
            sizes[at + 1] = row - begin

        best, least = -1, np.inf
        for member in range(length * BEAM_WIDTH, length * BEAM_WIDTH + sizes[length]):
            state = moves[beams[member, MOVE], STATE]
            step = _bits_to_leave(states, state, TOP, nodes, bits) + bits[states[state, 0], TOP]
            if step < limit and spent[member] + step < least:
                best, least = member, spent[member] + step
        if best >= 0:
            found[trace] = True
            for event in range(first + length - 1, first - 1, -1):
                choices[event, KIND], choices[event, MOVE] = beams[best, KIND], beams[best, MOVE]
                best = beams[best, BACK]
    return True
