"""Optimal alignments of a whole log on an automaton, fast enough to sit inside a search.

Skipping an event costs 1, and so does each step that the model takes alone. The programme keeps,
after each event, the least cost of being in each state. All-pairs distances let it take any
stretch of the model's own steps at once.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Flags, Ints, Packed
from pm4py_bonita.mining.tuned.automaton import Automaton

_FAR = 1 << 29  # the distance to a state that cannot be reached

_Table = NDArray[np.int32]  # half the width of `Ints`, so twice as many in a vector operation


@dataclass(frozen=True)
class Alignments:
    costs: Ints  # for each trace
    matched: Flags  # for each event, whether the model took it
    runs: Ints  # the transitions that the model took, trace after trace
    run_bounds: Ints
    shortest: int  # the length of the model's shortest run


def align_all(automaton: Automaton, log: Packed) -> Alignments:
    """Align every trace. The automaton must be able to reach a final state."""
    transitions, states = automaton.transitions, len(automaton.final)
    distance = np.full((states, states), _FAR, np.int32)
    arrival = np.empty((states, states), np.int32)
    _shortest_paths(transitions, *_index(transitions[:, 0], states), distance, arrival)
    shortest = int(distance[0, automaton.final].min())
    activities = max(log.events.max(initial=0), transitions[:, 1].max(initial=0)) + 1
    found = Alignments(
        costs=np.empty(len(log), np.int64),
        matched=np.zeros(len(log.events), np.bool_),
        runs=np.empty(2 * len(log.events) + shortest * len(log), np.int64),
        run_bounds=np.zeros(len(log) + 1, np.int64),
        shortest=shortest,
    )
    _align(
        log.events,
        log.bounds,
        transitions,
        *_index(transitions[:, 1], activities),
        np.flatnonzero(automaton.final),
        distance,
        arrival,
        np.empty((log.lengths.max(initial=0) + 1, states), np.int32),
        found.costs,
        found.matched,
        found.runs,
        found.run_bounds,
    )
    return found


def _index(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The rows with key `k` are `rows[bounds[k]:bounds[k + 1]]`."""
    rows = keys.argsort(kind="stable")
    return rows, keys[rows].searchsorted(np.arange(size + 1))


@compiled
def _shortest_paths(
    transitions: Ints, rows: Ints, row_bounds: Ints, distance: _Table, arrival: _Table
) -> None:
    """Breadth first from each state. `arrival` is the last transition of each path."""
    queue = np.empty(len(distance), np.int64)
    for origin in range(len(distance)):
        distance[origin, origin] = 0
        queue[0], done, queued = origin, 0, 1
        while done < queued:
            state = queue[done]
            done += 1
            for at in range(row_bounds[state], row_bounds[state + 1]):
                target = transitions[rows[at], 2]
                if distance[origin, target] == _FAR:
                    distance[origin, target] = distance[origin, state] + 1
                    arrival[origin, target] = rows[at]
                    queue[queued] = target
                    queued += 1


@compiled
def _align(
    events: Ints,
    bounds: Ints,
    transitions: Ints,
    rows: Ints,
    row_bounds: Ints,
    finals: Ints,
    distance: _Table,
    arrival: _Table,
    table: _Table,
    costs: Ints,
    matched: Flags,
    runs: Ints,
    run_bounds: Ints,
) -> None:
    """`table[i, state]` is the cost after `i` events, less `i`: a skip then changes nothing."""
    states = len(distance)
    for state in range(states):
        table[0, state] = distance[0, state]
    for trace in range(len(costs)):
        first, length = bounds[trace], bounds[trace + 1] - bounds[trace]

        # The table still holds the prefix that this trace shares with the one before.
        shared = 0
        if trace:
            most = min(length, first - bounds[trace - 1])
            while shared < most and events[first + shared] == events[bounds[trace - 1] + shared]:
                shared += 1
        for i in range(shared, length):
            for state in range(states):
                table[i + 1, state] = table[i, state]
            for at in range(row_bounds[events[first + i]], row_bounds[events[first + i] + 1]):
                cost, target = table[i, transitions[rows[at], 0]] - 1, transitions[rows[at], 2]
                if cost < table[i + 1, target]:
                    for state in range(states):
                        onward = np.int32(cost + distance[target, state])
                        table[i + 1, state] = min(table[i + 1, state], onward)

        state = finals[0]
        for at in range(len(finals)):
            if table[length, finals[at]] < table[length, state]:
                state = finals[at]
        costs[trace] = table[length, state] + length

        # Walk back from the end, writing the run in reverse.
        end = run_bounds[trace]
        for i in range(length, -1, -1):
            if i and table[i - 1, state] == table[i, state]:
                continue
            taken, origin = -1, 0
            if i:
                at = row_bounds[events[first + i - 1]] - 1
                while taken < 0:
                    at += 1
                    source, origin = transitions[rows[at], 0], transitions[rows[at], 2]
                    if table[i - 1, source] - 1 + distance[origin, state] == table[i, state]:
                        taken = rows[at]
            while state != origin:
                runs[end] = arrival[origin, state]
                state = transitions[runs[end], 0]
                end += 1
            if i:
                matched[first + i - 1] = True
                runs[end] = taken
                state = transitions[taken, 0]
                end += 1
        run_bounds[trace + 1] = end
        for step in range((end - run_bounds[trace]) // 2):
            left, right = run_bounds[trace] + step, end - 1 - step
            runs[left], runs[right] = runs[right], runs[left]
