"""What the rest of a trace costs to align, from any state of a model.

A model with few states gets an exact table. One with many is searched, and tables of its parts
give the lower bounds that keep the search short.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.language import START, Language
from pm4py_bonita.model.token_game import REMEMBERED_MARKINGS, Marking

# A table may have one state for each task, as a model without concurrency has, and so many more.
SPARE_STATES = 600
_REMEMBERED_ROWS = 5_000

# Whether the events from a position on can be aligned, from a state, within a budget.
Affordable = Callable[[int, int, int], bool]
View = tuple[int, ...]  # the state of each part of a model, after the same labels


class Option(NamedTuple):
    """A move of the search, and where it leads."""

    marking: Marking
    view: View
    events: int
    cost: int


def cost_model(language: Language) -> CostTable | CostSearch:
    return CostTable(language) if _is_small(language) else CostSearch(language)


def _is_small(language: Language) -> bool:
    tasks = sum(node.kind is Kind.TASK for node in language.graph.nodes)
    return language.has_at_most(tasks + SPARE_STATES)


class CostTable:
    """Dynamic programming from the last event to the first, on the whole automaton."""

    def __init__(self, language: Language) -> None:
        self.language = language
        language.has_at_most(sys.maxsize)
        states = range(len(language.markings))
        self._sources: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        linked = np.zeros((len(states), len(states)), dtype=bool)
        for state in states:
            for label, following in language.moves(state).items():
                self._sources[label][following].append(state)
                linked[following, state] = True
        self._distance_to = shortest_path(csr_array(linked), "D", unweighted=True).astype("float32")
        endings = [state for state in states if language.can_end(state)]
        self._to_end = self._distance_to[endings].min(axis=0)
        self._matches = cache(self._find_matches)
        self._earlier = lru_cache(_REMEMBERED_ROWS)(self._find_earlier)

    def _find_matches(self, label: str) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """The states that a label leads to, and the tasks to skip to reach each by that label."""
        sources = self._sources[label]
        skipped = [self._distance_to[states].min(axis=0) for states in sources.values()]
        return np.array(list(sources)), np.array(skipped)

    def _find_earlier(self, later: bytes, label: str) -> tuple[bytes, float]:
        """The row of costs one event earlier, less its least cost; and that cost."""
        costs = np.frombuffer(later, np.float32)
        row = costs + np.float32(1)
        if label in self._sources:
            targets, skipped = self._matches(label)
            np.minimum(row, (skipped + costs[targets, None]).min(axis=0), out=row)
        least = row.min()
        return (row - least).tobytes(), float(least)

    def costs(self, trace: Sequence[str]) -> Callable[[int, int], float]:
        """The least cost by position in the trace and by state.

        Up to a constant, the same few rows recur in every trace, so each step is remembered.
        """
        row, base = self._to_end.tobytes(), 0.0
        rows = [(memoryview(row).cast("f"), base)]
        for label in reversed(trace):
            row, least = self._earlier(row, label)
            base += least
            rows.append((memoryview(row).cast("f"), base))
        rows.reverse()
        return lambda at, state: rows[at][0][state] + rows[at][1]

    def price(self, trace: Sequence[str]) -> tuple[int, Affordable]:
        cost = self.costs(trace)
        return int(cost(0, START)), lambda state, at, budget: cost(at, state) <= budget


class CostSearch:
    """Depth-first search within a budget that rises until an alignment is found.

    The labels are dealt into parts, each small enough for a table. An alignment of the whole holds
    one of each part, so the sum of the parts' costs is a lower bound.
    """

    def __init__(self, language: Language) -> None:
        self.language = language
        graph = language.graph
        nodes = [graph.nodes[node] for node in _depth_first(graph)]
        labels = dict.fromkeys(node.label for node in nodes if node.kind is Kind.TASK)
        parts = list(_halve(graph, list(labels)))
        self._tables = [CostTable(part) for _, part in parts]
        self._part_of = {label: i for i, (own, _) in enumerate(parts) for label in own}
        self._views = [(START,) * len(parts)]
        self._options = lru_cache(REMEMBERED_MARKINGS)(self._find_options)

    def price(self, trace: Sequence[str]) -> tuple[int, Affordable]:
        bound, labels = self._lower_bound(trace), (*trace, None)
        too_little: dict[tuple[Marking, int], int] = {}  # the largest budget known to fail

        def affordable(state: int, at: int, budget: int) -> bool:
            view, tried = self._view_of(state), dict[tuple[Marking, int], int]()
            if bound(view, at) > budget:
                return False
            stack = [(marking, view, at, budget) for marking in self.language.markings[state]]
            while stack:
                marking, view, at, budget = stack.pop()
                if not marking:
                    return True
                key = (marking, at)
                if budget <= tried.get(key, too_little.get(key, -1)):
                    continue
                tried[key] = budget
                if budget == 0:  # only matches are left, and they need no bound
                    for step in self.language.steps(marking, labels[at]):
                        stack.append((step.marking, view, at + 1, 0))
                elif bound(view, at) <= budget:
                    for following, after, events, cost in self._options(marking, view, labels[at]):
                        stack.append((following, after, at + events, budget - cost))
            too_little.update(tried)
            return False

        cost = int(bound(self._view_of(START), 0))
        while not affordable(START, 0, cost):
            cost += 1
        return cost, affordable

    def _find_options(self, marking: Marking, view: View, label: str | None) -> list[Option]:
        """Drop the next event, or work toward its task. The most promising options come last."""
        graph, matches = self.language.graph, []
        options = [] if label is None else [Option(marking, view, events=1, cost=1)]
        for goal in self.language.nodes_of.get(label, ()):
            for node, _, following in self.language.game.towards(marking, goal, past_tasks=True):
                if graph.nodes[node].kind is Kind.TASK:
                    after = self._after(view, graph.nodes[node].label)
                    options.append(Option(following, after, events=0, cost=1))
                    if node == goal:
                        matches.append(Option(following, after, events=1, cost=0))
                elif node == goal or node != graph.end:
                    options.append(Option(following, view, events=0, cost=0))
        return options + matches

    def _lower_bound(self, trace: Sequence[str]) -> Callable[[View, int], float]:
        parts = np.array([self._part_of.get(label, -1) for label in trace], dtype=int)
        unknown = [*np.cumsum(parts[::-1] < 0)[::-1].tolist(), 0]
        costs = []
        for part, table in enumerate(self._tables):
            own = table.costs([label for label in trace if self._part_of.get(label) == part])
            costs.append((own, [0, *np.cumsum(parts == part).tolist()]))

        def bound(view: View, at: int) -> float:
            total: float = unknown[at]
            for (cost, position), state in zip(costs, view, strict=True):
                total += cost(position[at], state)
            return total

        return bound

    def _view_of(self, state: int) -> View:
        for earlier, label in self.language.first_reached_by[len(self._views) - 1 : state]:
            self._views.append(self._after(self._views[earlier], label))
        return self._views[state]

    def _after(self, view: View, label: str) -> View:
        part = self._part_of[label]
        state = self._tables[part].language.moves(view[part])[label]
        return (*view[:part], state, *view[part + 1 :])


def _halve(graph: FlowGraph, labels: list[str]) -> Iterator[tuple[list[str], Language]]:
    """Split the labels until the model, with all other tasks silent, is small for each part."""
    for half in labels[: len(labels) // 2], labels[len(labels) // 2 :]:
        shown = {Node(Kind.TASK, label) for label in half}
        nodes = tuple(
            Node(Kind.EXCLUSIVE) if node.kind is Kind.TASK and node not in shown else node
            for node in graph.nodes
        )
        part = Language(FlowGraph(nodes, graph.flows))
        if _is_small(part):
            yield half, part
        elif len(half) > 1:
            yield from _halve(graph, half)
        else:  # one label on many parallel tasks: allow it freely, which is still a bound
            yield half, Language(_any_number_of(half[0]))


def _any_number_of(label: str) -> FlowGraph:
    nodes = (Node(Kind.START), Node(Kind.EXCLUSIVE), Node(Kind.TASK, label), Node(Kind.END))
    return FlowGraph(nodes, ((0, 1), (1, 2), (2, 1), (1, 3)))


def _depth_first(graph: FlowGraph) -> list[int]:
    """An order that keeps each branch together: a parallel join waits for all its branches."""
    order, stack = dict[int, None](), [graph.start]
    while stack:
        node = stack.pop()
        waits = graph.nodes[node].kind is Kind.PARALLEL and any(
            earlier not in order for earlier in graph.predecessors[node]
        )
        if node not in order and not waits:
            order[node] = None
            stack.extend(graph.successors[node])
    return list(order)
