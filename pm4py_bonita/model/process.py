"""A model that is ready to be checked against a log.

It has two graphs. People see one, and traces are replayed on the other: its core. They differ where
a model has more than tasks and exclusive and parallel gateways.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from pm4py_bonita.model.drawn.elements import Element, SequenceFlow, Sheet
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.nets.marked_net import MarkedNet
from pm4py_bonita.model.petri_net import node_ids
from pm4py_bonita.model.soundness import flaw


@dataclass(frozen=True)
class Core:
    """A sound graph with the model's traces. It may copy a task or a flow many times."""

    graph: FlowGraph
    tasks: Mapping[int, int] | None = None  # the model's node for each; None if they are the same
    # The model's flows that each stands for. `~flow` is one on which an event cancels the token.
    flows: Sequence[tuple[int, ...]] | None = None


@dataclass(frozen=True)
class Process:
    """A sound model has a `core`, and any other a `flaw`. A net that can finish may have both.

    The fields after those are for a model that was given. They tie `graph` to its elements.
    """

    graph: FlowGraph
    core: Core | None
    flaw: str | None = None
    pool: str | None = None  # the one that was taken, if there are several
    elements: Sequence[Element | None] = ()  # for each node, what it stands for or helps
    drawn_flows: Sequence[SequenceFlow | None] = ()  # None for a flow that nobody drew
    sheet: Sheet = ()
    net: MarkedNet | None = None  # if it was given as one

    @cached_property
    def node_ids(self) -> Sequence[str | None]:
        """As in the user's model, or else as in the files that we write."""
        if not self.elements:
            return node_ids(self.graph)
        return [element.id if element else None for element in self.elements]

    @cached_property
    def sequence_flows(self) -> Sequence[SequenceFlow | None]:
        if self.drawn_flows:
            return self.drawn_flows
        ids, flows = node_ids(self.graph), enumerate(self.graph.flows)
        return [SequenceFlow(f"flow_{flow}", ids[a], ids[b]) for flow, (a, b) in flows]


def process_of(graph: FlowGraph) -> Process:
    """The process of a graph that needs no translation, such as a miner gives."""
    reason = flaw(graph)
    return Process(graph, None if reason else Core(graph), reason)
