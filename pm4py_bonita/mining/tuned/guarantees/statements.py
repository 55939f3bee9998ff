"""The rules that every run of a structure obeys, read from its shape and not from its states.

Sets of activities are bit masks here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set

from pm4py_bonita.mining.digraph import Neighbours, finishing_order
from pm4py_bonita.mining.tuned.guarantees.rules import Kind, Rules
from pm4py_bonita.mining.tuned.structure import BLOCK, TOP, Structure

_Masks = list[int]  # by node


def stated_rules(structure: Structure, among: Set[int] | None = None) -> Rules:
    """With `among`, only the rules about those activities, which are quicker to find."""
    copies = {a: tasks for a, tasks in structure.copies.items() if among is None or a in among}
    always, with_it, before_it, after_it = _around_nodes(structure, copies.keys())
    present = sum(1 << a for a in copies)
    is_always, once, before, needs, excludes = {}, {}, {}, {}, {}
    for a, tasks in copies.items():
        itself, needed, earlier, later = 1 << a, -1, 0, 0
        for task in tasks:
            needed &= with_it[task]
            earlier |= before_it[task]
            later |= after_it[task]
        is_always[a], once[a], before[a] = always & itself, itself & ~later, later & ~earlier
        needs[a], excludes[a] = needed & ~itself, present & ~(later | earlier | itself)
    return Rules(dict(zip(Kind, (is_always, once, before, needs, excludes), strict=True)))


def _around_nodes(structure: Structure, among: Set[int]) -> tuple[int, _Masks, _Masks, _Masks]:
    """What every run has; and what a run through a node must have, may have earlier, and later."""
    labels, children = structure.labels, structure.children
    successors, predecessors = structure.successors, structure.predecessors
    # From the inside out: what a node must and may hold, and the same of the rest of its scope.
    must = [1 << label if label in among else 0 for label in labels]
    may = list(must)
    with_it, before_it, after_it = ([0] * len(labels) for _ in range(3))
    for scope in reversed(structure.scopes):
        for block in (node for node in children[scope] if labels[node] == BLOCK):
            must[block], may[block] = _union(must, children[block]), _union(may, children[block])
        backwards = finishing_order(set(children[scope]), successors)
        up_to, maybe_before = _on_paths(scope, backwards[::-1], successors, must, may)
        onward, maybe_after = _on_paths(scope, backwards, predecessors, must, may)
        for node in backwards:
            with_it[node] = up_to[node] | must[node] | onward[node]
            before_it[node], after_it[node] = maybe_before[node], maybe_after[node]
        must[scope], may[scope] = up_to[scope], maybe_before[scope]
    # From the outside in: add what surrounds the scope.
    for scope in structure.scopes[1:]:
        block, order = structure.parents[scope], structure.order
        others = [branch for branch in children[block] if branch != scope]
        earlier = before_it[block] | _union(may, (b for b in others if (scope, b) not in order))
        later = after_it[block] | _union(may, (b for b in others if (b, scope) not in order))
        for node in children[scope]:
            with_it[node] |= with_it[block]
            before_it[node] |= earlier
            after_it[node] |= later
    return must[TOP], with_it, before_it, after_it


def _on_paths(
    scope: int, nodes: list[int], targets: Neighbours, must: _Masks, may: _Masks
) -> tuple[Mapping[int, int], Mapping[int, int]]:
    """For each node, what all paths from the scope's node to it pass, and what any does.

    The `nodes` stand after their sources but for loops, so few are looked at twice.
    """
    surely, maybe = dict.fromkeys([*nodes, scope], -1), dict.fromkeys([*nodes, scope], 0)
    for first in targets[scope]:
        surely[first] = 0
    stale = targets[scope] - {scope}
    while stale:
        for node in filter(stale.__contains__, nodes):
            stale.remove(node)
            on_all, on_any = surely[node] | must[node], maybe[node] | may[node]
            for target in targets[node]:
                for_all, for_any = surely[target] & on_all, maybe[target] | on_any
                if for_any != maybe[target] or for_all != surely[target]:
                    surely[target], maybe[target] = for_all, for_any
                    stale.add(target)
        stale.discard(scope)
    return surely, maybe


def _union(masks: _Masks, nodes: Iterable[int]) -> int:
    total = 0
    for node in nodes:
        total |= masks[node]
    return total
