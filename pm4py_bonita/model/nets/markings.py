"""The reachability graph of a bounded net."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.nets.marked_net import MarkedNet, Tokens
from pm4py_bonita.model.reachability import reachable_along

MOST_FIRINGS = 300_000

# For each marking, the transitions that can fire (by index), each with the marking that it gives.
Reachability = dict[Tokens, list[tuple[int, Tokens]]]


def reachability_graph(net: MarkedNet) -> Reachability:
    """The markings and firings of a net in which every transition takes a token.

    It has every trace of the net, but leaves out most of the orders of silent steps.
    """
    game, firings = _Game(net), 0
    graph: Reachability = {}
    # Of the markings on the way to each, the last that had more tokens than any before it.
    record = {net.initial: net.initial}
    earlier_record: dict[Tokens, Tokens] = {}
    pending = [net.initial]
    for marking in pending:
        graph[marking] = list(game.firings(marking))
        for _, following in graph[marking]:
            if following not in record:
                record[following] = record[marking]
                if len(following) > len(record[marking]):
                    record[following], earlier_record[following] = following, record[marking]
                    _check_bounded(following, earlier_record)
                pending.append(following)
        if (firings := firings + len(graph[marking])) > MOST_FIRINGS:
            raise ModelError(
                f"The net has more than {MOST_FIRINGS:,} steps between its markings, too many to "
                "follow. Use a sound free-choice net, or one with fewer parallel branches."
            )
    return graph


def _check_bounded(marking: Tokens, earlier_record: dict[Tokens, Tokens]) -> None:
    """Steps that give back all that they took, and more, can repeat for ever (Karp and Miller)."""
    tokens, earlier = Counter(marking), marking
    while earlier in earlier_record:
        earlier = earlier_record[earlier]
        if Counter(earlier) <= tokens:
            raise ModelError(
                f"The net is unbounded: tokens pile up without limit on the place "
                f"{min(tokens - Counter(earlier))!r}. Let the loop that fills it empty it too."
            )


def finishing(graph: Reachability, final: Tokens) -> set[Tokens]:
    """The markings from which the final one can be reached."""
    backwards = ((following, marking) for marking in graph for _, following in graph[marking])
    return reachable_along([final], backwards) if final in graph else set()


class _Game:
    def __init__(self, net: MarkedNet) -> None:
        self._net = net
        self._takes = [Counter(each.takes).items() for each in net.transitions]
        self._takers: dict[str, set[int]] = defaultdict(set)
        for index, each in enumerate(net.transitions):
            for place in each.takes:
                self._takers[place].add(index)
        self._is_silent_choice = cache(self._find_is_silent_choice)

    def firings(self, marking: Tokens) -> Iterator[tuple[int, Tokens]]:
        tokens = Counter(marking)
        near = {index for place in tokens for index in self._takers[place]}
        enabled = {t for t in near if all(tokens[place] >= n for place, n in self._takes[t])}
        for place in filter(self._is_silent_choice, tokens):
            if self._takers[place] <= enabled:
                enabled = self._takers[place]
                break
        for index in sorted(enabled):
            transition, rest = self._net.transitions[index], list(marking)
            for place in transition.takes:
                rest.remove(place)
            yield index, tuple(sorted([*rest, *transition.puts]))

    def _find_is_silent_choice(self, place: str) -> bool:
        """Whether its token must leave by silent steps that compete only with one another.

        Once they are all enabled, any run that finishes can be reordered to begin with one.
        """
        takers = self._takers[place]
        steps = [self._net.transitions[index] for index in takers]
        is_apart = all(self._takers[other] <= takers for step in steps for other in step.takes)
        is_silent = not any(step.label for step in steps)
        return bool(steps) and place not in self._net.final and is_silent and is_apart
