"""Check that pm4py's token replay picks the right one among duplicate tasks.

It takes a duplicate that is enabled at once, or else one fixed one: see `model/silent_steps.py`.
So two of them must never both be possible, and at most one may stand behind a silent step.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain, combinations

from pm4py_bonita.mining.tuned.building import outline_of
from pm4py_bonita.mining.tuned.structure import BLOCK, TOP, Structure
from pm4py_bonita.model.silent_steps import tasks_behind_silent_steps


def misleading_duplicates(structure: Structure) -> tuple[int, int] | None:
    """Two tasks that token replay may take for each other, if there are any."""
    groups = [tasks for tasks in structure.tasks.values() if len(tasks) > 1]
    hidden = tasks_behind_silent_steps(outline_of(structure), chain(*groups)) if groups else set()
    for tasks in groups:
        both_hidden = combinations(sorted(hidden.intersection(tasks)), 2)
        if pair := next(chain(both_hidden, _rivals(structure, tasks)), None):
            return pair
    return None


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
                    onward = list(structure.children[source])
                    if is_passable(source):
                        onward.append(source)
                elif labels[source] >= 0 or source == TOP:
                    found.add(source)
                    continue
                else:  # the start of a branch: that which was entered, or one that is passed empty
                    found.add(source)
                    block = parents[source]
                    onward = [block] if block in branches_around(task) or is_passable(block) else []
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
