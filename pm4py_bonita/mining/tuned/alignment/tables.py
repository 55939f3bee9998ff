"""A structure as arrays, the form that compiled loops work on, and the routes between its nodes."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.compiled import kernel
from pm4py_bonita.mining.packed import Flags, FlagTable, Floats, Ints, IntTable
from pm4py_bonita.mining.tuned.structure import SCOPE, Structure
from pm4py_bonita.model.graph import Flow

# The rows of `Tables.nodes`. A state of a run has a slot for each scope, which holds the node that
# the scope is at. The scopes inside a block have the slots from its SLOT up to its SLOTS_END.
# NEXT_BRANCH leads from a block to its first branch, and on to the others, and then to -1.
LABEL, PARENT, SLOT, SLOTS_END, NEXT_BRANCH = range(5)

DIRECT = -1  # a route that is one flow

# Narrow, since these tables grow with the square of the model.
RouteBits = NDArray[np.float32]
RouteNodes = NDArray[np.int16]


class Tables(NamedTuple):
    """Flows are numbered as in `Structure.sorted_flows`."""

    nodes: IntTable
    scopes: Ints  # by slot
    waits: FlagTable  # by two slots: whether the second waits for the first
    tasks: Ints
    task_bounds: Ints  # the tasks of activity `a` are those from `task_bounds[a]` to the next bound
    sources: Ints
    targets: Ints
    flow_bounds: Ints  # likewise, the flows from a node


class Routes(NamedTuple):
    """The cheapest way between two nodes of a scope, with a model move for each task on it."""

    bits: RouteBits
    via: RouteNodes  # the last node before the target, or DIRECT


def tables_of(structure: Structure, activities: int) -> Tables:
    flows = np.fromiter(chain.from_iterable(structure.sorted_flows), np.int64)
    sources, targets = flows.reshape(-1, 2).T.copy()
    return Tables(
        *_node_tables(structure.labels, structure.parents, structure.order, activities),
        sources,
        targets,
        sources.searchsorted(np.arange(len(structure.labels) + 1)),
    )


def with_flows(tables: Tables, kept: Flags) -> Tables:
    sources, targets = tables.sources[kept], tables.targets[kept]
    bounds = sources.searchsorted(np.arange(len(tables.flow_bounds)))
    return tables._replace(sources=sources, targets=targets, flow_bounds=bounds)


@lru_cache(maxsize=4)  # most moves change flows alone
def _node_tables(
    labels: tuple[int, ...], parents: tuple[int, ...], order: frozenset[Flow], activities: int
) -> tuple[IntTable, Ints, FlagTable, Ints, Ints]:
    structure = Structure(labels, parents)
    size, scopes = len(labels), structure.scopes
    slots, ends, next_branch = [0] * size, [0] * size, [-1] * size
    for slot, scope in enumerate(scopes):
        slots[scope], ends[scope] = slot, slot + 1
    for block in reversed(structure.blocks):
        branches, around = structure.children[block], parents[block]
        slots[block], ends[block] = slots[branches[0]], ends[branches[-1]]
        ends[around] = max(ends[around], ends[block])
        for earlier, later in pairwise([block, *branches]):
            next_branch[earlier] = later
    waits = np.zeros((len(scopes), len(scopes)), np.bool_)
    for earlier, later in order:
        waits[slots[earlier], slots[later]] = True
    nodes = np.array([labels, parents, slots, ends, next_branch], np.int64)
    tasks = ((nodes[LABEL] >= 0) & (nodes[PARENT] >= 0)).nonzero()[0]
    tasks = tasks[nodes[LABEL, tasks].argsort(kind="stable")]
    task_bounds = nodes[LABEL, tasks].searchsorted(np.arange(activities + 1))
    return nodes, np.array(scopes, np.int64), waits, tasks, task_bounds


def routes_of(
    tables: Tables, flow_bits: Floats, first_move: float = np.inf, next_move: float = np.inf
) -> Routes:
    """The first model move of a route costs `first_move` bits, and each further one `next_move`."""
    nodes, size = tables.nodes, tables.nodes.shape[1]
    assert size <= 2**15  # a log has at most a sixth as many activities
    routes = Routes(np.full((size, size), np.inf, np.float32), np.empty((size, size), np.int16))
    routes.via.fill(DIRECT)
    # Scopes go first, from the inside out, for the price of passing a block.
    others = ((nodes[LABEL] != SCOPE) & (nodes[PARENT] >= 0)).nonzero()[0]
    origins = np.concatenate((tables.scopes[::-1], others))
    room = np.zeros((3, size + 1), np.int64)
    _find_routes(tables, origins, flow_bits, first_move, next_move, routes, room)
    return routes


@kernel
def _find_routes(
    tables: Tables,
    origins: Ints,
    flow_bits: Floats,
    first_move: float,
    next_move: float,
    routes: Routes,
    room: IntTable,
) -> None:
    """Bellman and Ford's algorithm, with a ring of the nodes that are still to be passed."""
    nodes, bits, ring, is_queued, has_skipped = tables.nodes, routes.bits, room[0], room[1], room[2]
    for origin in origins:
        node, spent, skips = origin, 0.0, 0
        head = tail = 0
        while True:
            for flow in range(tables.flow_bounds[node], tables.flow_bounds[node + 1]):
                target, total = tables.targets[flow], np.float32(spent + flow_bits[flow])
                if total < bits[origin, target]:
                    bits[origin, target], has_skipped[target] = total, skips
                    routes.via[origin, target] = DIRECT if node == origin else node
                    if not is_queued[target] and target != origin and nodes[LABEL, target] != SCOPE:
                        ring[tail], is_queued[target] = target, 1
                        tail = tail + 1 if tail + 1 < len(ring) else 0
            if head == tail:
                break
            node = ring[head]
            head = head + 1 if head + 1 < len(ring) else 0
            spent, skips, is_queued[node] = np.float64(bits[origin, node]), has_skipped[node], 0
            if nodes[LABEL, node] >= 0:
                spent += next_move if skips else first_move
                skips = 1
            branch = nodes[NEXT_BRANCH, node]
            while branch >= 0:
                spent += bits[branch, branch]
                branch = nodes[NEXT_BRANCH, branch]
