"""Cut a log into the instances of a block, and fold each instance into one symbol."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed, grouped
from pm4py_bonita.mining.tuned.blocks.block import Block

# An activity can begin a branch if this share of its events do so; the same goes for ending one,
# and a branch is optional if it is absent from this share of the runs.
_HABIT = 0.12


@dataclass(frozen=True)
class Instances:
    """Instance `i` is `events[begins[i]:ends[i]]`, within trace `owners[i]`."""

    begins: Ints
    ends: Ints
    owners: Ints


def branch_table(block: Block, size: int) -> Ints:
    """The branch of each activity, or -1 outside the block."""
    branch_of = np.full(size, -1, np.int64)
    for index, branch in enumerate(block.branches):
        for activity in branch:
            branch_of[activity] = index
    return branch_of


def runs_of(log: Packed, branch_of: Ints) -> Instances:
    """The longest stretches of events that all belong to the block."""
    found = np.empty((3, len(log.events)), np.int64)
    count = _find_runs(log.events, log.bounds, branch_of, found)
    return Instances(*found[:, :count])


def instances_of(log: Packed, runs: Instances, branch_of: Ints, branches: int) -> Instances:
    """Cut each run wherever every branch has finished and one starts again."""
    found = np.empty((3, len(log.events)), np.int64)
    weights = log.weights[runs.owners]
    habits = np.zeros((3, len(branch_of)), np.bool_)
    _learn_habits(log.events, runs.begins, runs.ends, weights, branch_of, branches, habits)
    count = _cut(
        log.events, runs.begins, runs.ends, runs.owners, branch_of, branches, habits, found
    )
    return Instances(*found[:, :count])


def fold(log: Packed, block: Block, symbol: int = 0) -> tuple[Packed, list[Packed]]:
    """The log with `symbol` in place of each instance, and the log of each branch."""
    branch_of = branch_table(block, max(log.events.max(initial=0), *block.activities) + 1)
    found = runs_of(log, branch_of)
    if block.repeats:
        found = instances_of(log, found, branch_of, len(block.branches))
    branch = branch_of[log.events]
    opens = np.zeros(len(branch), np.bool_)
    opens[found.begins] = True
    kept = opens | (branch < 0)
    folded = grouped(
        np.where(opens, symbol, log.events)[kept],
        np.bincount(log.owners[kept], minlength=len(log)),
        log.weights,
    )
    instance, weights = np.cumsum(opens) - 1, log.weights[found.owners]
    branch_logs = [
        grouped(log.events[own], np.bincount(instance[own], minlength=len(weights)), weights)
        for own in (branch == index for index in range(len(block.branches)))
    ]
    return folded, branch_logs


@compiled
def _find_runs(events: Ints, bounds: Ints, branch_of: Ints, found: Ints) -> int:
    count = 0
    for trace in range(len(bounds) - 1):
        inside = False
        for at in range(bounds[trace], bounds[trace + 1]):
            if branch_of[events[at]] < 0:
                inside = False
                continue
            if not inside:
                inside = True
                found[0, count], found[2, count] = at, trace
                count += 1
            found[1, count - 1] = at + 1
    return count


@compiled
def _learn_habits(
    events: Ints,
    begins: Ints,
    ends: Ints,
    weights: Floats,
    branch_of: Ints,
    branches: int,
    habits: Flags,
) -> None:
    """Mark the activities that begin a branch, those that end one, and the optional branches."""
    tally = np.zeros((5, len(branch_of)), np.float64)
    opening, closing, seen, branch_runs, branch_events = (
        tally[0],
        tally[1],
        tally[2],
        tally[3],
        tally[4],
    )
    last = np.empty(branches, np.int64)
    runs = 0.0
    for run in range(len(begins)):
        runs += weights[run]
        for branch in range(branches):
            last[branch] = -1
        for at in range(begins[run], ends[run]):
            activity, branch = events[at], branch_of[events[at]]
            seen[activity] += weights[run]
            branch_events[branch] += weights[run]
            if last[branch] < 0:
                opening[activity] += weights[run]
                branch_runs[branch] += weights[run]
            last[branch] = activity
        for branch in range(branches):
            if last[branch] >= 0:
                closing[last[branch]] += weights[run]
    for activity in range(len(branch_of)):
        branch = branch_of[activity]
        if branch >= 0 and seen[activity] > 0:
            # Where runs are long, even a true first step seldom opens one.
            enough = seen[activity] * min(_HABIT, branch_runs[branch] / branch_events[branch] / 2)
            habits[0, activity] = opening[activity] >= enough
            habits[1, activity] = closing[activity] >= enough
            habits[2, branch] = branch_runs[branch] <= (1 - _HABIT) * runs


@compiled
def _cut(
    events: Ints,
    begins: Ints,
    ends: Ints,
    owners: Ints,
    branch_of: Ints,
    branches: int,
    habits: Flags,
    found: Ints,
) -> int:
    """When a branch starts again, cut at the latest place since its last step that allows it."""
    opens, closes, optional = habits[0], habits[1], habits[2]
    last = np.empty(branches, np.int64)
    coming = np.empty(branches, np.int64)
    next_in_branch = np.empty(len(events), np.int64)
    count = 0
    for run in range(len(begins)):
        for branch in range(branches):
            last[branch] = coming[branch] = -1
        for at in range(ends[run] - 1, begins[run] - 1, -1):
            next_in_branch[at] = coming[branch_of[events[at]]]
            coming[branch_of[events[at]]] = at
        begin = allowed = begins[run]
        for at in range(begins[run], ends[run]):
            complete = True
            for branch in range(branches):
                done = closes[events[last[branch]]] if last[branch] >= begin else optional[branch]
                ready = opens[events[coming[branch]]] if coming[branch] >= 0 else optional[branch]
                if not (done and ready):
                    complete = False
                    break
            if complete:
                allowed = at
            branch = branch_of[events[at]]
            if begin <= last[branch] < allowed:
                found[0, count], found[1, count], found[2, count] = begin, allowed, owners[run]
                count += 1
                begin = allowed
            last[branch], coming[branch] = at, next_in_branch[at]
        found[0, count], found[1, count], found[2, count] = begin, ends[run], owners[run]
        count += 1
    return count
