"""The traces that a sound model allows, as a deterministic automaton that is built on demand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.token_game import REMEMBERED_MARKINGS, Firing, Marking, TokenGame

START = 0
_FEW_COPIES = 8  # an unfolded model has thousands of tasks for a label, and few are near

# A step of the search for a shortest run: the markings that some labels can lead to, each with the
# number of flows by which the way to it is longer than the shortest.
_Layer = tuple[tuple[Marking, int], ...]


class Language:
    """The subset construction over a model's markings. A state is the number of a set of them.

    - `after(state, label)` is the next state, or None where the label cannot come next.
    - `options(state)` has the labels that can, and `moves(state)` the next state for each.
    - `choices(state)` counts them, and the end of the case as one more.
    - `steps(marking, label)` has the ways to fire a label. None stands for the end of the case.

    With `is_open`, a case may stop anywhere, so the language has every prefix of a trace.
    """

    def __init__(self, graph: FlowGraph, *, is_open: bool = False) -> None:
        self.graph, self.is_open = graph, is_open
        self.game = TokenGame(graph)
        self.markings: list[frozenset[Marking]] = [frozenset([self.game.initial])]
        self.first_reached_by: list[tuple[int, str]] = []  # for each later state: from where, how
        self._states = {self.markings[START]: START}
        self._label_of = [node.label if node.kind is Kind.TASK else None for node in graph.nodes]
        self.nodes_of: dict[str | None, list[int]] = {}
        for index, node in enumerate(graph.nodes):
            if node.kind in (Kind.TASK, Kind.END):
                self.nodes_of.setdefault(self._label_of[index], []).append(index)
        self._layers: list[_Layer] = [((self.game.initial, 0),)]
        self._layer_numbers = {self._layers[START]: START}
        self._next_layer = cache(self._find_layer)
        self.steps = lru_cache(len(graph.nodes) + 2 * REMEMBERED_MARKINGS)(self._find_steps)
        self.after = cache(self._find_state)
        self.options = cache(self._find_options)
        self.choices = cache(self._count_choices)
        self.moves = cache(self._find_moves)

    @property
    def is_overgrown(self) -> bool:
        """Whether it holds so many states that the caller should go on with `anew()`."""
        return len(self.markings) > len(self.graph.nodes) + REMEMBERED_MARKINGS

    def anew(self) -> Language:
        """The same language with empty caches. The old numbers of states no longer hold."""
        return Language(self.graph, is_open=self.is_open)

    def can_end(self, state: int) -> bool:
        return any(self.steps(marking, None) for marking in self.markings[state])

    def has_at_most(self, states: int) -> bool:
        """Build the whole automaton, unless it grows past so many states."""
        state = START
        while state < len(self.markings) <= states:
            self.moves(state)
            state += 1
        return len(self.markings) <= states

    def allows(self, labels: Sequence[str]) -> bool:
        state = START
        for label in labels:
            if (following := self.after(state, label)) is None:
                return False
            state = following
        return self.can_end(state)

    def flows_of(self, labels: Sequence[str]) -> list[int] | None:
        """The flows of `steps_of`, or None where the model does not allow the labels."""
        marking, flows = self.game.initial, list[int]()
        for label in (*labels, None):
            if not (steps := self.steps(marking, label)):
                return None
            if len(steps) > 1:  # only then is there a run to search for
                if not self.allows(labels):
                    return None
                return [flow for step in self.steps_of(labels) for flow in step.flows]
            _, passed, marking = steps[0]
            flows += passed
        return flows

    def steps_of(self, labels: Sequence[str]) -> list[Firing]:
        """The run with these labels that passes the fewest flows. Its last step is to the end."""
        layer, ways_in = START, []
        for label in (*labels, None):
            layer, ways = self._next_layer(layer, label)
            ways_in.append(ways)
        steps, rank = [], 0
        for ways in reversed(ways_in):
            rank, step = ways[rank]
            steps.append(step)
        return steps[::-1]

    def _find_layer(self, layer: int, label: str | None) -> tuple[int, list[tuple[int, Firing]]]:
        """The next layer, and for each of its markings the best way in, by rank in this one."""
        lengths, ways = dict[Marking, int](), {}
        for rank, (marking, length) in enumerate(self._layers[layer]):
            for step in self.steps(marking, label):
                total = length + len(step.flows)
                if step.marking not in lengths or total < lengths[step.marking]:
                    lengths[step.marking], ways[step.marking] = total, (rank, step)
        least = min(lengths.values())
        following = tuple((marking, length - least) for marking, length in lengths.items())
        if following not in self._layer_numbers:
            self._layer_numbers[following] = len(self._layers)
            self._layers.append(following)
        return self._layer_numbers[following], list(ways.values())

    def _find_steps(self, marking: Marking, label: str | None) -> list[Firing]:
        if label is None and self.is_open:
            return [Firing(self.graph.end, (), frozenset())]
        nodes = self.nodes_of.get(label, ())
        if len(nodes) > _FEW_COPIES:
            near = self.game.within_reach(marking)
            nodes = sorted(node for node in near if self._label_of[node] == label)
        return [step for node in nodes for step in self.game.fire(marking, node)]

    def _find_state(self, state: int, label: str) -> int | None:
        markings = frozenset(
            step.marking for marking in self.markings[state] for step in self.steps(marking, label)
        )
        if markings and markings not in self._states:
            self._states[markings] = len(self.markings)
            self.markings.append(markings)
            self.first_reached_by.append((state, label))
        return self._states.get(markings)

    def _find_options(self, state: int) -> list[str]:
        """The labels that can come next, in alphabetical order."""
        markings = self.markings[state]
        found = {self._label_of[n] for marking in markings for n in self.game.at_hand(marking)}
        for marking in markings:
            for node in self.game.within_reach(marking):
                if self._label_of[node] not in found and self.steps(marking, self._label_of[node]):
                    found.add(self._label_of[node])
        return sorted(label for label in found if label is not None)

    def _count_choices(self, state: int) -> int:
        """The labels that can come next, and the end."""
        return len(self.options(state)) + self.can_end(state)

    def _find_moves(self, state: int) -> dict[str, int]:
        reached = ((label, self.after(state, label)) for label in self.options(state))
        return {label: following for label, following in reached if following is not None}
