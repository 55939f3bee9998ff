"""A model to check a log against: the graph that people see, and the core that is played."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pm4py_bonita.model.drawn.elements import Element, Sheet
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.soundness import flaw


@dataclass(frozen=True)
class Core:
    """A sound graph of plain kinds. It may have many tasks and flows for one of the model."""

    graph: FlowGraph
    tasks: Mapping[int, int] | None = None  # the model's node for each; None if they are the same
    flows: Sequence[tuple[int, ...]] | None = None  # the model's flows that each stands for


@dataclass(frozen=True)
class Process:
    """A sound model has a `core`, and any other a `flaw`.

    The fields after those are for a model that was drawn. They tie `graph` to its drawing.
    """

    graph: FlowGraph
    core: Core | None
    flaw: str | None = None
    pool: str | None = None  # the one that was taken, if there are several
    elements: Sequence[Element | None] = ()  # for each node, what it stands for or helps
    flow_ids: Sequence[str] = ()  # empty for a flow that nobody drew
    sheet: Sheet = ()


def process_of(graph: FlowGraph) -> Process:
    """For a graph of plain kinds, such as a miner gives."""
    reason = flaw(graph)
    return Process(graph, None if reason else Core(graph), reason)
