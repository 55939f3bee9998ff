"""Finds alignment costs by dynamic programming, for a model with few states."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.language import START, Language

# A table may have one state for each task, as a model without concurrency has, and so many more.
SPARE_STATES = 600
_MOST_DENSE_CELLS = 10_000_000
_CELLS_AT_ONCE = 8_000_000
_NO_WAY = 2**29  # more tasks than lie between any two states

Labels = Sequence[str]
# Whether the events from a position on can be aligned, from a state, within a budget.
Affordable = Callable[[int, int, int], bool]
Budget = tuple[int, Affordable]  # a trace's least cost, and the test for its rest


class Prices(NamedTuple):
    """The weights of a model move (`skip`) and a log move (`drop`), which also break ties.

    Both are even, and a run that does not end with the case's last event costs 1 more. So the
    fewest deviations come first, then the fewest log moves, and then keeping the last event.
    """

    skip: int
    drop: int


def prices_for(traces: Sequence[Labels]) -> Prices:
    skip = 2 * max(map(len, traces)) + 2
    return Prices(skip, skip + 2)


def has_few_states(language: Language) -> bool:
    tasks = sum(node.kind is Kind.TASK for node in language.graph.nodes)
    return language.has_at_most(tasks + SPARE_STATES)


def table_of(language: Language, prices: Prices) -> DenseTable | SparseTable:
    language.has_at_most(sys.maxsize)
    states = range(len(language.markings))
    matches = {match for state in states for match in language.moves(state).items()}
    is_dense = len(states) * len(matches) <= _MOST_DENSE_CELLS
    return (DenseTable if is_dense else SparseTable)(language, prices)


def budgets_by_table(
    language: Language, traces: Sequence[Labels], prices: Prices
) -> Iterator[Budget]:
    fits = [language.allows(trace) for trace in traces]
    misfits = (trace for trace, fit in zip(traces, fits, strict=True) if not fit)
    found = table_of(language, prices).costs(misfits)
    for fit in fits:
        if fit:
            yield 0, _never
        else:
            costs = next(found)
            yield costs[0, START], _within(costs)


class DenseTable:
    """Dynamic programming from the last event to the first, for many traces at once.

    An event is dropped, or it is matched after the fewest skipped tasks. A match is a label with
    a state that it leads to.
    """

    def __init__(self, language: Language, prices: Prices) -> None:
        self.language, self._prices = language, prices
        self._states = len(language.markings)
        sources: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for state in range(self._states):
            for label, following in language.moves(state).items():
                sources[label][following].append(state)
        distance_to = _distances(language).T.copy()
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
        ranks = np.minimum(np.arange(self._widths.max())[:, None], counts - 1)
        self._matches = counts.cumsum() - counts + ranks  # by rank and code

    def costs(self, traces: Iterable[Labels]) -> Iterator[memoryview]:
        """For each trace, the least cost by position and state."""
        batch, cells = list[Labels](), 0
        for trace in traces:
            batch.append(trace)
            cells += self._states * (len(trace) + len(self._matches))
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
        too_much = int(lengths.max()) + self._states
        skip, drop = self._prices
        narrow = np.min_scalar_type(2 * too_much * drop)  # the time goes by the bytes
        skipped = self._skipped.clip(max=too_much).astype(narrow) * skip
        rows = np.empty((len(codes), self._states), narrow)
        rows[stops - 1] = self._to_end.astype(narrow) * skip + (self._to_end > 0)

        events = np.flatnonzero(to_come)
        widths = self._widths[codes]
        if len(codes) * widths.max() * self._states < _CELLS_AT_ONCE // 10:
            widths[:] = widths.max()  # in a small batch, padding costs less than more rounds
        rounds = (to_come * (widths.max() + 1) + widths)[events]
        order = rounds.argsort()
        events = events[order]
        firsts = np.flatnonzero(np.diff(rounds[order], prepend=0)).tolist()
        for first, last in pairwise([*firsts, len(events)]):
            group = events[first:last]
            later = group + 1
            matches = self._matches[: widths[group[0]]].take(codes[group], axis=1)
            matched = skipped.take(matches, axis=0)
            matched += rows[later, self._targets.take(matches), None]
            dropped = rows.take(later, axis=0) + drop
            if to_come[group[0]] == 1:
                dropped |= 1
            rows[group] = np.minimum(dropped, np.minimum.reduce(matched))
        return (rows[start:stop].data for start, stop in pairwise([0, *stops.tolist()]))


class SparseTable:
    """The same costs, with no table of distances: each event takes a search for shortest paths.

    It starts from one more state, with a link to each other that is as long as its cost so far.
    """

    def __init__(self, language: Language, prices: Prices) -> None:
        from scipy.sparse import vstack

        self.language, self._prices = language, prices
        states = len(language.markings)
        self._links = vstack([_backward_links(language) * prices.skip, np.ones((1, states))], "csr")
        self._links.resize((states + 1, states + 1))
        steps = defaultdict(list)
        for state in range(states):
            for label, following in language.moves(state).items():
                steps[label].append((state, following))
        self._steps = {label: np.array(pairs).T for label, pairs in steps.items()}
        endings = [language.can_end(state) for state in range(states)]
        to_end = self._with_skips(np.where(endings, 0, _NO_WAY * prices.skip))
        self._to_end = to_end + (to_end > 0)

    def costs(self, traces: Iterable[Labels]) -> Iterator[memoryview]:
        for trace in traces:
            rows = np.empty((len(trace) + 1, len(self._to_end)), np.int64)
            rows[-1] = self._to_end
            for at, label in reversed(list(enumerate(trace))):
                rows[at] = (rows[at + 1] + self._prices.drop) | (at + 1 == len(trace))
                if label in self._steps:
                    sources, targets = self._steps[label]
                    rows[at, sources] = np.minimum(rows[at, sources], rows[at + 1, targets])
                    rows[at] = self._with_skips(rows[at])
            yield rows.data

    def _with_skips(self, costs: NDArray[np.int64]) -> NDArray[np.int64]:
        from scipy.sparse.csgraph import dijkstra

        self._links.data[-len(costs) :] = costs + 1  # a length of 0 would be no link
        found: NDArray[np.int64] = dijkstra(self._links, indices=len(costs)).astype(np.int64)
        return found[:-1] - 1


def _never(state: int, at: int, budget: int) -> bool:
    """A trace that fits has nothing to spend."""
    return False


def _within(costs: memoryview) -> Affordable:
    return lambda state, at, budget: costs[at, state] <= budget


def _distances(language: Language) -> NDArray[np.int32]:
    """The fewest tasks that lead from the state of a row to the state of a column."""
    states = len(language.markings)
    distances = np.full((states, states), _NO_WAY, np.int32)
    np.fill_diagonal(distances, 0)
    sweep = [
        (s, np.array([*moves.values()])) for s in range(states) if (moves := language.moves(s))
    ]
    before = np.zeros_like(distances)
    while not np.array_equal(before, distances):
        before[:] = distances
        sweep.reverse()
        for state, following in sweep:
            row = distances[state]
            np.minimum(row, np.minimum.reduce(distances.take(following, axis=0)) + 1, out=row)
    return distances


def _backward_links(language: Language) -> Any:
    from scipy.sparse import csr_array

    states = len(language.markings)
    earlier: list[list[int]] = [[] for _ in range(states)]
    for state in range(states):
        for following in set(language.moves(state).values()):
            earlier[following].append(state)
    columns = np.fromiter(chain.from_iterable(earlier), np.int32)
    starts = np.cumsum([0, *map(len, earlier)], dtype=np.int32)
    return csr_array((np.ones(len(columns)), columns, starts), (states, states))
