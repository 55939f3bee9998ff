"""Count what the alignments do: flows, deviations, and turns between parallel branches."""

from __future__ import annotations

from dataclasses import dataclass
from math import log2

import numpy as np

from pm4py_bonita.compiled import kernel
from pm4py_bonita.logs.packed import Flags, FlagTable, Floats, FloatTable, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.steps import (
    EVENT,
    EXTRA,
    NO_EVENT,
    SOURCE,
    TARGET,
    Alignments,
)
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, NEXT_BRANCH, PARENT, SLOT, Tables
from pm4py_bonita.mining.tuned.structure import TOP

# The kinds of deviation. The last is a branch that moves before one that it waits for has ended.
KINDS = 5
GAP, LONGER_GAP, EXTRA_EVENT, SWAP, DISORDER = range(KINDS)


@dataclass(frozen=True)
class Tallies:
    uses: Floats  # by flow
    flow_of_step: Ints  # one past the last flow, for an extra event
    deviations: FloatTable  # by trace and kind, for one case
    turn_bits: Floats  # by trace: to say how branches interleave, if every way is as likely


def tallies_of(
    log: Packed,
    tables: Tables,
    alignments: Alignments,
    earlier: Tallies | None = None,
    anew: Flags | None = None,
) -> Tallies:
    """What `earlier` says of a trace is kept, unless it is marked in `anew`."""
    if earlier is None or anew is None:
        anew = np.ones(len(log), np.bool_)
        deviations, turn_bits = np.zeros((len(log), KINDS)), np.zeros(len(log))
    else:
        deviations, turn_bits = earlier.deviations.copy(), earlier.turn_bits.copy()
        deviations[anew] = turn_bits[anew] = 0
    uses, flow_of_step = np.zeros(len(tables.flows)), np.empty(len(alignments.steps), np.int64)
    _tally(
        *(alignments.steps, alignments.bounds, log.weights, anew),
        *(tables.nodes, tables.flow_bounds, tables.targets, tables.waits),
        *(uses, flow_of_step, deviations, turn_bits, np.zeros(tables.nodes.shape[1], np.int64)),
    )
    return Tallies(uses, flow_of_step, deviations, turn_bits)


@kernel
def _tally(
    steps: IntTable,
    bounds: Ints,
    weights: Floats,
    anew: Flags,
    nodes: IntTable,
    flow_bounds: Ints,
    targets: Ints,
    waits: FlagTable,
    uses: Floats,
    flow_of_step: Ints,
    deviations: FloatTable,
    turn_bits: Floats,
    to_come: Ints,
) -> None:
    for trace in range(len(weights)):
        latest, in_gap, is_new = NO_EVENT, False, anew[trace]
        for step in range(bounds[trace], bounds[trace + 1]):
            source, target, event = steps[step, SOURCE], steps[step, TARGET], steps[step, EVENT]
            if source == EXTRA:
                flow_of_step[step] = len(uses)
                deviations[trace, EXTRA_EVENT] += is_new
                continue
            flow = flow_bounds[source]
            while targets[flow] != target:
                flow += 1
            flow_of_step[step] = flow
            uses[flow] += weights[trace]
            if is_new and nodes[LABEL, target] >= 0:
                if event == NO_EVENT:
                    deviations[trace, LONGER_GAP if in_gap else GAP] += 1
                else:
                    deviations[trace, SWAP] += event < latest
                    latest = event
                in_gap = event == NO_EVENT
        if not is_new or len(waits) == 1:
            continue

        # Backwards, so that it is known how many events each branch has to come.
        ways = 1.0
        for step in range(bounds[trace + 1] - 1, bounds[trace] - 1, -1):
            node = steps[step, TARGET]
            if steps[step, EVENT] == NO_EVENT or steps[step, SOURCE] == EXTRA:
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
                ways *= rivals / to_come[mover]
                if ways > 1e200:
                    turn_bits[trace], ways = turn_bits[trace] + log2(ways), 1.0
                mover = nodes[PARENT, block]
        turn_bits[trace] += log2(ways)
