"""Optimal alignments of traces on any sound model.

An event that the model cannot follow costs 1, and so does a task that the case did not do. Where
several alignments are equally cheap, the one that deviates earliest is taken: at each point, drop
the event if that is still optimal, else skip the alphabetically first task for which it is, else
match. The rule speaks of labels only, so two models of one language get the same alignments.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

from pm4py_bonita.conformance.alignment_costs import CostSearch, CostTable, cost_model
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.language import START, Language


class Move(NamedTuple):
    """An event matched with a task, or, where one of them is None, a deviation."""

    event: int | None  # the position in the trace
    node: int | None


@dataclass(frozen=True)
class Alignment:
    """A trace beside the nearest run of the model.

    `flows` are indexes into the graph's flows, in the order in which tokens reach their far ends.
    So the flows into tasks come in the order of the moves.
    """

    cost: int
    moves: tuple[Move, ...]
    flows: tuple[int, ...]


class Aligner:
    """Aligns traces on one model, and keeps what it has learnt of the model between them."""

    def __init__(self, graph: FlowGraph) -> None:
        self.language = Language(graph)
        self._run_of = cache(self._find_run)

    @cached_property
    def _costs(self) -> CostTable | CostSearch:
        return cost_model(self.language)

    def align(self, trace: Sequence[str]) -> Alignment:
        cost, pairs = (0, enumerate(trace)) if self.language.allows(trace) else self._repair(trace)
        pairs = list(pairs)
        tasks, flows = self._run_of(tuple(label for _, label in pairs if label is not None))
        task = iter(tasks)
        moves = [Move(event, None if label is None else next(task)) for event, label in pairs]
        return Alignment(cost, tuple(moves), flows)

    def _repair(self, trace: Sequence[str]) -> tuple[int, list[tuple[int | None, str | None]]]:
        """The least cost, and the positions of the trace paired with the labels of the run."""
        cost, affordable = self._costs.price(trace)
        pairs: list[tuple[int | None, str | None]] = []
        state, at, left = START, 0, cost
        while left:
            if at < len(trace) and affordable(state, at + 1, left - 1):
                pairs.append((at, None))
                at, left = at + 1, left - 1
                continue
            moves = self.language.moves(state)
            for label, following in moves.items():
                if affordable(following, at, left - 1):
                    pairs.append((None, label))
                    state, left = following, left - 1
                    break
            else:
                pairs.append((at, trace[at]))
                state, at = moves[trace[at]], at + 1
        pairs.extend(enumerate(trace[at:], at))
        return cost, pairs

    def _find_run(self, labels: tuple[str, ...]) -> tuple[list[int], tuple[int, ...]]:
        steps = self.language.steps_of(labels)
        return [step.node for step in steps], tuple(chain.from_iterable(s.flows for s in steps))
