"""What a miner hands back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Guard


@dataclass(frozen=True)
class Mined:
    """A model, and the relations between activities that it was built from."""

    graph: FlowGraph
    edges: frozenset[Edge]  # the steps that its flows stand for, looping ones included
    parallel: frozenset[tuple[int, int]]  # the pairs `a < b` that it lets run at the same time
    guards: tuple[Guard, ...] = ()  # what the graph's conditions say, for its Petri net
    # Goes on with the search, for models that more and more cases fit.
    finer: Callable[[], Iterable[Mined]] = field(default=tuple, compare=False, repr=False)
