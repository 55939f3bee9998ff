"""The result type of the miners."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.reasons import GivenUp
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Guard


@dataclass(frozen=True)
class Mined:
    """A model, and the relations between activities that it was built from."""

    graph: FlowGraph
    edges: frozenset[Edge]  # the steps that its flows stand for, looping ones included
    parallel: frozenset[tuple[int, int]]  # the pairs `a < b` that it lets run at the same time
    guards: tuple[Guard, ...] = ()  # what the graph's conditions say, for its Petri net
    given_up: tuple[GivenUp, ...] = ()  # for a `coverage` below the default model's
    # Goes on with the search, for the models that `coverage` chooses from. The simplest is first.
    ladder: Callable[[], Iterable[Rung]] = field(default=tuple, compare=False, repr=False)


@dataclass(frozen=True)
class Rung:
    """One of the models that `coverage` chooses from."""

    coverage: float  # the share of the cases that fit it
    graph: FlowGraph  # as yet without conditions
    mined: Callable[[], Mined]
