"""Align a trace by Viterbi's algorithm with beam search, over the states of a structure.

A state holds the node that each scope is at. A scope that has not begun is at its own node. So the
work grows with the number of parallel branches, and not with the number of their interleavings.

Little is worked out twice: states are numbered as they are met, the transitions from a state are
kept, and a trace takes over the beams of the trace before it for as long as the two begin alike.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.mining.packed import Floats, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.tables import PARENT, SLOT, SLOTS_END, RouteBits, Tables
from pm4py_bonita.mining.tuned.constants import BEAM_WIDTH
from pm4py_bonita.mining.tuned.structure import TOP

# What is known of a trace: it is left alone, it still needs a path, or it has one of either kind.
UNASKED, ASKED, FITTING, DEVIATING = range(4)
# How an event is taken. A swap takes the next event EARLY, and then this one LATE.
IN_TURN, EARLY, LATE, AS_LOG_MOVE = range(4)
# A transition does a task, takes a flow in no scope beyond its level, and leads to a state.
TASK, LEVEL, STATE = range(3)
# A choice is how an event is taken, by which transition, and which row of the beam it extends.
HOW, TRANSITION, BACK = range(3)

START = 0  # the first state, and the transition that leads to it
_NO_MORE = _UNKNOWN = -1  # the task that ends a list; a state that is not yet worked out
_TRANSITIONS, _STATES = range(2)


class Prices(NamedTuple):
    """In bits."""

    model_move: float
    next_model_move: float  # right after another
    log_move: float
    swap: float


NO_DEVIATIONS = Prices(np.inf, np.inf, np.inf, np.inf)


class Paths(NamedTuple):
    status: Ints  # by trace
    choices: IntTable  # by event. A log move repeats the transition before it
    transitions: IntTable
    states: IntTable


class _Search(NamedTuple):
    """The beam before place `i` is the `sizes[i]` rows from `i * BEAM_WIDTH` of `beams`.

    After the last beam stand the options for the next one.
    """

    route_bits: RouteBits
    beams: IntTable
    spent: Floats  # by row of the beams
    sizes: Ints
    transition_bits: Floats
    lists: IntTable  # for a state and an activity, where their transitions begin
    numbers: Ints  # a hash table of the states
    known: Ints  # how many transitions and states there are


def best_paths(
    log: Packed, tables: Tables, route_bits: RouteBits, prices: Prices, status: Ints
) -> Paths:
    """A path for each trace that is ASKED, if there is one.

    Most traces fit, and that is quick to find. So the first attempt takes no step that costs as
    much as a deviation. An event whose activity has no task is a log move in either attempt.
    """
    copies = int((tables.task_bounds[1:] - tables.task_bounds[:-1]).max(initial=0))
    options = BEAM_WIDTH * (2 * copies * len(tables.scopes) + 3)
    rows = (log.longest + 1) * BEAM_WIDTH + options
    room = 1 << (min(len(log.events), 8_000) + 2 * options).bit_length()
    choices = np.empty((len(log.events), 2), np.int64)
    while True:
        states = np.empty((room, len(tables.scopes)), np.int64)
        paths = Paths(status.copy(), choices, np.empty((room, 3), np.int64), states)
        paths.transitions[START], states[START] = (TOP, TOP, START), tables.scopes
        search = _Search(
            route_bits,
            np.zeros((rows, 3), np.int64),
            np.zeros(rows),
            np.ones(log.longest + 1, np.int64),
            np.empty(room),
            np.zeros((min(room, 4096), 2), np.int64),
            np.zeros(room, np.int64),
            np.ones(2, np.int64),
        )
        if _find_paths(log.events, log.bounds, tables, prices, paths, search):
            return paths
        room *= 4


@kernel
def _find_paths(
    events: Ints, bounds: Ints, tables: Tables, prices: Prices, paths: Paths, search: _Search
) -> bool:
    """Whether there was room for all the transitions."""
    options = len(search.beams) - len(search.sizes) * BEAM_WIDTH
    for result in range(FITTING, DEVIATING + (prices.log_move < np.inf)):
        limit = prices.model_move if prices.model_move < prices.swap else prices.swap
        log_move = swap = np.inf
        if result == DEVIATING:
            limit, log_move, swap = np.inf, prices.log_move, prices.swap
        other = other_end = 0
        for index in range(len(paths.status)):
            if paths.status[index] != ASKED:
                continue
            first, last, shared = bounds[index], bounds[index + 1], 0
            while other < other_end and first + shared < last:
                if events[other] != events[first + shared]:
                    break
                other, shared = other + 1, shared + 1
            other, other_end = first, last
            for at in range(shared - (shared > 0), last - first):  # a swap looks one event ahead
                if search.known[_TRANSITIONS] + options > len(paths.transitions):
                    return False
                own = (limit, log_move, swap if first + at + 1 < last else np.inf)
                end, bound = _extend(events, first + at, at, own, tables, paths, search)
                _prune(at + 1, end, bound, tables.nodes, paths, search)
            if _finish(first, last, limit, tables.nodes, paths, search):
                paths.status[index] = result
    return True


@helper
def _extend(
    events: Ints,
    event: int,
    at: int,
    prices: tuple[float, float, float],
    tables: Tables,
    paths: Paths,
    search: _Search,
) -> tuple[int, float]:
    """List the ways to take an event. Returns where the list ends, and the most bits worth it."""
    (limit, log_move, swap), beams, spent = prices, search.beams, search.spent
    margin = 1.5 * log_move  # what is so far behind the best seldom catches up
    if tables.task_bounds[events[event]] == tables.task_bounds[events[event] + 1]:
        log_move = 0.0
    end, bound = len(search.sizes) * BEAM_WIDTH, np.inf
    for member in range(at * BEAM_WIDTH, at * BEAM_WIDTH + search.sizes[at]):
        state = paths.transitions[beams[member, TRANSITION], STATE]
        owes = beams[member, HOW] == EARLY
        for early in range(1 + (not owes and swap < np.inf)):
            transition = _transitions(state, events[event - owes + early], tables, paths, search)
            while paths.transitions[transition, TASK] != _NO_MORE:
                bits = search.transition_bits[transition]
                cost = spent[member] + (bits + (swap if early else 0.0))
                if cost < bound and bits < limit:
                    beams[end, HOW], beams[end, TRANSITION] = LATE if owes else early, transition
                    beams[end, BACK], spent[end] = member, cost
                    end += 1
                    if not early and cost + margin < bound:
                        bound = cost + margin
                transition += 1
        cost = spent[member] + log_move
        if not owes and cost < bound:
            beams[end, HOW], beams[end, TRANSITION] = AS_LOG_MOVE, beams[member, TRANSITION]
            beams[end, BACK], spent[end] = member, cost
            end += 1
            if cost + margin < bound:
                bound = cost + margin
    return end, bound


@helper
def _transitions(state: int, activity: int, tables: Tables, paths: Paths, search: _Search) -> int:
    """Where the list of transitions from the state by the activity begins."""
    key = state * len(tables.task_bounds) + activity + 1
    entry = key & (len(search.lists) - 1)
    if search.lists[entry, 0] != key:
        nodes, states, bits, found = (
            tables.nodes,
            paths.states,
            search.route_bits,
            paths.transitions,
        )
        row = search.known[_TRANSITIONS]
        search.lists[entry, 0], search.lists[entry, 1] = key, row
        for index in range(tables.task_bounds[activity], tables.task_bounds[activity + 1]):
            node, entering = tables.tasks[index], np.float64(0)
            while node >= 0:
                scope = nodes[PARENT, node]
                block = nodes[PARENT, scope]
                if block < 0 or states[state, nodes[SLOT, nodes[PARENT, block]]] == block:
                    step = entering + bits[states[state, nodes[SLOT, scope]], node]
                    step += _bits_to_leave(states, state, scope, nodes, bits)
                    found[row, TASK], found[row, LEVEL] = tables.tasks[index], scope
                    found[row, STATE], search.transition_bits[row] = _UNKNOWN, step
                    row += step < np.inf
                entering += bits[scope, node]
                node = block
        found[row, TASK], search.known[_TRANSITIONS] = _NO_MORE, row + 1
    return search.lists[entry, 1]  # type: ignore[no-any-return]


@helper
def _prune(at: int, end: int, bound: float, nodes: IntTable, paths: Paths, search: _Search) -> None:
    """Make a beam of the options: the cheapest way to each of the cheapest states.

    A swap that is half done may lead nowhere, so the beam is not full until it holds another way.
    """
    beams, spent, found = search.beams, search.spent, paths.transitions
    begin = row = at * BEAM_WIDTH
    is_safe = False
    while row < begin + BEAM_WIDTH:
        best, least = -1, bound
        for option in range(len(search.sizes) * BEAM_WIDTH, end):
            if spent[option] < least:
                best, least = option, spent[option]
        if best < 0:
            break
        spent[best] = np.inf
        how, transition, back = beams[best, HOW], beams[best, TRANSITION], beams[best, BACK]
        if found[transition, STATE] == _UNKNOWN:
            state = found[beams[back, TRANSITION], STATE]
            task, level = found[transition, TASK], found[transition, LEVEL]
            found[transition, STATE] = _state_after(state, task, level, nodes, paths.states, search)
        is_new = is_safe or how != EARLY or row + 1 < begin + BEAM_WIDTH
        for other in range(begin, row):
            is_same = found[beams[other, TRANSITION], STATE] == found[transition, STATE]
            is_new &= not (is_same & ((beams[other, HOW] == EARLY) == (how == EARLY)))
        if is_new:
            beams[row, HOW], beams[row, TRANSITION], beams[row, BACK] = how, transition, back
            spent[row] = least
            row += 1
            is_safe |= how != EARLY
    search.sizes[at] = row - begin


@helper
def _finish(
    first: int, last: int, limit: float, nodes: IntTable, paths: Paths, search: _Search
) -> bool:
    """Whether a member of the last beam reaches the end. The cheapest is traced back."""
    beams, bits, length = search.beams, search.route_bits, last - first
    best, least = -1, np.inf
    for member in range(length * BEAM_WIDTH, length * BEAM_WIDTH + search.sizes[length]):
        state = paths.transitions[beams[member, TRANSITION], STATE]
        step = _bits_to_leave(paths.states, state, TOP, nodes, bits)
        step += bits[paths.states[state, 0], TOP]
        if step < limit and search.spent[member] + step < least:
            best, least = member, search.spent[member] + step
    if best < 0:
        return False
    for event in range(last - 1, first - 1, -1):
        paths.choices[event, HOW] = beams[best, HOW]
        paths.choices[event, TRANSITION] = beams[best, TRANSITION]
        best = beams[best, BACK]
    return True


@helper
def _bits_to_leave(
    states: IntTable, state: int, scope: int, nodes: IntTable, bits: RouteBits
) -> np.float64:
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
    state: int, task: int, level: int, nodes: IntTable, states: IntTable, search: _Search
) -> int:
    """Leave the node that the scope `level` is at, and enter each block down to the task."""
    scopes, left = states.shape[1], states[state, nodes[SLOT, level]]
    numbers, fresh = search.numbers, search.known[_STATES]
    first, end = nodes[SLOT, left], nodes[SLOTS_END, left] if left != level else 0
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
    numbers[bucket], search.known[_STATES] = fresh, fresh + 1
    return fresh  # type: ignore[no-any-return]
