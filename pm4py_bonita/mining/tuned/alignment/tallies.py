"""Count what the alignments do: flows, deviations, and turns between parallel branches."""

from __future__ import annotations

from dataclasses import dataclass
from math import log2

import numpy as np

from pm4py_bonita.compiled import compiled_in_place
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import Alignments
from pm4py_bonita.mining.tuned.alignment.steps import EVENT, EXTRA, NO_EVENT, SOURCE, TARGET
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, NEXT_BRANCH, PARENT, SLOT, Tables
from pm4py_bonita.mining.tuned.structure import TOP

# The kinds of deviation. The last is a branch that moves before one that it waits for has ended.
KINDS = 5
GAP, LONGER_GAP, EXTRA_EVENT, SWAP, DISORDER = range(KINDS)


@dataclass(frozen=True)
class Tallies:
    uses: Floats  # by flow
    deviations: Floats  # by trace and kind, for one case
    turn_bits: float  # to say how parallel branches interleave, if every way is as likely


def tallies_of(log: Packed, tables: Tables, alignments: Alignments) -> Tallies:
    uses, deviations = np.zeros(len(tables.flows)), np.zeros((len(log), KINDS))
    shared = (alignments.steps, alignments.bounds, log.weights, tables.nodes, deviations)
    _count_steps(*shared, tables.flow_bounds, tables.targets, uses)
    if len(tables.scopes) == 1:
        return Tallies(uses, deviations, 0.0)
    bits = _count_turns(*shared, tables.waits, np.zeros(tables.nodes.shape[1], np.int64))
    return Tallies(uses, deviations, bits)


@compiled_in_place
def _count_steps(
    steps: Ints,
    bounds: Ints,
    weights: Floats,
    nodes: Ints,
    deviations: Floats,
    flow_bounds: Ints,
    targets: Ints,
    uses: Floats,
) -> None:
    for trace in range(len(weights)):
        latest, in_gap = NO_EVENT, False
        for step in range(bounds[trace], bounds[trace + 1]):
            source, target, event = steps[SOURCE, step], steps[TARGET, step], steps[EVENT, step]
            if source == EXTRA:
                deviations[trace, EXTRA_EVENT] += 1
                continue
            flow = flow_bounds[source]
            while targets[flow] != target:
                flow += 1
            uses[flow] += weights[trace]
            if nodes[LABEL, target] >= 0:
                if event == NO_EVENT:
                    deviations[trace, LONGER_GAP if in_gap else GAP] += 1
                else:
                    deviations[trace, SWAP] += event < latest
                    latest = event
                in_gap = event == NO_EVENT


@compiled_in_place
def _count_turns(
    steps: Ints,
    bounds: Ints,
    weights: Floats,
    nodes: Ints,
    deviations: Floats,
    waits: Flags,
    to_come: Ints,
) -> float:
    """Backwards through each trace, so that it is known how many events each branch has to come."""
    bits = 0.0
    for trace in range(len(weights)):
        for step in range(bounds[trace + 1] - 1, bounds[trace] - 1, -1):
            node = steps[TARGET, step]
            if steps[EVENT, step] == NO_EVENT or steps[SOURCE, step] == EXTRA:
                continue
            branch = nodes[NEXT_BRANCH, node]
            while branch >= 0:  # the node is a block, which begins here
                to_come[branch], branch = 0, nodes[NEXT_BRANCH, branch]
            mover = nodes[PARENT, node] if nodes[LABEL, node] >= 0 else TOP
            while mover != TOP:
                to_come[mover] += 1
                block, slot, rivals = nodes[PARENT, mover], nodes[SLOT, mover], 0
                branch = nodes[NEXT_BRANCH, block]
                while branch >= 0:
                    if to_come[branch] and not waits[slot, nodes[SLOT, branch]]:
                        deviations[trace, DISORDER] += waits[nodes[SLOT, branch], slot]
                        rivals += to_come[branch]
                    branch = nodes[NEXT_BRANCH, branch]
                bits += weights[trace] * log2(rivals / to_come[mover])
                mover = nodes[PARENT, block]
    return bits
