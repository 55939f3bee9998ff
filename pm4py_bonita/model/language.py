"""The traces that a sound model allows, as a deterministic automaton that is built on demand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.tokens import Marking, Step, TokenGame

START = 0


class Language:
    """A state is a number for all the markings that some sequence of labels can lead to."""

    def __init__(self, graph: FlowGraph) -> None:
        self.graph = graph
        self.game = TokenGame(graph)
        self.markings: list[frozenset[Marking]] = [frozenset([self.game.initial])]
        self.first_reached_by: list[tuple[int, str]] = []  # for each later state: from where, how
        self._states = {self.markings[START]: START}
        self._steps = cache(self._find_steps)
        self.moves = cache(self._find_moves)
        self.can_end = cache(self._find_end)

    def has_at_most(self, states: int) -> bool:
        """Build the whole automaton, unless it grows past so many states."""
        state = START
        while state < len(self.markings) <= states:
            self.moves(state)
            state += 1
        return len(self.markings) <= states

    def allows(self, labels: Sequence[str]) -> bool:
        state: int | None = START
        for label in labels:
            if (state := self.moves(state).get(label)) is None:
                return False
        return self.can_end(state)

    def steps_of(self, labels: Sequence[str]) -> list[Step]:
        """The run with these labels that passes the fewest flows. Its last step is to the end."""
        layers: list[dict[Marking, tuple[Marking, Step]]] = []
        lengths = {self.game.initial: 0}
        for label in (*labels, None):
            layer, reached = {}, dict[Marking, int]()
            for marking, length in lengths.items():
                for step in self._steps(marking).get(label, ()):
                    total = length + len(step.flows)
                    if step.marking not in reached or total < reached[step.marking]:
                        reached[step.marking], layer[step.marking] = total, (marking, step)
            layers.append(layer)
            lengths = reached
        steps, marking = [], Marking()
        for layer in reversed(layers):
            marking, step = layer[marking]
            steps.append(step)
        return steps[::-1]

    def _find_steps(self, marking: Marking) -> dict[str | None, list[Step]]:
        steps: dict[str | None, list[Step]] = {}
        for node in self.game.candidates(marking):
            if found := self.game.fire(marking, node):
                label = None if node == self.graph.end else self.graph.nodes[node].label
                steps.setdefault(label, []).extend(found)
        return steps

    def _find_moves(self, state: int) -> dict[str, int]:
        """The labels that can come next, in alphabetical order, each with its state."""
        reached: dict[str, set[Marking]] = defaultdict(set)
        for marking in self.markings[state]:
            for label, steps in self._steps(marking).items():
                if label is not None:
                    reached[label].update(step.marking for step in steps)
        moves = {}
        for label in sorted(reached):
            markings = frozenset(reached[label])
            if markings not in self._states:
                self._states[markings] = len(self.markings)
                self.markings.append(markings)
                self.first_reached_by.append((state, label))
            moves[label] = self._states[markings]
        return moves

    def _find_end(self, state: int) -> bool:
        return any(None in self._steps(marking) for marking in self.markings[state])
