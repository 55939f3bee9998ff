"""Finds alignment costs by search, for a model with too many states for a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from pm4py_bonita.conformance.cost_table import Budget, Labels, Prices, has_few_states, table_of
from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.language import START, Language
from pm4py_bonita.model.nearest_tasks import nearest_tasks
from pm4py_bonita.model.token_game import REMEMBERED_MARKINGS, Marking

_MOST_TRIED = 1_000_000  # markings at a position, for one trace: a gigabyte or two

PartStates = tuple[int, ...]  # the state of each part of a model, after the same labels
Bound = Callable[[PartStates, int], int]  # on the cost of the events from a position on


class Option(NamedTuple):
    """A move of the search, and where it leads."""

    marking: Marking
    states: PartStates
    events: int
    cost: int


class CostSearch:
    """Iterative deepening (IDA*): depth-first search within a budget that rises until it is met.

    The labels are split into parts, each small enough for a table. An alignment of the whole holds
    one of each part, so the sum of the parts' costs is a lower bound.
    """

    def __init__(self, language: Language, prices: Prices) -> None:
        self.language, self._prices = language, prices
        graph = language.graph
        nodes = [graph.nodes[node] for node in _depth_first(graph)]
        labels = dict.fromkeys(node.label for node in nodes if node.kind is Kind.TASK)
        parts = list(_halve(graph, list(labels), language.is_open))
        self._tables = [table_of(part, prices) for _, part in parts]
        self._part_of = {label: i for i, (own, _) in enumerate(parts) for label in own}
        last = nearest_tasks(graph, graph.end, backwards=True, is_done=lambda _: True)
        self._last_labels = {graph.nodes[task].label for task in last}
        self._known_states = [(START,) * len(parts)]
        self._options = lru_cache(REMEMBERED_MARKINGS)(self._find_options)

    def budgets(self, traces: Sequence[Labels]) -> Iterator[Budget]:
        by_part = [self._part_costs(part, traces) for part in range(len(self._tables))]
        for trace, *costs in zip(traces, *by_part, strict=True):
            yield self._budget(trace, self._lower_bound(trace, costs))

    def _part_costs(self, part: int, traces: Sequence[Labels]) -> Iterator[memoryview]:
        own = ([label for label in trace if self._part_of.get(label) == part] for trace in traces)
        return self._tables[part].costs(own)

    def _budget(self, trace: Labels, bound: Bound) -> Budget:
        labels, steps, (skip, drop) = (*trace, None), self.language.steps, self._prices
        too_little: dict[tuple[Marking, int], int] = {}  # the largest budget known to fail

        def affordable(state: int, at: int, budget: int) -> bool:
            states, tried = self._part_states(state), dict[tuple[Marking, int], int]()
            if bound(states, at) > budget:
                return False
            stack = [(marking, states, at, budget) for marking in self.language.markings[state]]
            while stack:
                marking, states, at, budget = stack.pop()
                if not marking or (self.language.is_open and at == len(trace)):
                    return True
                key = (marking, at)
                if budget <= tried.get(key, too_little.get(key, -1)):
                    continue
                tried[key] = budget
                if len(tried) > _MOST_TRIED:
                    raise ModelError(
                        f"A case of {len(trace):,} events deviates so much, and the model has so "
                        "many parallel branches, that the nearest run is not among the "
                        f"{_MOST_TRIED:,} states that memory allows. Check a part of the model at "
                        "a time, or leave out the longest cases."
                    )
                if budget < skip:  # only matches are left, and they need no bound
                    stack += [
                        (step.marking, states, at + 1, 0) for step in steps(marking, labels[at])
                    ]
                elif bound(states, at) <= budget:
                    label = labels[at]
                    # To match now could rule out the last event, and so change the outcome.
                    is_wary = label is not None and not budget % 2 and steps(marking, trace[-1])
                    options = self._options(marking, states, label, bool(is_wary))
                    if at + 1 == len(trace) and not budget % 2:
                        options = [*self._skips(marking, states), *options]
                    for option in options:
                        cost = option.cost
                        if option.events and at + 1 == len(trace):
                            cost += cost == drop or not steps(option.marking, None)
                        if cost <= budget:
                            stack.append((*option[:2], at + option.events, budget - cost))
            if len(too_little) + len(tried) > _MOST_TRIED:
                too_little.clear()
            too_little.update(tried)
            return False

        # First the fewest deviations, whatever their kinds, and then what breaks the tie.
        least = bound(self._part_states(START), 0)
        enough = least - least % skip + skip - 1
        while not affordable(START, 0, enough):
            enough += skip
        ties = range(max(least, enough + 1 - skip), enough + 1)
        may_end = self.language.is_open or (bool(trace) and trace[-1] in self._last_labels)
        tried = (budget for budget in ties if budget % 2 or may_end)
        return next(budget for budget in tried if affordable(START, 0, budget)), affordable

    def _skips(self, marking: Marking, states: PartStates) -> Iterator[Option]:
        """Any next task. To keep the outcome, other branches must end before the last event."""
        graph, game = self.language.graph, self.language.game
        for task in game.within_reach(marking):
            for step in game.fire(marking, task) if task != graph.end else ():
                after = self._after(states, graph.nodes[task].label)
                yield Option(step.marking, after, events=0, cost=self._prices.skip)

    def _find_options(
        self, marking: Marking, states: PartStates, label: str | None, is_wary: bool
    ) -> list[Option]:
        """Drop the next event, or work toward its task. The most promising options come last."""
        graph, game, matches = self.language.graph, self.language.game, []
        goals = self.language.nodes_of.get(label, ())
        # A drop costs one for sure, so it is never better than a match that risks no more.
        is_safe = not is_wary and any(game.risks_little(marking, goal) for goal in goals)
        options = (
            [] if label is None or is_safe else [Option(marking, states, 1, self._prices.drop)]
        )
        for goal in goals:
            for node, _, following in game.towards(marking, goal, past_tasks=True):
                if graph.nodes[node].kind is Kind.TASK:
                    after = self._after(states, graph.nodes[node].label)
                    options.append(Option(following, after, events=0, cost=self._prices.skip))
                    if node == goal:
                        matches.append(Option(following, after, events=1, cost=0))
                elif node == goal or node != graph.end:
                    options.append(Option(following, states, events=0, cost=0))
        return options + matches

    def _lower_bound(self, trace: Labels, by_part: Sequence[memoryview]) -> Bound:
        parts = [self._part_of.get(label) for label in trace]
        unknown = [*accumulate((part is None for part in reversed(parts)), initial=0)][::-1]
        positions = [
            [*accumulate((part == own for part in parts), initial=0)] for own in range(len(by_part))
        ]

        def bound(states: PartStates, at: int) -> int:
            total: int = unknown[at] * self._prices.drop
            for costs, position, state in zip(by_part, positions, states, strict=True):
                total += costs[position[at], state] & ~1  # a part does not know the outcome
            return total

        return bound

    def _part_states(self, state: int) -> PartStates:
        for earlier, label in self.language.first_reached_by[len(self._known_states) - 1 : state]:
            self._known_states.append(self._after(self._known_states[earlier], label))
        return self._known_states[state]

    def _after(self, states: PartStates, label: str) -> PartStates:
        part = self._part_of[label]
        state = self._tables[part].language.moves(states[part])[label]
        return (*states[:part], state, *states[part + 1 :])


def _halve(
    graph: FlowGraph, labels: list[str], is_open: bool
) -> Iterator[tuple[list[str], Language]]:
    """Split the labels until the model, with all other tasks silent, is small for each part."""
    for half in labels[: len(labels) // 2], labels[len(labels) // 2 :]:
        shown = {Node(Kind.TASK, label) for label in half}
        nodes = tuple(
            Node(Kind.EXCLUSIVE) if node.kind is Kind.TASK and node not in shown else node
            for node in graph.nodes
        )
        part = Language(FlowGraph(nodes, graph.flows), is_open=is_open)
        if has_few_states(part):
            yield half, part
        elif len(half) > 1:
            yield from _halve(graph, half, is_open)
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
