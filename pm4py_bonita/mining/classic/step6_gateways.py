"""Step 6: nested splits and joins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from itertools import chain

from pm4py_bonita.mining.classic.step4_branching import Concurrent, alternatives
from pm4py_bonita.mining.digraph import finishing_order, neighbours
from pm4py_bonita.mining.edges import START, Edge
from pm4py_bonita.model.graph import Draft, Kind

# For each node that sends a token: the nodes it goes to, each with the symbols it is meant for.
_Routes = dict[int, dict[int, set[int]]]


def depth_first(acyclic: Set[Edge]) -> list[Edge]:
    """The edges as a walk from the start meets them, taking the longest path first.

    >>> depth_first({(-1, 0), (-1, 1), (0, -2), (1, 2), (2, -2)})
    [(-1, 1), (1, 2), (2, -2), (-1, 0), (0, -2)]
    """
    successors, _ = neighbours(acyclic)
    longest: dict[int, int] = {}
    for node in finishing_order(set(chain.from_iterable(acyclic)), successors):
        longest[node] = 1 + max((longest[after] for after in successors[node]), default=0)
    order, seen = [], set()
    pending = [(START, START)]
    while pending:
        order.append(edge := pending.pop())
        if (node := edge[1]) not in seen:
            seen.add(node)
            ranked = sorted(successors[node], key=lambda after: (longest[after], -after))
            pending += [(node, after) for after in ranked]
    return order[1:]


def wire(
    draft: Draft,
    edges: Iterable[Edge],
    exits: Mapping[int, int],
    entries: Mapping[int, int],
    concurrent: Concurrent,
) -> None:
    """Join fragments of `draft` along `edges`, through gateways nested by `concurrent`.

    `exits` and `entries` give the node at which each symbol's fragment is left and entered.
    The result has gateways that do nothing and nodes that both join and split: simplify it.
    """
    ordered = sorted(set(edges))
    # A choice is drawn as several flows at one node, which a parallel gateway would misread.
    ways_out = {source: draft.add(Kind.EXCLUSIVE) for source in dict(ordered)}
    ways_in = {target: draft.add(Kind.EXCLUSIVE) for target in sorted({t for _, t in ordered})}
    draft.flows += [(exits[symbol], node) for symbol, node in ways_out.items()]
    draft.flows += [(node, entries[symbol]) for symbol, node in ways_in.items()]
    Wiring(draft, ways_out, ways_in, concurrent).add_splits_and_joins(ordered)


@dataclass
class _Join:
    """A parallel join. Exclusive gateways around it let each branch and its way on be a choice."""

    way_out: int
    ways_in: dict[frozenset[int], int]  # by the symbols of each branch
    sealed: bool = False  # the flows into it are drawn


@dataclass
class Wiring:
    """Adds flows to a draft. A group of branches gets one join and one split, which all share.

    No split needs a matching join, so the model need not be made of blocks. Several flows at a
    task stand for an exclusive gateway.
    """

    draft: Draft
    exits: Mapping[int, int]
    entries: Mapping[int, int]
    concurrent: Concurrent
    _joins: dict[frozenset[frozenset[int]], _Join] = field(default_factory=dict)
    _splits: dict[frozenset[frozenset[int]], int] = field(default_factory=dict)

    def add_splits_and_joins(self, edges: Iterable[Edge]) -> None:
        """Add the edges. Those of a later call are alternatives to those of an earlier one."""
        sources_of = defaultdict(list)
        for source, target in edges:
            sources_of[target].append(source)
        routes: _Routes = defaultdict(lambda: defaultdict(set))
        # Joins come first, so that a choice which follows parallel branches is made only once.
        for target, sources in sources_of.items():
            self._add_joins(sources, target, routes)
        for join in self._joins.values():
            join.sealed = True
        for sender, receivers in routes.items():
            self._add_splits(sender, receivers)

    def _add_joins(self, sources: list[int], target: int, routes: _Routes) -> None:
        pending = [(sources, self.entries[target])]
        while pending:
            group, receiver = pending.pop()
            for branches in alternatives(group, self.concurrent):
                if len(branches) == 1:
                    routes[self.exits[branches[0][0]]][receiver].add(target)
                    continue
                key = frozenset(map(frozenset, branches))
                if key not in self._joins:
                    gateway, way_out, ways_in = self._parallel_gateway(len(branches))
                    self.draft.flows += [(gateway, way_out), *((way, gateway) for way in ways_in)]
                    by_branch = dict(zip(map(frozenset, branches), ways_in, strict=True))
                    self._joins[key] = _Join(way_out, by_branch)
                join = self._joins[key]
                routes[join.way_out][receiver].add(target)
                if not join.sealed:
                    pending += [(branch, join.ways_in[frozenset(branch)]) for branch in branches]

    def _add_splits(self, sender: int, receivers: Mapping[int, set[int]]) -> None:
        def concurrent(one: int, other: int) -> bool:
            for a in receivers[one]:
                for b in receivers[other]:
                    if not self.concurrent(a, b):
                        return False
            return True

        pending = [(sender, list(receivers))]
        while pending:
            sender, group = pending.pop()
            for branches in alternatives(group, concurrent):
                if len(branches) == 1:
                    self.draft.connect(sender, branches[0][0])
                    continue
                key = frozenset(map(frozenset, branches))
                if key not in self._splits:
                    gateway, way_in, ways_out = self._parallel_gateway(len(branches))
                    self.draft.flows += [(way_in, gateway), *((gateway, way) for way in ways_out)]
                    self._splits[key] = way_in
                    pending += zip(ways_out, branches, strict=True)
                self.draft.connect(sender, self._splits[key])

    def _parallel_gateway(self, branches: int) -> tuple[int, int, list[int]]:
        """A parallel gateway, an exclusive one for its single side, and one for each branch."""
        add = self.draft.add
        return (
            add(Kind.PARALLEL),
            add(Kind.EXCLUSIVE),
            [add(Kind.EXCLUSIVE) for _ in range(branches)],
        )
