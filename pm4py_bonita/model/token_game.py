"""The token game of a sound model, with gateways fired lazily: only when a task needs them.

This is a partial-order reduction. Twenty parallel branches cost twenty steps, where firing whatever
is enabled would visit a million markings.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, reduce
from operator import or_
from typing import NamedTuple

from pm4py_bonita.model.graph import FlowGraph, Kind

# A token that is free to move is the index of the flow that it was put on. One that waits at a
# parallel gateway for the others is the complement (`~flow`) of the flow that it came by.
Marking = frozenset[int]

REMEMBERED_MARKINGS = 50_000


class Firing(NamedTuple):
    """Tokens pass `flows` to reach `node`, and leave the model in `marking`."""

    node: int
    flows: tuple[int, ...]
    marking: Marking


class Routes(NamedTuple):
    """Where a token can go through exclusive gateways alone, each by its shortest way."""

    to_task: dict[int, tuple[int, ...]]  # by node; the end counts as a task
    to_parallel: list[tuple[int, ...]]


class TokenGame:
    def __init__(self, graph: FlowGraph) -> None:
        self.graph = graph
        self._is_parallel = [node.kind is Kind.PARALLEL for node in graph.nodes]
        # Any other node with several flows out leaves the choice open: the first stands for all.
        self._gives = [
            frozenset(flows if parallel else flows[:1])
            for flows, parallel in zip(graph.flows_out, self._is_parallel, strict=True)
        ]
        self._takes = [frozenset(~flow for flow in flows) for flows in graph.flows_in]
        self._routes = cache(self._find_routes)
        self._useful = cache(self._find_useful)
        self._low_risk = cache(self._find_low_risk)
        self._needs = lru_cache(REMEMBERED_MARKINGS)(self._find_needs)
        self.initial = self._gives[graph.start]

    def at_hand(self, marking: Marking) -> list[int]:
        """The tasks (or the end) that can come next with no parallel gateway on the way."""
        return [node for token in marking if token >= 0 for node in self._routes(token).to_task]

    def within_reach(self, marking: Marking) -> list[int]:
        """Every task (or the end) that can come next, and at times a few that cannot."""
        return [node for node in self._needs(marking, False) if not self._is_parallel[node]]

    def fire(self, marking: Marking, task: int) -> list[Firing]:
        """Every way to run `task` next that passes no gateway before it has to."""
        found, seen = [], {marking}
        queue: list[tuple[Marking, tuple[int, ...]]] = [(marking, ())]
        for current, passed in queue:
            for node, flows, following in self.towards(current, task, past_tasks=False):
                if node == task:
                    found.append(Firing(task, passed + flows, following))
                elif following not in seen:
                    seen.add(following)
                    queue.append((following, passed + flows))
        return found

    def towards(self, marking: Marking, task: int, *, past_tasks: bool) -> Iterator[Firing]:
        """The next moves of a token that `task` needs. With `past_tasks`, they may run other tasks.

        The model is free-choice, so no other token can take a choice away from this one. Any run
        that reaches the task without useless tasks can thus be reordered to begin with one of these
        moves.
        """
        token = self._token_for(marking, task, past_tasks)
        if token is None:
            return
        routes, others = self._routes(token), marking - {token}
        for node in routes.to_task.keys() & {task, *(self._useful(token) if past_tasks else ())}:
            yield Firing(node, routes.to_task[node], others | self._gives[node])
        for flows in routes.to_parallel:
            gateway, following = self.graph.flows[flows[-1]][1], others | {~flows[-1]}
            if self._takes[gateway] <= following:
                following = following - self._takes[gateway] | self._gives[gateway]
            yield Firing(gateway, flows, following)

    def risks_little(self, marking: Marking, task: int) -> bool:
        """Whether `task` can run next, and doing so now rules out one later step at most."""
        return any(token >= 0 and task in self._low_risk(token) for token in marking)

    def _find_useful(self, token: int) -> set[int]:
        """The next tasks after which a token can reach something that it cannot reach now."""
        here = self._ahead([token])
        return {task for task in here if task >= 0 and not self._ahead(self._gives[task]) <= here}

    def _find_low_risk(self, token: int) -> set[int]:
        """The tasks after which a token can go wherever it could before, or after another task."""
        here = self._ahead([token])
        after = {task: self._ahead(self._gives[task]) for task in here if task >= 0}
        after.pop(self.graph.end, None)
        return {
            task
            for task, ahead in after.items()
            if all(other in after and after[other] <= ahead for other in here - ahead)
        }

    def _ahead(self, tokens: Iterable[int]) -> set[int]:
        """The tasks that tokens can reach next, and the places where they can come to wait."""
        routes = [self._routes(token) for token in tokens]
        tasks = {task for each in routes for task in each.to_task}
        return tasks | {~flows[-1] for each in routes for flows in each.to_parallel}

    def _token_for(self, marking: Marking, task: int, past_tasks: bool) -> int | None:
        for token in marking:
            # A second token cannot get there first: then both could, and the model is not safe.
            if token >= 0 and task in self._routes(token).to_task:
                return token
        needed = self._needs(marking, past_tasks).get(task)
        return sorted(marking)[needed.bit_length() - 1] if needed else None

    def _find_needs(self, marking: Marking, past_tasks: bool) -> dict[int, int]:
        """For each node within reach, the tokens that every way to it uses, as bits by rank."""
        of_arrival = {token: 0 for token in marking if token < 0}
        of_node: dict[int, int] = {}
        queue = [(token, 1 << rank) for rank, token in enumerate(sorted(marking)) if token >= 0]

        def reach(node: int, needs: int, go_on: bool) -> None:
            needs &= of_node.get(node, needs)
            if of_node.get(node) != needs:
                of_node[node] = needs
                if go_on:
                    queue.extend((token, needs) for token in self._gives[node])

        for token, needs in queue:
            routes = self._routes(token)
            for task in routes.to_task:
                reach(task, needs, past_tasks)
            for flows in routes.to_parallel:
                arrival, gateway = ~flows[-1], self.graph.flows[flows[-1]][1]
                of_arrival[arrival] = needs & of_arrival.get(arrival, needs)
                if of_arrival.keys() >= self._takes[gateway]:
                    reach(gateway, reduce(or_, (of_arrival[t] for t in self._takes[gateway])), True)
        return of_node

    def _find_routes(self, token: int) -> Routes:
        source = self.graph.flows[token][0]
        first = [token] if self._is_parallel[source] else self.graph.flows_out[source]
        routes, seen = Routes({}, []), set()
        queue: list[tuple[int, ...]] = [(flow,) for flow in first]
        for flows in queue:
            node = self.graph.flows[flows[-1]][1]
            if self._is_parallel[node]:
                routes.to_parallel.append(flows)
            elif self.graph.nodes[node].kind is not Kind.EXCLUSIVE:
                routes.to_task.setdefault(node, flows)
            elif node not in seen:
                seen.add(node)
                queue.extend((*flows, flow) for flow in self.graph.flows_out[node])
        return routes
