"""The rules that every run of a structure obeys, read from its shape and not from its states.

Sets of activities are bit masks here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from operator import and_, or_

from pm4py_bonita.mining.digraph import Neighbours
from pm4py_bonita.mining.tuned.guarantees.rules import Kind, Rules
from pm4py_bonita.mining.tuned.structure import BLOCK, TOP, Structure

_Masks = dict[int, int]


def stated_rules(structure: Structure) -> Rules:
    always, needs, later = _around_tasks(structure)
    present = sum(1 << a for a in needs)
    earlier = _transposed(later)
    masks = {}
    for a in needs:
        itself = 1 << a
        masks[Kind.ALWAYS, a] = always & itself
        masks[Kind.ONCE, a] = ~later[a] & itself
        masks[Kind.NEEDS, a] = needs[a] & ~itself
        masks[Kind.EXCLUDES, a] = present & ~(later[a] | earlier[a] | itself)
        masks[Kind.BEFORE, a] = later[a] & ~earlier[a]
    return Rules(masks)


def _around_tasks(structure: Structure) -> tuple[int, _Masks, _Masks]:
    """What every run has; and by activity, what a run with it must have, and may have later."""
    labels, children = structure.labels, structure.children
    # From the inside out: what a node must and may hold, and the same of the rest of its scope.
    must = {task: 1 << a for a, tasks in structure.copies.items() for task in tasks}
    may = dict(must)
    with_it: _Masks = {TOP: 0}
    after_it: _Masks = {TOP: 0}
    for scope in reversed(structure.scopes):
        for block in (node for node in children[scope] if labels[node] == BLOCK):
            must[block], may[block] = _union(must, children[block]), _union(may, children[block])
        before = _on_paths(scope, structure.successors, must, and_)
        after = _on_paths(scope, structure.predecessors, must, and_)
        ahead = _on_paths(scope, structure.predecessors, may, or_)
        must[scope], may[scope] = before[scope], ahead[scope]
        for node in children[scope]:
            with_it[node], after_it[node] = before[node] | must[node] | after[node], ahead[node]
    # From the outside in: add what surrounds the scope.
    for scope in structure.scopes[1:]:
        block = structure.parents[scope]
        beside = [b for b in children[block] if b != scope and (b, scope) not in structure.order]
        for node in children[scope]:
            with_it[node] |= with_it[block]
            after_it[node] |= after_it[block] | _union(may, beside)
    needs = dict.fromkeys(structure.copies, -1)
    for a, tasks in structure.copies.items():
        for task in tasks:
            needs[a] &= with_it[task]
    return must[TOP], needs, {a: _union(after_it, tasks) for a, tasks in structure.copies.items()}


def _on_paths(
    scope: int, following: Neighbours, own: Mapping[int, int], meet: Callable[[int, int], int]
) -> _Masks:
    """For each node, what all (`and_`) or any (`or_`) of the paths from the scope's node pass."""
    found = dict.fromkeys(following[scope], 0)
    changed = dict(found)  # in rounds, so that a node is passed once for all that reached it
    while changed:
        pending, changed = changed, {}
        for node in pending:
            if node != scope:
                passed = found[node] | own[node]
                for other in following[node]:
                    merged = meet(found.get(other, passed), passed)
                    if merged != found.get(other):
                        found[other] = changed[other] = merged
    return found


def _union(masks: Mapping[int, int], nodes: list[int]) -> int:
    total = 0
    for node in nodes:
        total |= masks[node]
    return total


def _transposed(rows: _Masks) -> _Masks:
    """Activities in one loop have the same row, so each distinct row is read once."""
    holders: _Masks = defaultdict(int)
    for a, row in rows.items():
        holders[row] |= 1 << a
    return {b: sum(those for row, those in holders.items() if row >> b & 1) for b in rows}
