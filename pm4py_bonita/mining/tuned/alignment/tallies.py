"""Count what the alignments do: flows, deviations, and turns between parallel branches."""

from __future__ import annotations

from math import log2
from typing import NamedTuple

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.mining.packed import Flags, Floats, FloatTable, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import (
    EVENT,
    NO_EVENT,
    NO_SOURCE,
    SOURCE,
    TARGET,
    Alignments,
)
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, NEXT_BRANCH, PARENT, SLOT, Tables
from pm4py_bonita.mining.tuned.structure import TOP

# The kinds of deviation. The last is a branch that moves before one that it waits for has ended.
KINDS = 5
MODEL_MOVE, NEXT_MODEL_MOVE, LOG_MOVE, SWAP, DISORDER = range(KINDS)


class Tallies(NamedTuple):
    uses: Floats  # by flow
    flow_of_step: Ints  # one past the last flow, for a log move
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
        deviations, turn_bits = np.empty((len(log), KINDS)), np.empty(len(log))
    else:
        deviations, turn_bits = earlier.deviations.copy(), earlier.turn_bits.copy()
    flow_of_step = np.empty(len(alignments.steps), np.int64)
    tallies = Tallies(np.zeros(len(tables.sources)), flow_of_step, deviations, turn_bits)
    to_come = np.zeros(tables.nodes.shape[1], np.int64)
    _tally(alignments.steps, alignments.bounds, log.weights, anew, tables, tallies, to_come)
    return tallies


@kernel
def _tally(
    steps: IntTable,
    bounds: Ints,
    weights: Floats,
    anew: Flags,
    tables: Tables,
    tallies: Tallies,
    to_come: Ints,
) -> None:
    deviations = tallies.deviations
    for trace in range(len(weights)):
        latest, is_skipping, is_new = NO_EVENT, False, anew[trace]
        for kind in range(KINDS if is_new else 0):
            deviations[trace, kind] = 0
        for step in range(bounds[trace], bounds[trace + 1]):
            source, target, event = steps[step, SOURCE], steps[step, TARGET], steps[step, EVENT]
            if source == NO_SOURCE:
                tallies.flow_of_step[step] = len(tallies.uses)
                deviations[trace, LOG_MOVE] += is_new
                continue
            flow = tables.flow_bounds[source]
            while tables.targets[flow] != target:
                flow += 1
            tallies.flow_of_step[step] = flow
            tallies.uses[flow] += weights[trace]
            if is_new and tables.nodes[LABEL, target] >= 0:
                if event == NO_EVENT:
                    deviations[trace, NEXT_MODEL_MOVE if is_skipping else MODEL_MOVE] += 1
                else:
                    deviations[trace, SWAP] += event < latest
                    latest = event
                is_skipping = event == NO_EVENT
        if is_new:
            bits, disorders = _turns(steps, bounds[trace], bounds[trace + 1], tables, to_come)
            tallies.turn_bits[trace], deviations[trace, DISORDER] = bits, disorders


@helper
def _turns(
    steps: IntTable, first: int, last: int, tables: Tables, to_come: Ints
) -> tuple[float, int]:
    """The bits for the order in which branches move, and how often one does not wait.

    It goes backwards, so that it is known how many events each branch has to come.
    """
    nodes, waits, bits, ways, disorders = tables.nodes, tables.waits, 0.0, 1.0, 0
    for step in range(last - 1, first - 1 if len(waits) > 1 else last, -1):
        node = steps[step, TARGET]
        if steps[step, EVENT] == NO_EVENT or steps[step, SOURCE] == NO_SOURCE:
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
                    disorders += waits[nodes[SLOT, branch], slot]
                    rivals += to_come[branch]
                branch = nodes[NEXT_BRANCH, branch]
            ways *= rivals / to_come[mover]
            if ways > 1e200:
                bits, ways = bits + log2(ways), 1.0
            mover = nodes[PARENT, block]
    return bits + log2(ways), disorders
