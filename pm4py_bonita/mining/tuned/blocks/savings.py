"""How many bits a parallel block saves in describing a log.

The flat log is coded by its directly-follows frequencies. With the block, the folded log and each
branch's log are coded the same way, and the interleaving of the branches is paid for on top.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import log2

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.blocks.block import Block, Branch
from pm4py_bonita.mining.tuned.blocks.evidence import NOISE, noise_ceiling
from pm4py_bonita.mining.tuned.blocks.folding import Instances, branch_table, instances_of, runs_of

EDGE_BITS = 4.0  # the price of naming one edge of a graph
_ALOOF_BITS = 0.5  # for each event of an activity that stands before or after the other branches


@dataclass(frozen=True)
class Appraisal:
    block: Block
    saving: float  # bits
    mixes: bool  # whether the branches are really seen in both orders

    @property
    def pays(self) -> bool:
        return self.mixes and self.saving > 0

    def overlaps(self, other: Appraisal) -> bool:
        return not self.block.activities.isdisjoint(other.block.activities)


def follows_matrix(log: Packed, size: int) -> Floats:
    """Directly-follows counts. The last row is the start, and the last column the end."""
    sources, targets, owners = log.pairs(size)
    counts = np.bincount(sources * (size + 1) + targets, log.weights[owners], (size + 1) ** 2)
    return counts.astype(np.float64).reshape(size + 1, size + 1)


def appraise(log: Packed, follows: Floats, branches: tuple[Branch, ...], cases: float) -> Appraisal:
    """The better of the block that repeats and the block that does not."""
    branch_of = branch_table(Block(branches), len(follows))
    runs = runs_of(log, branch_of)
    flat = _bits_touching(follows, branch_of)
    cut = instances_of(log, runs, branch_of, len(branches))
    options = [(False, runs)] + [(True, cut)] * (len(cut.begins) > len(runs.begins))
    appraisals = [
        _appraisal(log, Block(branches, repeats), instances, branch_of, flat, cases)
        for repeats, instances in options
    ]
    return max(appraisals, key=lambda appraisal: (appraisal.mixes, appraisal.saving))


def _appraisal(
    log: Packed, block: Block, found: Instances, branch_of: Ints, flat_bits: float, cases: float
) -> Appraisal:
    weights = log.weights[found.owners]
    pairs = np.zeros((3, len(block.branches), len(block.branches)))
    bits = _graph_bits(
        log.events, log.bounds, found.begins, found.ends, found.owners, weights, branch_of, pairs
    )
    begins_first, ends_last, begins_before_end = pairs
    present = begins_before_end.diagonal()
    # No instance is empty, so the code need not leave room for one.
    bits += weights.sum() * log2(1 - np.prod(1 - present / weights.sum()))
    ceiling = noise_ceiling(np.minimum.outer(present, present), cases)
    # Either must be seen to begin first and to end last, or a sequence would pass as parallel.
    mixed = np.minimum(begins_first, ends_last) >= ceiling
    mixed &= mixed.T
    sometimes_ahead = begins_before_end >= ceiling
    before = sometimes_ahead & ~sometimes_ahead.T
    bits += _interleaving_bits(log.events, found.begins, found.ends, weights, branch_of, before)
    bits += _aloof_events(log, found, weights, branch_of) * _ALOOF_BITS
    block = replace(
        block,
        order=tuple(zip(*(side.tolist() for side in before.nonzero()), strict=True)),
    )
    return Appraisal(block, flat_bits - bits, _is_one_block(mixed, before))


def _aloof_events(log: Packed, found: Instances, weights: Floats, branch_of: Ints) -> float:
    """The code for interleavings can learn that an activity is always last. This makes it pay."""
    places = np.zeros((3, len(branch_of)))
    _tally_places(log.events, found.begins, found.ends, weights, branch_of, places)
    seen, leading, trailing = places
    return float(seen[np.maximum(leading, trailing) > (1 - NOISE) * seen].sum())


def _is_one_block(mixed: Flags, before: Flags) -> bool:
    """Each pair of branches is mixed or ordered, and no sequence of smaller blocks would do."""
    count = len(mixed)
    if np.count_nonzero(mixed) + 2 * np.count_nonzero(before) < count * (count - 1):
        return False
    if not before.any():
        return True
    linked = mixed[0]
    for _ in range(count):
        linked = linked | (linked @ mixed)
    is_transitive = not ((before @ before) & ~before).any()
    return is_transitive and bool(linked.all())


@compiled
def _weighted_log(count: float) -> float:
    return count * log2(count) if count > 0 else 0.0


@compiled
def _cell_bits(count: float) -> float:
    """A row of counts takes `_weighted_log` of its sum, plus this for each cell."""
    return EDGE_BITS - _weighted_log(count) if count > 0 else 0.0


@compiled
def _bits_touching(follows: Floats, branch_of: Ints) -> float:
    """The part of the flat log's length that folding the block would replace."""
    bits = 0.0
    for member in range(len(follows)):
        if branch_of[member] >= 0:
            total = 0.0
            for other in range(len(follows)):
                total += follows[member, other]
                bits += _cell_bits(follows[member, other])
                if branch_of[other] < 0:
                    bits += _cell_bits(follows[other, member])
            bits += _weighted_log(total)
    return bits


@compiled
def _graph_bits(
    events: Ints,
    bounds: Ints,
    begins: Ints,
    ends: Ints,
    owners: Ints,
    weights: Floats,
    branch_of: Ints,
    pairs: Floats,
) -> float:
    """The bits for the steps into, out of and within the block. Also tallies `pairs`."""
    branches, outside = pairs.shape[1], len(branch_of) - 1
    number = np.empty(len(branch_of), np.int64)
    members = 0
    for activity in range(len(branch_of)):
        number[activity] = members
        members += branch_of[activity] >= 0
    # Rows: the members, then the start of each branch. Columns: the members, then the end.
    within = np.zeros((members + branches, members + 1), np.float64)
    around = np.zeros((2, len(branch_of)), np.float64)
    first, last = np.empty(branches, np.int64), np.empty(branches, np.int64)
    instances = again = 0.0
    for index in range(len(begins)):
        begin, end, weight = begins[index], ends[index], weights[index]
        instances += weight
        previous = events[begin - 1] if begin > bounds[owners[index]] else outside
        following = events[end] if end < bounds[owners[index] + 1] else outside
        if branch_of[previous] < 0:
            around[0, previous] += weight
        if branch_of[following] < 0:
            around[1, following] += weight
        else:
            again += weight
        for branch in range(branches):
            first[branch] = -1
        for at in range(begin, end):
            branch = branch_of[events[at]]
            row = members + branch if first[branch] < 0 else number[events[last[branch]]]
            within[row, number[events[at]]] += weight
            if first[branch] < 0:
                first[branch] = at
            last[branch] = at
        for branch in range(branches):
            if first[branch] < 0:
                within[members + branch, members] += weight
                continue
            within[number[events[last[branch]]], members] += weight
            for other in range(branches):
                if first[other] >= 0:
                    pairs[0, branch, other] += weight * (first[branch] < first[other])
                    pairs[1, branch, other] += weight * (last[branch] > last[other])
                    pairs[2, branch, other] += weight * (first[branch] <= last[other])

    bits = _weighted_log(instances) + _cell_bits(again)
    for activity in range(len(branch_of)):
        bits += _cell_bits(around[0, activity]) + _cell_bits(around[1, activity])
    for row in range(members + branches):
        total = 0.0
        for column in range(members + 1):
            total += within[row, column]
            bits += _cell_bits(within[row, column])
        bits += _weighted_log(total)
    return bits


@compiled
def _tally_places(
    events: Ints, begins: Ints, ends: Ints, weights: Floats, branch_of: Ints, places: Floats
) -> None:
    """For each activity: its events, those before all other branches, and those after them."""
    for index in range(len(begins)):
        begin, end = begins[index], ends[index]
        for at in range(begin, end):
            places[0, events[at]] += weights[index]
        for row, first, stop, step in ((1, begin, end, 1), (2, end - 1, begin - 1, -1)):
            at = first
            while at != stop and branch_of[events[at]] == branch_of[events[first]]:
                places[row, events[at]] += weights[index]
                at += step


@compiled
def _interleaving_bits(
    events: Ints, begins: Ints, ends: Ints, weights: Floats, branch_of: Ints, before: Flags
) -> float:
    """The bits to say which of the ready branches moves, step by step.

    The first pass learns how much more often than its fair share each branch moves, given the
    branch that moved last. The second pass codes with these odds.
    """
    branches = len(before)
    moved = np.zeros((branches + 1, branches), np.float64)
    fair = np.zeros((branches + 1, branches), np.float64)
    left, blockers = np.empty(branches, np.int64), np.empty(branches, np.int64)
    bits = 0.0
    for coding in range(2):
        for index in range(len(begins)):
            if ends[index] - begins[index] == 1:
                continue
            weight = weights[index]
            for branch in range(branches):
                left[branch] = blockers[branch] = 0
            for at in range(begins[index], ends[index]):
                left[branch_of[events[at]]] += 1
            for branch in range(branches):
                for other in range(branches):
                    blockers[other] += left[branch] > 0 and before[branch, other]
            previous, chance = branches, 1.0
            for at in range(begins[index], ends[index]):
                mover, total = branch_of[events[at]], 0.0
                for branch in range(branches):
                    if branch == mover or (left[branch] and not blockers[branch]):
                        total += moved[previous, branch] if coding else 1.0
                if coding:
                    chance *= moved[previous, mover] / total
                    if blockers[mover]:
                        chance *= 0.01
                    if chance < 1e-200:
                        bits, chance = bits - weight * log2(chance), 1.0
                elif total > 1:
                    moved[previous, mover] += weight
                    for branch in range(branches):
                        if branch == mover or (left[branch] and not blockers[branch]):
                            fair[previous, branch] += weight / total
                left[mover] -= 1
                if not left[mover]:
                    for other in range(branches):
                        blockers[other] -= before[mover, other]
                previous = mover
            if coding:
                bits -= weight * log2(chance)
        for previous in range(branches + 1):
            for branch in range(branches):
                moved[previous, branch] = (moved[previous, branch] + 2) / (
                    fair[previous, branch] + 2
                )
    return bits
