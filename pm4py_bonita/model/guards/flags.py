"""Flags record that a case did an activity. Guards test them before a flow is taken."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from pm4py_bonita.model.graph import FlowGraph


@dataclass(frozen=True)
class Flag:
    """Whether an activity was chosen. It is false at first, and tasks set and reset it.

    In a loop, the tasks just before the activity may reset it. It then speaks of the last time.
    """

    activity: str
    sets: frozenset[int]
    resets: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Guard:
    """A case may take `flow`, which leaves a choice, only while the flag has this value."""

    flow: int
    flag: Flag
    value: bool

    @property
    def words(self) -> str:
        """
        >>> Guard(0, Flag("Express", frozenset([3])), True).words
        'Express was chosen'
        """
        verb = "was chosen" if self.value else "was not chosen"
        return f"{self.flag.activity} {verb}{' last time' if self.flag.resets else ''}"


def with_conditions(graph: FlowGraph, guards: Iterable[Guard]) -> FlowGraph:
    """The graph with the guards of each flow in words."""
    parts = defaultdict(list)
    for guard in guards:
        parts[guard.flow].append(guard.words)
    named = ((flow, "if " + " and ".join(words)) for flow, words in sorted(parts.items()))
    return replace(graph, conditions=tuple(named))


class FlagReader:
    """Follows the flags along runs. Flag `i` is bit `i` of a number."""

    def __init__(self, graph: FlowGraph, flags: Sequence[Flag]) -> None:
        sets, kept = [0] * len(graph.nodes), [-1] * len(graph.nodes)
        for index, flag in enumerate(flags):
            for task in flag.sets:
                sets[task] |= 1 << index
            for task in flag.resets:
                kept[task] &= ~(1 << index)
        self._effects = [
            (len(graph.successors[source]) > 1, kept[target], sets[target])
            for source, target in graph.flows
        ]

    def at_splits(self, run: Iterable[int]) -> Iterator[tuple[int, int]]:
        """Each flow of the run that leaves a split, with the flags as they are then."""
        values, effects = 0, self._effects
        for flow in run:
            leaves_a_split, kept, sets = effects[flow]
            if leaves_a_split:
                yield flow, values
            values = values & kept | sets


def barred_flows(
    graph: FlowGraph, guards: Sequence[Guard], runs: Iterable[Iterable[int]]
) -> Iterator[set[int]]:
    """For each run, the flows that it takes against a guard."""
    reader = FlagReader(graph, [guard.flag for guard in guards])
    asked, wanted = [0] * len(graph.flows), 0
    for index, guard in enumerate(guards):
        asked[guard.flow] |= 1 << index
        wanted |= guard.value << index
    for run in runs:
        yield {flow for flow, values in reader.at_splits(run) if (values ^ wanted) & asked[flow]}
