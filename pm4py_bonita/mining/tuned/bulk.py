"""A quick estimate of how much a reader has to take in, without building the gateways."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import lru_cache

from pm4py_bonita.mining.directly_follows import END
from pm4py_bonita.mining.tuned.blueprint import Blueprint, Edges
from pm4py_bonita.model.sharing import BRANCHES_PER_NODE


def bulk(blueprint: Blueprint) -> float:
    """Nodes, and a fraction of one for each branch of a split."""
    return sum(
        level_bulk(blueprint.edges[level]) + len(blueprint.blocks.get(level, ()))
        for level in blueprint.levels()
    )


@lru_cache(maxsize=64)
def level_bulk(edges: Edges) -> float:
    """Symbols with the same successors share a gateway, as do those with the same predecessors."""
    after: dict[int, int] = defaultdict(int)  # sets of symbols, as bits
    before: dict[int, int] = defaultdict(int)
    for source, target in edges:
        after[source] |= 1 << (target - END)
        before[target] |= 1 << (source - END)
    senders, receivers = Counter(after.values()), Counter(before.values())
    links = {(after[source], before[target]) for source, target in edges}
    ways_out = Counter([sender for sender, _ in links])
    ways_in = Counter([receiver for _, receiver in links])
    gateways = branches = 0
    for sender, ways in ways_out.items():
        gateways += (senders[sender] > 1) + (ways > 1)
        branches += ways * (ways > 1)
    for receiver, ways in ways_in.items():
        gateways += (receivers[receiver] > 1) + (ways > 1)
        branches += receivers[receiver] * (receivers[receiver] > 1)
    for sender, receiver in links:  # a join into a join is one gateway, and so are two splits
        if ways_out[sender] == 1 and ways_in[receiver] > 1:
            gateways -= senders[sender] > 1
        elif ways_out[sender] > 1 and ways_in[receiver] == 1 and receivers[receiver] > 1:
            gateways, branches = gateways - 1, branches - 1
    return len(after) - 1 + gateways + branches / BRANCHES_PER_NODE
