"""Whether pm4py's token replay finds its way among the copies of a task.

It takes a copy that is enabled at once, or else one fixed copy: see `model/silent_steps.py`. So
two copies must never both be possible, and at most one may stand behind a silent step.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations

from pm4py_bonita.mining.tuned.structure import BLOCK, SCOPE, TOP, Structure


def misleading_copies(structure: Structure) -> tuple[int, int] | None:
    """Two tasks that token replay may take for each other, if there are any."""
    for tasks in structure.copies.values():
        if len(tasks) > 1:
            hidden = [task for task in tasks if not _is_enabled_at_once(structure, task)]
            if pair := next(chain(combinations(hidden, 2), _rivals(structure, tasks)), None):
                return pair
    return None


def _is_enabled_at_once(structure: Structure, node: int) -> bool:
    """Whether no silent step leads to the task, or to the end of the branch."""
    sources, after = structure.predecessors[node], structure.successors
    if len(sources) > 1:
        return all(len(after[s]) == 1 and _is_fed_by_task(structure, s) for s in sources)
    (source,) = sources
    if _is_fed_by_task(structure, source):
        return True
    if len(after[source]) > 1:
        return False
    return source == TOP or (
        structure.labels[source] == BLOCK
        and _is_plain(structure, source)
        and all(_is_enabled_at_once(structure, end) for end in structure.children[source])
    )


def _is_fed_by_task(structure: Structure, source: int) -> bool:
    """Whether a task puts the token on the flows from here. A parallel split may be part of one."""
    if structure.labels[source] != SCOPE or source == TOP:
        return structure.labels[source] >= 0
    block = structure.parents[source]
    before, *others = structure.predecessors[block]
    is_fused = not others and len(structure.successors[before]) == 1
    return is_fused and _is_plain(structure, block) and _is_fed_by_task(structure, before)


def _is_plain(structure: Structure, block: int) -> bool:
    return all(structure.parents[branch] != block for branch, _ in structure.order)


def _rivals(structure: Structure, tasks: list[int]) -> Iterator[tuple[int, int]]:
    """The pairs of which either may be the next step of one case."""
    parents, labels = structure.parents, structure.labels
    is_passable = cache(structure.may_be_empty)

    def branches_around(node: int) -> dict[int, int]:
        scope = parents[node]
        return {} if scope == TOP else {parents[scope]: scope} | branches_around(parents[scope])

    def last_before(task: int) -> set[int]:
        """The tasks, and the start, from which only gateways lead to this one."""
        found, seen, pending = set(), {task}, [task]
        for target in pending:
            for source in structure.predecessors[target]:
                if labels[source] == BLOCK:
                    onward = structure.children[source] + [source] * is_passable(source)
                elif labels[source] >= 0 or source == TOP:
                    found.add(source)
                    continue
                else:  # the start of a branch: that which was entered, or one that is passed empty
                    found.add(source)
                    block = parents[source]
                    onward = [block] * (block in branches_around(task) or is_passable(block))
                pending += [node for node in onward if node not in seen]
                seen.update(onward)
        return found

    arounds = {task: branches_around(task) for task in tasks}
    lasts = {task: last_before(task) for task in tasks}
    for one, other in combinations(tasks, 2):
        is_beside = any(
            arounds[other].get(block, own) != own for block, own in arounds[one].items()
        )
        if is_beside or lasts[one] & lasts[other]:
            yield one, other
