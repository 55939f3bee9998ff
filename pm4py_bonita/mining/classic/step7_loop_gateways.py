"""Step 7: the completion of loop blocks, and their gateways."""

from __future__ import annotations

from collections.abc import Iterable, Set
from itertools import product

from pm4py_bonita.mining.classic.step5_loop_blocks import Group, Loop
from pm4py_bonita.mining.classic.step6_gateways import Wiring
from pm4py_bonita.mining.digraph import linked_groups
from pm4py_bonita.mining.edges import Edge, Pair, pair_of


def complete_blocks(loops: list[Loop], parallel: Set[Pair], in_step: Set[Pair]) -> list[Loop]:
    """Make one loop of those that go back from parallel branches and have to do so together.

    They do where they share a target, or where the branches repeat round for round. The filtered
    graph shows the latter as a loop on each branch, since the edges across are concurrent ones.
    """

    def related(ones: Group, others: Group, pairs: Set[Pair]) -> bool:
        return any(pair_of(a, b) in pairs for a, b in product(ones, others))

    def together(one: Loop, other: Loop) -> bool:
        if not related(one[0], other[0], parallel):
            return False
        return bool(one[1] & other[1]) or (
            related(one[0], other[0], in_step) and related(one[1], other[1], in_step & parallel)
        )

    in_branches = {activity for pair in parallel for activity in pair}
    completed = [loop for loop in loops if not loop[0] & in_branches]
    for group in linked_groups((loop for loop in loops if loop[0] & in_branches), together):
        sources, targets = zip(*group, strict=True)
        completed.append((frozenset().union(*sources), frozenset().union(*targets)))
    return completed


def add_loop_gateways(wiring: Wiring, loops: Iterable[Loop]) -> list[Edge]:
    """Lead from the join of each block's sources back to the split of its targets.

    Going back is a choice beside going on. A join or split that the block lacks is added.
    Gives the edges that the new flows stand for.
    """
    edges = sorted({edge for sources, targets in loops for edge in product(sources, targets)})
    wiring.add_splits_and_joins(edges)
    return edges
