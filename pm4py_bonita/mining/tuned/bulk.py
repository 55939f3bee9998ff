"""A quick estimate of how much a reader has to take in, without building the gateways."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Ints
from pm4py_bonita.mining.tuned.blueprint import Blueprint
from pm4py_bonita.mining.tuned.edges import Edges, rows_of, symbol_bound
from pm4py_bonita.model.shared_gateways import BRANCHES_PER_NODE

_MIXER = 0x2545F4914F6CDD1D


def bulk(blueprint: Blueprint) -> float:
    """Nodes, and a fraction of one for each branch of a split."""
    return sum(
        level_bulk(blueprint.edges[level]) + len(blueprint.blocks.get(level, ()))
        for level in blueprint.levels
    )


@lru_cache(maxsize=64)
def level_bulk(edges: Edges) -> float:
    nodes, branches = _nodes_and_branches(rows_of(edges))
    return nodes + branches / BRANCHES_PER_NODE


@compiled
def _nodes_and_branches(rows: Ints) -> tuple[int, int]:
    """Symbols with the same successors share a gateway, as do those with the same predecessors."""
    senders, receivers = _twins(rows, 0), _twins(rows, 1)
    ways_out, ways_in = np.zeros(len(senders), np.int64), np.zeros(len(senders), np.int64)
    for row in range(len(rows)):
        if senders[rows[row, 0]] and receivers[rows[row, 1]]:
            ways_out[rows[row, 0]] += 1
            ways_in[rows[row, 1]] += 1
    nodes, branches = -1, 0  # the start is among the senders, and is not counted
    for symbol in range(len(senders)):
        nodes += senders[symbol]
        if ways_out[symbol]:
            nodes += (senders[symbol] > 1) + (ways_out[symbol] > 1)
            branches += ways_out[symbol] * (ways_out[symbol] > 1)
        if ways_in[symbol]:
            nodes += (receivers[symbol] > 1) + (ways_in[symbol] > 1)
            branches += receivers[symbol] * (receivers[symbol] > 1)
    for row in range(len(rows)):  # a join into a join is one gateway, and so are two splits
        source, target = rows[row, 0], rows[row, 1]
        if ways_out[source] == 1 and ways_in[target] > 1:
            nodes -= senders[source] > 1
        elif ways_out[source] > 1 and ways_in[target] == 1 and receivers[target] > 1:
            nodes, branches = nodes - 1, branches - 1
    return nodes, branches


@compiled
def _twins(rows: Ints, side: int) -> Ints:
    """Of the symbols on this side with the same neighbours, the first gets their number."""
    size = symbol_bound(rows)
    prints, twins = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for row in range(len(rows)):
        mixed = (rows[row, 1 - side] + 1) * _MIXER
        prints[rows[row, side]] += (mixed ^ (mixed >> 29)) * _MIXER
    holder = np.zeros(2 * size + 1, np.int64)  # a hash table of symbols, counted from 1
    for symbol in range(size):
        if prints[symbol]:
            slot = prints[symbol] % len(holder)
            while holder[slot] and prints[holder[slot] - 1] != prints[symbol]:
                slot = (slot + 1) % len(holder)
            if not holder[slot]:
                holder[slot] = symbol + 1
            twins[holder[slot] - 1] += 1
    return twins
