"""How many bits a parallel block saves in describing a log.

The flat log is coded by its directly-follows frequencies. With the block, the folded log and each
branch's log are coded the same way, and the interleaving of the branches is paid for on top.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, combinations
from math import log2

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.mining.digraph import linked_groups
from pm4py_bonita.mining.packed import FlagTable, Floats, FloatTable, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.blocks.folding import (
    Block,
    Branch,
    Branches,
    Instances,
    branch_table,
    distinct,
    instances_of,
    runs_of,
)
from pm4py_bonita.mining.tuned.blocks.proposals import NOISE, noise_ceiling

EDGE_BITS = 4.0  # the price of naming one edge of a graph
_ALOOF_BITS = 0.5  # for each event of an activity that stands before or after the other branches

# For each member: its events, those before all other branches, and those after them.
_SEEN, _LEADING, _TRAILING = range(3)
# For each branch, its first and last event in an instance. For each member, its number.
_FIRST, _LAST, _NUMBER = range(3)


@dataclass(frozen=True)
class Appraisal:
    block: Block
    saving: float  # bits
    mixes: bool  # whether the branches are really seen in both orders

    @property
    def pays(self) -> bool:
        return self.mixes and self.saving > 0

    def overlaps(self, other: Appraisal) -> bool:
        return bool(self.block.mask & other.block.mask)


def follows_matrix(log: Packed, size: int) -> Floats:
    """Directly-follows counts. The last row is the start, and the last column the end."""
    sources, targets, owners = log.pairs(size)
    counts = np.bincount(sources * (size + 1) + targets, log.weights[owners], (size + 1) ** 2)
    return counts.astype(np.float64).reshape(size + 1, size + 1)


@dataclass(frozen=True)
class Runs:
    """All that depends on a block's activities alone, however they are dealt to its branches."""

    distinct: Instances
    entries: float  # the cases of them all
    flat_bits: float  # that folding them takes from the log


def runs_among(log: Packed, follows: Floats, activities: Branch) -> Runs:
    is_member = branch_table((activities,), len(follows))
    runs, around = runs_of(log, is_member)
    runs = distinct(log, runs)
    flat_bits = _bits_replaced(follows, around, np.array(activities, np.int64), is_member)
    return Runs(runs, float(runs.weights.sum()), flat_bits)


def appraise(log: Packed, runs: Runs, branches: Branches, cases: float) -> Appraisal:
    """The better of the block that repeats and the block that does not."""
    branch_of = branch_table(branches, log.activities + 1)
    cut = instances_of(log, runs.distinct, branch_of, len(branches))
    options = [(False, runs.distinct)]
    if len(cut.begins) > len(runs.distinct.begins):
        options.append((True, distinct(log, cut)))
    members = np.fromiter(chain.from_iterable(branches), np.int64)
    entries, flat_bits = runs.entries, runs.flat_bits

    bounds = []
    for repeats, found in options:
        bits, before, mixes = _without_interleaving(log, found, members, branch_of, entries, cases)
        bounds.append((mixes, flat_bits - bits, repeats, found, before))
    # The interleaving is dear to price, so the option that cannot win is spared that.
    best = None
    for mixes, most, repeats, found, before in sorted(bounds, reverse=True):
        if best is None or (mixes, most) >= (best.mixes, best.saving):
            saving = most - _interleaving_bits(log, found, branch_of, before)
            if best is None or (mixes, saving, not repeats) > (best.mixes, best.saving, False):
                order = tuple(zip(*(side.tolist() for side in before.nonzero()), strict=True))
                best = Appraisal(Block(branches, repeats, order), saving, mixes)
    assert best is not None
    return best


def _without_interleaving(
    log: Packed, found: Instances, members: Ints, branch_of: Ints, entries: float, cases: float
) -> tuple[float, FlagTable, bool]:
    """The bits within the block, which branch ends before which begins, and whether it mixes."""
    count = branch_of[members[-1]] + 1
    pairs = np.zeros((3, count, count))
    bits = _graph_bits(
        *(log.events, found.begins, found.ends, found.weights, members, branch_of, entries),
        *(pairs[0], pairs[1], pairs[2], np.zeros((len(members) + count, len(members) + 1))),
        *(np.zeros((3, len(branch_of))), np.empty((3, len(branch_of)), np.int64)),
    )
    begins_first, ends_last, begins_before_end = pairs.tolist()
    ceilings = [noise_ceiling(begins_before_end[i][i], cases) for i in range(count)]
    before, mixed, is_related = np.zeros((count, count), np.bool_), set(), True
    for i, j in combinations(range(count), 2):
        ceiling = min(ceilings[i], ceilings[j])
        i_ahead, j_ahead = begins_before_end[i][j] >= ceiling, begins_before_end[j][i] >= ceiling
        # Either must be seen to begin first and to end last, or a sequence would pass as parallel.
        if min(begins_first[i][j], begins_first[j][i], ends_last[i][j], ends_last[j][i]) >= ceiling:
            mixed |= {(i, j), (j, i)}
        elif i_ahead != j_ahead:
            before[(i, j) if i_ahead else (j, i)] = True
        else:
            is_related = False
    return bits, before, is_related and _is_one_block(mixed, before)


def _is_one_block(mixed: set[tuple[int, int]], before: FlagTable) -> bool:
    """Where each pair of branches is mixed or ordered: whether no sequence of blocks would do."""
    if len(mixed) == len(before) * (len(before) - 1):
        return True
    groups = linked_groups(range(len(before)), lambda i, j: (i, j) in mixed)
    return len(groups) == 1 and not ((before @ before) & ~before).any()


@helper
def _weighted_log(count: float) -> float:
    return count * log2(count) if count > 0 else 0.0


@helper
def _cell_bits(count: float) -> float:
    """A row of counts takes `_weighted_log` of its sum, plus this for each cell."""
    return EDGE_BITS - count * log2(count) if count > 0 else 0.0


@kernel
def _bits_replaced(
    follows: FloatTable, around: FloatTable, members: Ints, branch_of: Ints
) -> float:
    """What folding the block takes from the flat log, less the steps into it and out of it."""
    bits = 0.0
    for member in members:
        total = 0.0
        for other in range(len(follows)):
            total += follows[member, other]
            bits += _cell_bits(follows[member, other])
            if branch_of[other] < 0:
                bits += _cell_bits(follows[other, member])
        bits += _weighted_log(total)
    for other in range(len(follows)):
        bits -= _cell_bits(around[0, other]) + _cell_bits(around[1, other])
    return bits


@kernel
def _graph_bits(
    events: Ints,
    begins: Ints,
    ends: Ints,
    weights: Floats,
    members: Ints,
    branch_of: Ints,
    entries: float,
    begins_first: FloatTable,
    ends_last: FloatTable,
    begins_before_end: FloatTable,
    within: FloatTable,
    places: FloatTable,
    marks: IntTable,
) -> float:
    """The bits for the steps within the block. Also tallies the three tables of pairs of branches.

    The rows of `within` are the members and then the start of each branch, and its columns are the
    members and then the end.
    """
    branches, end_column, instances = len(ends_last), len(members), 0.0
    for number in range(len(members)):
        marks[_NUMBER, members[number]] = number
    for index in range(len(begins)):
        begin, end, weight = begins[index], ends[index], weights[index]
        instances += weight
        for branch in range(branches):
            marks[_FIRST, branch] = -1
        opener, is_leading = branch_of[events[begin]], True
        for at in range(begin, end):
            activity = events[at]
            branch = branch_of[activity]
            if marks[_FIRST, branch] < 0:
                marks[_FIRST, branch], row = at, len(members) + branch
            else:
                row = marks[_NUMBER, events[marks[_LAST, branch]]]
            within[row, marks[_NUMBER, activity]] += weight
            marks[_LAST, branch] = at
            is_leading &= branch == opener
            places[_SEEN, activity] += weight
            places[_LEADING, activity] += weight * is_leading
        at = end - 1
        while at >= begin and branch_of[events[at]] == branch_of[events[end - 1]]:
            places[_TRAILING, events[at]] += weight
            at -= 1
        for branch in range(branches):
            first, last = marks[_FIRST, branch], marks[_LAST, branch]
            if first < 0:
                within[len(members) + branch, end_column] += weight
                continue
            within[marks[_NUMBER, events[last]], end_column] += weight
            for other in range(branches):
                if marks[_FIRST, other] >= 0:
                    begins_first[branch, other] += weight * (first < marks[_FIRST, other])
                    ends_last[branch, other] += weight * (last > marks[_LAST, other])
                    begins_before_end[branch, other] += weight * (first <= marks[_LAST, other])

    bits = _weighted_log(instances)
    if instances > entries * (1 + 1e-12):  # the step from one instance straight to the next
        bits += _cell_bits(instances - entries)
    for row in range(len(within)):
        total = 0.0
        for column in range(end_column + 1):
            total += within[row, column]
            bits += _cell_bits(within[row, column])
        bits += _weighted_log(total)
    # The code for interleavings can learn that an activity is always last. This makes it pay.
    for activity in members:
        most = (1 - NOISE) * places[_SEEN, activity]
        if places[_LEADING, activity] > most or places[_TRAILING, activity] > most:
            bits += _ALOOF_BITS * places[_SEEN, activity]
    # No instance is empty, so the code need not leave room for one.
    empty = 1.0
    for branch in range(branches):
        empty *= 1 - begins_before_end[branch, branch] / instances
    return bits + instances * log2(1 - empty)


def _interleaving_bits(log: Packed, found: Instances, branch_of: Ints, before: FlagTable) -> float:
    """The bits to say which of the ready branches moves, step by step."""
    count = len(before)
    return _code_turns(
        *(log.events, found.begins, found.ends, found.weights, branch_of, before),
        *(np.zeros((count + 1, count)), np.zeros((count + 1, count))),
        *(np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)),
    )


@kernel
def _code_turns(
    events: Ints,
    begins: Ints,
    ends: Ints,
    weights: Floats,
    branch_of: Ints,
    before: FlagTable,
    moved: FloatTable,
    fair: FloatTable,
    left: Ints,
    blockers: Ints,
    is_ready: Floats,
) -> float:
    """The first pass learns how much more often than its fair share each branch moves, given the
    branch that moved last. The second pass codes with these odds.
    """
    branches, bits = len(before), 0.0
    for coding in range(2):
        for index in range(len(begins)):
            weight, unfinished = weights[index], 0
            for branch in range(branches):
                left[branch] = blockers[branch] = 0
            for at in range(begins[index], ends[index]):
                left[branch_of[events[at]]] += 1
            for branch in range(branches):
                if left[branch]:
                    unfinished += 1
                    for other in range(branches):
                        blockers[other] += before[branch, other]
            previous, chance, at = branches, 1.0, begins[index]
            while unfinished > 1:  # the last branch has no rival
                ready = 0.0
                for branch in range(branches):
                    is_ready[branch] = left[branch] > 0 and not blockers[branch]
                    ready += is_ready[branch]
                has_ended = False
                while not has_ended:
                    mover = branch_of[events[at]]
                    early = 1 - is_ready[mover]  # it moves, though it should wait
                    if coding:
                        total = early * moved[previous, mover]
                        for branch in range(branches):
                            total += is_ready[branch] * moved[previous, branch]
                        chance *= moved[previous, mover] / total * (0.01 if early else 1.0)
                        if chance < 1e-200:
                            bits, chance = bits - weight * log2(chance), 1.0
                    elif ready + early > 1:
                        share = weight / (ready + early)
                        moved[previous, mover] += weight
                        fair[previous, mover] += early * share
                        for branch in range(branches):
                            fair[previous, branch] += is_ready[branch] * share
                    left[mover] -= 1
                    previous, at, has_ended = mover, at + 1, left[mover] == 0
                unfinished -= 1
                for other in range(branches):
                    blockers[other] -= before[previous, other]
            if chance < 1:
                bits -= weight * log2(chance)
        for previous in range(branches + 1):
            for branch in range(branches):
                moved[previous, branch] += 2
                moved[previous, branch] /= fair[previous, branch] + 2
    return bits
