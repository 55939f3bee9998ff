"""The shape of a tuned model: graphs of choices, whose nodes are tasks or parallel blocks.

Soundness comes from this shape. A graph with only exclusive gateways is sound when each node lies
on a path from start to end, and it stays sound when a node is a partial order of such graphs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from pm4py_bonita.mining.digraph import Neighbours, neighbours
from pm4py_bonita.model.graph import Flow
from pm4py_bonita.model.reachability import reachable

# A scope is one graph of choices: the whole process, or a branch of a block. It has a node of its
# own, which is its start as the source of a flow, and its end as the target.
TOP = 0
BLOCK, SCOPE = -1, -2  # the labels of the nodes that are not tasks
NOWHERE = -1  # the parent of the top scope, and of a node that is not in use


@dataclass(frozen=True)
class Structure:
    """A model. A node keeps its number through every edit, so that alignments stay valid."""

    labels: tuple[int, ...] = (SCOPE,)  # a task's is its activity
    parents: tuple[int, ...] = (NOWHERE,)  # a task or block is in a scope, and a scope in a block
    flows: frozenset[Flow] = frozenset()
    order: frozenset[Flow] = frozenset()  # pairs of branches: one ends before the other begins

    @cached_property
    def children(self) -> Mapping[int, list[int]]:
        found = defaultdict(list)
        for node, parent in enumerate(self.parents):
            found[parent].append(node)
        return found

    @cached_property
    def tasks(self) -> Mapping[int, list[int]]:
        """The tasks of each activity that has any."""
        found: dict[int, list[int]] = {}
        for node, label in enumerate(self.labels):
            if label >= 0 and self.parents[node] != NOWHERE:
                found.setdefault(label, []).append(node)
        return found

    @cached_property
    def scopes(self) -> list[int]:
        """In depth-first preorder."""
        return [node for node in self.within(TOP) if self.labels[node] == SCOPE]

    @cached_property
    def blocks(self) -> list[int]:
        """Outer ones first."""
        return list(dict.fromkeys(self.parents[scope] for scope in self.scopes[1:]))

    @cached_property
    def sorted_flows(self) -> list[Flow]:
        return sorted(self.flows)

    @cached_property
    def _neighbours(self) -> tuple[Neighbours, Neighbours]:
        return neighbours(self.flows)

    @property
    def successors(self) -> Neighbours:
        return self._neighbours[0]

    @property
    def predecessors(self) -> Neighbours:
        return self._neighbours[1]

    def around(self, node: int) -> tuple[frozenset[int], frozenset[int]]:
        return frozenset(self.predecessors[node]), frozenset(self.successors[node])

    def within(self, root: int) -> list[int]:
        """The node and all that it holds, depth first."""
        found, pending = [], [root]
        while pending:
            found.append(node := pending.pop())
            if self.labels[node] < 0:
                pending += self.children[node][::-1]
        return found

    def scope_of(self, node: int) -> int:
        """The scope that a flow from or to this node lies in."""
        return node if self.labels[node] == SCOPE else self.parents[node]

    def may_be_empty(self, node: int) -> bool:
        """Whether a case can pass the block or scope without doing a task."""
        if self.labels[node] != SCOPE:
            return self.labels[node] == BLOCK and all(map(self.may_be_empty, self.children[node]))
        passable = set(filter(self.may_be_empty, self.children[node]))
        return not self.predecessors[node].isdisjoint(reachable([node], self.successors, passable))

    def edit(self) -> Edit:
        return Edit(list(self.labels), list(self.parents), set(self.flows), set(self.order))

    def without(self, flows: Iterable[Flow]) -> Structure:
        edit = self.edit()
        edit.flows.difference_update(flows)
        return edit.finished()


@dataclass
class Edit:
    """A `Structure` that is being changed."""

    labels: list[int]
    parents: list[int]
    flows: set[Flow]
    order: set[Flow] = field(default_factory=set)

    def add(self, label: int, parent: int) -> int:
        """Add a node and return its number. An unused one is reused, to keep the tables small."""
        for node, own in enumerate(self.labels if parent != NOWHERE else ()):
            if own == label and self.parents[node] == NOWHERE and node != TOP:
                self.parents[node] = parent
                return node
        self.labels.append(label)
        self.parents.append(parent)
        return len(self.labels) - 1

    def disconnect(self, nodes: set[int]) -> None:
        self.flows = {flow for flow in self.flows if nodes.isdisjoint(flow)}

    def untrimmed(self) -> Structure:
        return Structure(
            tuple(self.labels), tuple(self.parents), frozenset(self.flows), frozenset(self.order)
        )

    def finished(self) -> Structure:
        """The structure without the nodes that lie on no path from start to end. It is sound."""
        while self._trim():
            pass
        self.flows = self.flows or {(TOP, TOP)}
        used = {source for source, _ in self.flows}
        self.parents = [at if node in used else NOWHERE for node, at in enumerate(self.parents)]
        self.order = {pair for pair in self.order if used.issuperset(pair)}
        return self.untrimmed()

    def _trim(self) -> bool:
        """Remove some useless nodes or one needless block. Returns whether there was any."""
        after, before = neighbours(self.flows)
        scopes = [node for node in after if self.labels[node] == SCOPE]
        useful = reachable(scopes, after) & reachable(scopes, before)
        branches = defaultdict(list)
        for scope in sorted(scopes):
            if scope != TOP and self.parents[scope] in useful and after[scope] - {scope}:
                branches[self.parents[scope]].append(scope)
            elif scope != TOP:
                useful.remove(scope)
        useful -= {node for node in useful if self.labels[node] == BLOCK and node not in branches}
        if useless := {node for flow in self.flows for node in flow} - useful:
            self.disconnect(useless)
            return True
        for block, own in branches.items():
            if len(own) == 1:
                self._inline(block, own[0], after, before)
                return True
        for block, own in branches.items():
            scope = self.parents[block]
            if scope != TOP and after[scope] == {block} and after[block] == {scope}:
                self._lift(own, block, scope)
                return True
        return False

    def _lift(self, branches: list[int], block: int, scope: int) -> None:
        """A block that is all of a branch gives its own branches to the block around it."""
        self.disconnect({block, scope})
        for branch in branches:
            self.parents[branch] = self.parents[scope]
            self.order |= {(branch, b) for a, b in self.order if a == scope}
            self.order |= {(a, branch) for a, b in self.order if b == scope}

    def _inline(self, block: int, branch: int, after: Neighbours, before: Neighbours) -> None:
        """Replace a block that has only one branch by the content of that branch."""
        firsts, lasts = after[branch] - {branch}, before[branch] - {branch}
        sources, targets = before[block] - {block}, after[block] - {block}
        self.disconnect({block, branch})
        self.flows.update(product(sources, firsts), product(lasts, targets))
        if block in after[block]:
            self.flows.update(product(lasts, firsts))
        if branch in after[branch]:
            self.flows.update(product(sources, targets))
        self.parents = [self.parents[block] if at == branch else at for at in self.parents]
