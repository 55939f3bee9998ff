"""A proposed parallel block, and the log with each instance of it replaced by one symbol."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pm4py_bonita.compiled import kernel
from pm4py_bonita.mining.packed import FlagTable, Floats, FloatTable, Ints, Packed, grouped

# An activity can begin a branch if this share of its events do so; the same goes for ending one,
# and a branch is optional if it is absent from this share of the runs.
_HABIT = 0.12
# The rows of the habits, and of the tally that they are learnt from.
_OPENS, _CLOSES, _OPTIONAL = range(3)
_SEEN, _BRANCH_RUNS, _BRANCH_EVENTS = range(2, 5)


Branch = tuple[int, ...]  # its activities, sorted
Branches = tuple[Branch, ...]  # sorted


@dataclass(frozen=True, order=True)
class Block:
    """Branches that run side by side."""

    branches: Branches
    repeats: bool = False  # whether one instance may come right after another
    order: tuple[tuple[int, int], ...] = ()  # (i, j): branch i ends before branch j begins

    @cached_property
    def activities(self) -> frozenset[int]:
        return frozenset().union(*self.branches)

    @cached_property
    def mask(self) -> int:
        """A bit for each activity. Sets for thousands of large proposals would fill the memory."""
        return sum(1 << int(activity) for branch in self.branches for activity in branch)


@dataclass(frozen=True)
class Instances:
    """Instance `i` is `events[begins[i]:ends[i]]`, and stands for `weights[i]` cases."""

    begins: Ints
    ends: Ints
    weights: Floats


def branch_table(branches: Branches, size: int) -> Ints:
    """The branch of each activity, or -1 outside the block."""
    branch_of = [-1] * size
    for index, branch in enumerate(branches):
        for activity in branch:
            branch_of[activity] = index
    return np.array(branch_of, np.int64)


def runs_of(log: Packed, branch_of: Ints) -> tuple[Instances, FloatTable]:
    """The longest stretches of events that all belong to the block.

    With them, how often each activity comes right before one, and right after one. The last
    activity stands for the start and the end.
    """
    found, around = _room(len(log.events) + 1), np.zeros((2, len(branch_of)))
    count = _find_runs(log.events, log.bounds, log.weights, branch_of, around, *found)
    return _first(count, *found), around


def instances_of(log: Packed, runs: Instances, branch_of: Ints, branches: int) -> Instances:
    """Cut each run wherever every branch has finished and one starts again."""
    found, habits = _room(len(log.events)), np.zeros((3, len(branch_of)), np.bool_)
    last, coming = np.empty(branches, np.int64), np.empty(branches, np.int64)
    shared = (log.events, runs.begins, runs.ends, runs.weights, branch_of, habits, last)
    _learn_habits(*shared, np.zeros((5, len(branch_of))))
    return _first(_cut(*shared, coming, np.empty(len(log.events), np.int64), *found), *found)


def distinct(log: Packed, instances: Instances) -> Instances:
    """Instances with the same events are made one, with the sum of their weights."""
    found = instances.begins.copy(), instances.ends.copy(), instances.weights.copy()
    table = np.zeros(2 << len(instances.begins).bit_length(), np.int64)
    return _first(_merge_equal(log.events, *found, table), *found)


def _room(count: int) -> tuple[Ints, Ints, Floats]:
    return np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)


def _first(count: int, begins: Ints, ends: Ints, weights: Floats) -> Instances:
    return Instances(begins[:count], ends[:count], weights[:count])


def fold(log: Packed, block: Block, symbol: int = 0) -> tuple[Packed, list[Packed]]:
    """The log with `symbol` in place of each instance, and the log of each branch."""
    branch_of = branch_table(block.branches, max(log.activities, *block.activities) + 2)
    found = runs_of(log, branch_of)[0]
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
    instance, weights = np.cumsum(opens) - 1, found.weights
    branch_logs = [
        grouped(log.events[own], np.bincount(instance[own], minlength=len(weights)), weights)
        for own in (branch == index for index in range(len(block.branches)))
    ]
    return folded, branch_logs


@kernel
def _find_runs(
    events: Ints,
    bounds: Ints,
    cases: Floats,
    branch_of: Ints,
    around: FloatTable,
    begins: Ints,
    ends: Ints,
    weights: Floats,
) -> int:
    count, terminal = 0, len(branch_of) - 1
    for trace in range(len(cases)):
        first, last, earlier, was_inside = bounds[trace], bounds[trace + 1], count, False
        for at in range(first, last):  # with no branch in it, since none could be foreseen
            is_inside = branch_of[events[at]] >= 0
            begins[count + was_inside], ends[count] = at, at
            count += was_inside & (not is_inside)
            was_inside = is_inside
        ends[count] = last
        count += was_inside
        for run in range(earlier, count):
            weights[run] = cases[trace]
            around[0, events[begins[run] - 1] if begins[run] > first else terminal] += cases[trace]
            around[1, events[ends[run]] if ends[run] < last else terminal] += cases[trace]
    return count


@kernel
def _merge_equal(events: Ints, begins: Ints, ends: Ints, weights: Floats, table: Ints) -> int:
    """Those that stay move to the front. The hash table counts them from 1."""
    count, mask = 0, len(table) - 1
    for index in range(len(begins)):
        begin, length, bucket = begins[index], ends[index] - begins[index], 0
        for at in range(begin, begin + length):
            bucket = (bucket * 33 + events[at]) & 0xFFFFFFFFFF
        bucket = (bucket * 40_503 >> 7) & mask
        while table[bucket]:
            other, same = table[bucket] - 1, 0
            if ends[other] - begins[other] == length:
                while same < length and events[begins[other] + same] == events[begin + same]:
                    same += 1
                if same == length:
                    weights[other] += weights[index]
                    break
            bucket = (bucket + 1) & mask
        if not table[bucket]:
            begins[count], ends[count], weights[count] = begin, begin + length, weights[index]
            count += 1
            table[bucket] = count
    return count


@kernel
def _learn_habits(
    events: Ints,
    begins: Ints,
    ends: Ints,
    weights: Floats,
    branch_of: Ints,
    habits: FlagTable,
    last: Ints,
    tally: FloatTable,
) -> None:
    """Mark the activities that begin a branch, those that end one, and the optional branches."""
    runs = 0.0
    for run in range(len(begins)):
        weight = weights[run]
        runs += weight
        for branch in range(len(last)):
            last[branch] = -1
        for at in range(begins[run], ends[run]):
            activity = events[at]
            tally[_SEEN, activity] += weight
            tally[_OPENS, activity] += weight * (last[branch_of[activity]] < 0)
            last[branch_of[activity]] = activity
        for branch in range(len(last)):
            if last[branch] >= 0:
                tally[_CLOSES, last[branch]] += weight
                tally[_BRANCH_RUNS, branch] += weight
    for activity in range(len(branch_of)):
        if branch_of[activity] >= 0:
            tally[_BRANCH_EVENTS, branch_of[activity]] += tally[_SEEN, activity]
    for activity in range(len(branch_of)):
        branch, seen = branch_of[activity], tally[_SEEN, activity]
        if seen > 0:
            # Where runs are long, even a true first step seldom opens one.
            share = tally[_BRANCH_RUNS, branch] / tally[_BRANCH_EVENTS, branch] / 2
            enough = seen * (share if share < _HABIT else _HABIT)
            habits[_OPENS, activity] = tally[_OPENS, activity] >= enough
            habits[_CLOSES, activity] = tally[_CLOSES, activity] >= enough
            habits[_OPTIONAL, branch] = tally[_BRANCH_RUNS, branch] <= (1 - _HABIT) * runs


@kernel
def _cut(
    events: Ints,
    run_begins: Ints,
    run_ends: Ints,
    run_weights: Floats,
    branch_of: Ints,
    habits: FlagTable,
    last: Ints,
    coming: Ints,
    next_in_branch: Ints,
    begins: Ints,
    ends: Ints,
    weights: Floats,
) -> int:
    """When a branch starts again, cut at the latest place since its last step that allows it."""
    count = 0
    for run in range(len(run_begins)):
        begin, end = run_begins[run], run_ends[run]
        for branch in range(len(last)):
            last[branch] = coming[branch] = -1
        for at in range(end - 1, begin - 1, -1):
            next_in_branch[at] = coming[branch_of[events[at]]]
            coming[branch_of[events[at]]] = at
        allowed = begin
        for at in range(begin, end):
            is_allowed = True
            for branch in range(len(last)):
                done = ready = habits[_OPTIONAL, branch]
                if last[branch] >= begin:
                    done = habits[_CLOSES, events[last[branch]]]
                if coming[branch] >= 0:
                    ready = habits[_OPENS, events[coming[branch]]]
                is_allowed &= done & ready
            if is_allowed:
                allowed = at
            branch = branch_of[events[at]]
            if begin <= last[branch] < allowed:
                begins[count], ends[count], weights[count] = begin, allowed, run_weights[run]
                count += 1
                begin = allowed
            last[branch], coming[branch] = at, next_in_branch[at]
        begins[count], ends[count], weights[count] = begin, end, run_weights[run]
        count += 1
    return count
