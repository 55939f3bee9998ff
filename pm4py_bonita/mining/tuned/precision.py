"""Escaping-edge precision: of the moves that a model allows, the share that cases use."""

from __future__ import annotations

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment import Alignments
from pm4py_bonita.mining.tuned.automaton import Automaton

# The plain measure rewards a noise edge, since one stray case makes it "used". Here a move counts
# in proportion, and in full from this share of the visits or this many cases.
_FULL_SHARE = 0.02
_FULL_CASES = 3.0

# A repaired case lends use to moves that no case really made there. So part of the weight goes to
# the same measure on each case up to its first deviation, as token replay takes it.
_UNREPAIRED = 0.4

_MOVE, _FIRST_CHILD, _SIBLING, _PARENT = range(4)  # what a node of the tree of prefixes knows
_CASE_ENDS = -1  # a move like any other


def precision(machine: Automaton, log: Packed, found: Alignments) -> float:
    sources, activities, _ = machine.transitions.T
    offered = np.zeros((len(machine.final), activities.max(initial=0) + 1), np.bool_)
    offered[sources, activities] = True
    size = found.run_bounds[-1] + len(log) + 1
    repaired, unrepaired = _used_shares(
        log.events,
        log.bounds,
        log.weights,
        found.runs,
        found.run_bounds,
        machine.transitions,
        offered.sum(axis=1) + machine.final,
        np.zeros((size, 4), np.int64),
        np.zeros((size, 2)),
    )
    return (1 - _UNREPAIRED) * repaired + _UNREPAIRED * unrepaired


@compiled
def _used_shares(
    events: Ints,
    bounds: Ints,
    weights: Floats,
    runs: Ints,
    run_bounds: Ints,
    transitions: Ints,
    choices: Ints,
    tree: Ints,
    visits: Floats,
) -> tuple[float, float]:
    """Grow the tree of prefixes. `visits` counts all runs, and those still true to their case."""
    nodes, allowed, truly_allowed = 1, 0.0, 0.0
    for trace in range(len(weights)):
        node = state = 0
        weight = true_weight = weights[trace]
        visits[0, 0] += weight
        visits[0, 1] += weight
        event = bounds[trace]
        for at in range(run_bounds[trace], run_bounds[trace + 1] + 1):
            allowed += weight * choices[state]
            truly_allowed += true_weight * choices[state]
            move = _CASE_ENDS
            if at < run_bounds[trace + 1]:
                move, state = transitions[runs[at], 1], transitions[runs[at], 2]
            if move != (events[event] if event < bounds[trace + 1] else _CASE_ENDS):
                true_weight = 0.0
            event += 1
            child = tree[node, _FIRST_CHILD]
            while child and tree[child, _MOVE] != move:
                child = tree[child, _SIBLING]
            if not child:
                child, nodes = nodes, nodes + 1
                tree[child, _MOVE], tree[child, _PARENT] = move, node
                tree[child, _SIBLING], tree[node, _FIRST_CHILD] = tree[node, _FIRST_CHILD], child
            node = child
            visits[node, 0] += weight
            visits[node, 1] += true_weight
    used = truly_used = 0.0
    for node in range(1, nodes):
        used += _credit(visits[node, 0], visits[tree[node, _PARENT], 0])
        truly_used += _credit(visits[node, 1], visits[tree[node, _PARENT], 1])
    return used / allowed, truly_used / truly_allowed


@compiled
def _credit(taken: float, visits: float) -> float:
    return min(visits, taken * max(1 / _FULL_SHARE, visits / _FULL_CASES))
