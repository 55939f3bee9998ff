"""Optimal alignments of traces on any sound model.

An event that the model cannot follow costs 1, and so does a task that the case did not do. Where
several alignments are equally cheap, the one that deviates earliest is taken: at each point, drop
the event if that is still optimal, else skip the alphabetically first task for which it is, else
match. The rule speaks of labels only, so two models of one language get the same alignments.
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
    has_few_states,
    prices_by_table,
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


def alignments_of(language: Language, traces: Sequence[Labels]) -> Iterator[Alignment]:
    done = 0
    while done < len(traces):
        for alignment in _aligned(language, traces[done:]):
            yield alignment
            done += 1
            if language.is_overgrown:
                language = Language(language.graph)
                break


def _aligned(language: Language, traces: Sequence[Labels]) -> Iterator[Alignment]:
    @cache
    def run_of(labels: tuple[str, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
        nodes, flows, _ = zip(*language.steps_of(labels), strict=True)
        return nodes[:-1], tuple(chain.from_iterable(flows))

    is_small = has_few_states(language)
    prices = prices_by_table(language, traces) if is_small else CostSearch(language).prices(traces)
    for trace, (cost, affordable) in zip(traces, prices, strict=True):
        if not cost:
            tasks, flows = run_of(tuple(trace))
            yield Alignment(0, tuple(enumerate(tasks)), flows)
            continue
        events, labels = _repaired(language, trace, cost, affordable)
        tasks, flows = run_of(tuple(filter(None, labels)))
        task = iter(tasks)
        nodes = [next(task) if label else None for label in labels]
        yield Alignment(cost, tuple(zip(events, nodes, strict=True)), flows)


def _repaired(
    language: Language, trace: Labels, cost: int, affordable: Affordable
) -> tuple[list[int | None], list[str | None]]:
    """For each move, its position in the trace and its label in the run."""
    events, labels = list[int | None](), list[str | None]()
    state, at, length = START, 0, len(trace)
    while cost:
        if at < length and affordable(state, at + 1, cost - 1):
            events.append(at)
            labels.append(None)
            at, cost = at + 1, cost - 1
            continue
        moves = language.moves(state)
        for label, following in moves.items():
            if affordable(following, at, cost - 1):
                events.append(None)
                labels.append(label)
                state, cost = following, cost - 1
                break
        else:
            events.append(at)
            labels.append(trace[at])
            state, at = moves[trace[at]], at + 1
    return [*events, *range(at, length)], [*labels, *trace[at:]]
