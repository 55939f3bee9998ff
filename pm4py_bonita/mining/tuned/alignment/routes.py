"""The cheapest route between any two nodes of a scope, past tasks that are then missing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.compiled import kernel
from pm4py_bonita.logs.packed import Floats, Ints, IntTable
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, NEXT_BRANCH, PARENT, Tables
from pm4py_bonita.mining.tuned.structure import SCOPE

DIRECT = -1

# Narrow, since these tables grow with the square of the model.
RouteBits = NDArray[np.float32]
RouteNodes = NDArray[np.int16]


@dataclass(frozen=True)
class Routes:
    """By source and target."""

    bits: RouteBits
    via: RouteNodes  # the last node before the target, or DIRECT


def routes_of(tables: Tables, flow_bits: Floats, gap_bits: float, longer_bits: float) -> Routes:
    """The first missing task of a route costs `gap_bits`, and each further one `longer_bits`."""
    nodes, size = tables.nodes, tables.nodes.shape[1]
    assert size <= 2**15  # a log has at most a sixth as many activities
    routes = Routes(
        np.full((size, size), np.inf, np.float32), np.full((size, size), DIRECT, np.int16)
    )
    # Scopes go first, from the inside out, for the price of passing a block.
    others = ((nodes[LABEL] != SCOPE) & (nodes[PARENT] >= 0)).nonzero()[0]
    _find_routes(
        np.concatenate((tables.scopes[::-1], others)),
        nodes,
        tables.flow_bounds,
        tables.targets,
        flow_bits,
        gap_bits,
        longer_bits,
        routes.bits,
        routes.via,
        *np.zeros((3, size + 1), np.int64),
    )
    return routes


@kernel
def _find_routes(
    origins: Ints,
    nodes: IntTable,
    flow_bounds: Ints,
    targets: Ints,
    flow_bits: Floats,
    gap_bits: float,
    longer_bits: float,
    bits: RouteBits,
    via: RouteNodes,
    ring: Ints,
    is_queued: Ints,
    in_gap: Ints,
) -> None:
    """Bellman and Ford's algorithm, with a ring of the nodes that are still to be passed."""
    for origin in origins:
        node, spent, has_gap = origin, 0.0, 0
        head = tail = 0
        while True:
            for flow in range(flow_bounds[node], flow_bounds[node + 1]):
                target, total = targets[flow], np.float32(spent + flow_bits[flow])
                if total < bits[origin, target]:
                    bits[origin, target], in_gap[target] = total, has_gap
                    via[origin, target] = DIRECT if node == origin else node
                    if not is_queued[target] and target != origin and nodes[LABEL, target] != SCOPE:
                        ring[tail], is_queued[target] = target, 1
                        tail = tail + 1 if tail + 1 < len(ring) else 0
            if head == tail:
                break
            node = ring[head]
            head = head + 1 if head + 1 < len(ring) else 0
            spent, has_gap, is_queued[node] = np.float64(bits[origin, node]), in_gap[node], 0
            if nodes[LABEL, node] >= 0:
                spent += longer_bits if has_gap else gap_bits
                has_gap = 1
            branch = nodes[NEXT_BRANCH, node]
            while branch >= 0:
                spent += bits[branch, branch]
                branch = nodes[NEXT_BRANCH, branch]
