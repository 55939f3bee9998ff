"""The moves of an alignment in an analyst's words: missing, extra, or out of order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.aligner import Alignment
from pm4py_bonita.model.graph import FlowGraph

DeviationKind = Literal["missing", "extra", "out of order"]


class Deviation(NamedTuple):
    """One unit of an alignment's cost.

    An activity that is out of order costs two: its event, and the task where it was due.
    """

    kind: DeviationKind
    activity: str
    position: int  # the number of events before it
    node: int | None  # the task that no event matches, or None for an event that no task matches


def deviations_by_variant(aligned: AlignedLog) -> list[list[Deviation]]:
    names = aligned.variants.activities
    return [
        deviations_in(aligned.graph, [names[a] for a in trace], alignment) if alignment.cost else []
        for trace, alignment in zip(aligned.variants.traces, aligned.alignments, strict=True)
    ]


def deviations_in(graph: FlowGraph, trace: Sequence[str], alignment: Alignment) -> list[Deviation]:
    """The deviations in the order of the moves.

    An activity is missing or extra only as far as the case has it less or more often than the
    model's run. Its other deviations come in pairs.
    """
    found: list[Deviation] = []
    position = 0
    for event, node in alignment.moves:
        if event is None and node is not None:
            found.append(Deviation("missing", graph.nodes[node].label, position, node))
        elif node is None:
            found.append(Deviation("extra", trace[position], position, None))
        position += event is not None

    unpaired: dict[str, list[int]] = defaultdict(list)  # those of one activity are of one kind
    for index, deviation in enumerate(found):
        earlier = unpaired[deviation.activity]
        if earlier and found[earlier[-1]].kind != deviation.kind:
            for each in (earlier.pop(), index):
                found[each] = found[each]._replace(kind="out of order")
        else:
            earlier.append(index)
    return found
