"""What the rest of a trace costs to align, from every state of a model that has few states."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.language import START, Language

# A table may have one state for each task, as a model without concurrency has, and so many more.
SPARE_STATES = 600
_CELLS_AT_ONCE = 8_000_000
_NO_WAY = 2**29  # a cost that no trace reaches, and that can be doubled in 32 bits

Labels = Sequence[str]
# Whether the events from a position on can be aligned, from a state, within a budget.
Affordable = Callable[[int, int, int], bool]


def has_few_states(language: Language) -> bool:
    tasks = sum(node.kind is Kind.TASK for node in language.graph.nodes)
    return language.has_at_most(tasks + SPARE_STATES)


class CostTable:
    """Dynamic programming from the last event to the first, for many traces at once.

    An event is dropped, or it is matched after the fewest skipped tasks. A match is a label with
    a state that it leads to.
    """

    def __init__(self, language: Language) -> None:
        self.language = language
        language.has_at_most(sys.maxsize)
        self._states = len(language.markings)
        sources: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for state in range(self._states):
            for label, following in language.moves(state).items():
                sources[label][following].append(state)
        distance_to = _distances(language)
        endings = [state for state in range(self._states) if language.can_end(state)]
        self._to_end = distance_to[endings].min(axis=0)

        # Code 0 is any label that the model lacks, and its one match is out of reach.
        self._code_of = {label: code for code, label in enumerate(sources, 1)}
        matches = [match for by_target in sources.values() for match in by_target.items()]
        self._targets = np.array([START, *(target for target, _ in matches)])
        self._skipped = np.full((len(self._targets), self._states), _NO_WAY, np.int32)
        for match, (_, states) in enumerate(matches, 1):
            distance_to[states].min(axis=0, out=self._skipped[match])
        counts = np.array([1, *map(len, sources.values())])
        # Labels with about as many matches are worked on together, each padded with its last.
        self._widths = 2 ** np.ceil(np.log2(counts)).astype(int)
        ranks = np.minimum(np.arange(self._widths.max()), counts[:, None] - 1)
        self._matches = (counts.cumsum() - counts)[:, None] + ranks

    def prices(self, traces: Iterable[Labels]) -> Iterator[tuple[int, Affordable]]:
        for costs in self.costs(traces):
            yield costs[0, START], _within(costs)

    def costs(self, traces: Iterable[Labels]) -> Iterator[memoryview]:
        """For each trace, the least cost by position and state."""
        batch, cells = list[Labels](), 0
        for trace in traces:
            batch.append(trace)
            cells += self._states * (len(trace) + self._matches.shape[1])
            if cells > _CELLS_AT_ONCE:
                yield from self._costs_of(batch)
                batch, cells = [], 0
        if batch:
            yield from self._costs_of(batch)

    def _costs_of(self, traces: list[Labels]) -> Iterator[memoryview]:
        code_of = self._code_of.get
        codes = np.array([code_of(label, 0) for trace in traces for label in (*trace, "")])
        lengths = np.array([len(trace) + 1 for trace in traces])
        stops = lengths.cumsum()
        to_come = np.repeat(stops, lengths) - np.arange(len(codes)) - 1
        rows = np.empty((len(codes), self._states), np.int32)
        rows[stops - 1] = self._to_end

        events = np.flatnonzero(to_come)
        widths = self._widths[codes]
        rounds = (to_come * (widths.max() + 1) + widths)[events]
        order = rounds.argsort()
        events = events[order]
        firsts = np.flatnonzero(np.diff(rounds[order], prepend=0)).tolist()
        for first, last in pairwise([*firsts, len(events)]):
            group = events[first:last]
            later = group + 1
            matches = self._matches[codes[group], : widths[group[0]]].T
            matched = self._skipped[matches]
            matched += rows[later, self._targets[matches], None]
            rows[group] = np.minimum(rows[later] + 1, matched.min(axis=0))
        return (rows[start:stop].data for start, stop in pairwise([0, *stops.tolist()]))


def _within(costs: memoryview) -> Affordable:
    return lambda state, at, budget: costs[at, state] <= budget


def _distances(language: Language) -> NDArray[np.int32]:
    """The fewest tasks that lead to the state of a row from the state of a column."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    states = len(language.markings)
    linked = np.zeros((states, states))
    for state in range(states):
        linked[list(language.moves(state).values()), state] = 1
    found: NDArray[np.int32] = dijkstra(csr_array(linked)).clip(max=_NO_WAY).astype(np.int32)
    return found
