"""Optimal alignments of traces on any sound model.

A log move (an event that the model cannot follow) costs 1, and so does a model move (a task that
the case did not do). Of equally cheap alignments, the one is taken that

1. explains the most events;
2. then keeps the outcome: its run ends with the case's last event;
3. then deviates earliest: at each point, drop the event if that is still best, else skip the
   alphabetically first task for which it is, else match.

These rules speak of labels only, so two models of one language get the same alignments.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain

from pm4py_bonita.conformance.cost_search import CostSearch
from pm4py_bonita.conformance.cost_table import (
    Affordable,
    Labels,
    Prices,
    budgets_by_table,
    has_few_states,
    prices_for,
)
from pm4py_bonita.model.language import START, Language

# The position of an event and the task that it is matched with. In a deviation, one is None.
Move = tuple[int | None, int | None]


@dataclass(frozen=True)
class Alignment:
    """A trace beside the nearest run of the model.

    `flows` are indexes into the graph's flows, in the order in which tokens reach their far ends.
    So the flows into tasks come in the order of the moves.
    """

    cost: int
    moves: tuple[Move, ...]
    flows: tuple[int, ...]
    cancelled: tuple[int, ...] = ()  # the flows of a drawn model whose tokens an event took away


def alignments_of(language: Language, traces: Sequence[Labels]) -> Iterator[Alignment]:
    """An optimal alignment for each trace, in their order."""
    done = 0
    while done < len(traces):
        for alignment in _aligned(language, traces[done:]):
            yield alignment
            done += 1
            if language.is_overgrown:
                language = language.anew()
                break


def _aligned(language: Language, traces: Sequence[Labels]) -> Iterator[Alignment]:
    @cache
    def run_of(labels: tuple[str, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        nodes, flows, _ = zip(*language.steps_of(labels), strict=True)
        return nodes[:-1], tuple(chain.from_iterable(flows))

    prices = prices_for(traces)
    if has_few_states(language):
        budgets = budgets_by_table(language, traces, prices)
    else:
        budgets = CostSearch(language, prices).budgets(traces)
    for trace, (budget, affordable) in zip(traces, budgets, strict=True):
        if not (cost := budget // prices.skip):
            tasks, flows = run_of(tuple(trace))
            yield Alignment(0, tuple(enumerate(tasks)), flows)
            continue
        events, labels = _cheapest_moves(language, trace, budget, affordable, prices)
        tasks, flows = run_of(tuple(filter(None, labels)))
        task = iter(tasks)
        nodes = [next(task) if label else None for label in labels]
        yield Alignment(cost, tuple(zip(events, nodes, strict=True)), flows)


def _cheapest_moves(
    language: Language, trace: Labels, budget: int, affordable: Affordable, prices: Prices
) -> tuple[list[int | None], list[str | None]]:
    """Walk a trace at its least cost, by the rules for ties above.

    This gives each move's position in the trace, and its label in the run.
    """
    events, labels = list[int | None](), list[str | None]()
    state, at, length = START, 0, len(trace)
    droppable = length if budget % 2 else length - 1  # an even budget keeps the outcome
    while budget >= prices.skip:
        if at < droppable and affordable(state, at + 1, budget - prices.drop):
            events.append(at)
            labels.append(None)
            at, budget = at + 1, budget - prices.drop
            continue
        moves = language.moves(state)
        for label, following in moves.items():
            if affordable(following, at, budget - prices.skip):
                events.append(None)
                labels.append(label)
                state, budget = following, budget - prices.skip
                break
        else:
            events.append(at)
            labels.append(trace[at])
            state, at = moves[trace[at]], at + 1
    return [*events, *range(at, length)], [*labels, *trace[at:]]
