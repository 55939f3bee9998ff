"""A structure as arrays, the form that compiled loops work on."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from pm4py_bonita.logs.packed import FlagTable, Ints, IntTable
from pm4py_bonita.mining.tuned.structure import Structure
from pm4py_bonita.model.graph import Flow

# The rows of `Tables.nodes`. A state of a run has a slot for each scope, which holds the node that
# the scope is at. The scopes inside a block have the slots from its SLOT up to its SLOTS_END.
# NEXT_BRANCH leads from a block to its first branch, and on to the others, and then to -1.
LABEL, PARENT, SLOT, SLOTS_END, NEXT_BRANCH = range(5)


@dataclass(frozen=True)
class Tables:
    nodes: IntTable
    scopes: Ints  # by slot
    waits: FlagTable  # by two slots: whether the second waits for the first
    flows: list[Flow]  # sorted
    sources: Ints
    targets: Ints
    flow_bounds: Ints  # the flows from node `n` are those from `flow_bounds[n]` to the next bound
    ways: Ints  # by flow: those that leave its source
    tasks: Ints
    task_bounds: Ints  # likewise, the tasks of an activity
    most_copies: int  # of one activity


def tables_of(structure: Structure, activities: int) -> Tables:
    size, scopes = len(structure.labels), structure.scopes
    slots, ends, next_branch = [0] * size, [0] * size, [-1] * size
    for slot, scope in enumerate(scopes):
        slots[scope], ends[scope] = slot, slot + 1
    for block in reversed(structure.blocks):
        branches, around = structure.children[block], structure.parents[block]
        slots[block], ends[block] = slots[branches[0]], ends[branches[-1]]
        ends[around] = max(ends[around], ends[block])
        for earlier, later in pairwise([block, *branches]):
            next_branch[earlier] = later
    waits = np.zeros((len(scopes), len(scopes)), np.bool_)
    for earlier, later in structure.order:
        waits[slots[earlier], slots[later]] = True
    nodes = np.array([structure.labels, structure.parents, slots, ends, next_branch], np.int64)
    flows = sorted(structure.flows)
    sources, targets = np.fromiter(chain.from_iterable(flows), np.int64).reshape(-1, 2).T.copy()
    tasks = ((nodes[LABEL] >= 0) & (nodes[PARENT] >= 0)).nonzero()[0]
    tasks = tasks[nodes[LABEL, tasks].argsort(kind="stable")]
    return Tables(
        nodes,
        np.array(scopes, np.int64),
        waits,
        flows,
        sources,
        targets,
        sources.searchsorted(np.arange(size + 1)),
        np.bincount(sources)[sources],
        tasks,
        nodes[LABEL, tasks].searchsorted(np.arange(activities + 1)),
        max(map(len, structure.copies.values()), default=0),
    )
