"""From a structure to a `FlowGraph`, through the gateway construction that both variants share."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, product

from pm4py_bonita.mining.classic.step6_gateways import wire
from pm4py_bonita.mining.edges import END, START, Edge, Pair, pair_of
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.task_steps import task_edges
from pm4py_bonita.mining.tuned.structure import BLOCK, TOP, Structure
from pm4py_bonita.model.graph import Draft, FlowGraph, Kind, Node
from pm4py_bonita.model.simplify import simplify
from pm4py_bonita.model.soundness import simultaneous_tasks


def build(structure: Structure, names: Sequence[str]) -> Mined:
    graph = graph_of(structure, names)
    return Mined(graph, _steps(graph, names), _parallel_pairs(structure))


def graph_of(structure: Structure, names: Sequence[str]) -> FlowGraph:
    draft = Draft()
    _add_scope(draft, structure, names, TOP, draft.add(Kind.START), draft.add(Kind.END))
    return simplify(draft.finished())


def _add_scope(
    draft: Draft, structure: Structure, names: Sequence[str], scope: int, start: int, end: int
) -> None:
    nodes = structure.children[scope]
    edges = {
        (START if source == scope else source, END if target == scope else target)
        for source in (scope, *nodes)
        for target in structure.successors[source]
    }
    exits, entries = {START: start}, {END: end}
    for node in nodes:
        if structure.labels[node] != BLOCK:
            entries[node] = exits[node] = draft.add(Kind.TASK, names[structure.labels[node]])
            continue
        entries[node], exits[node] = _add_block(draft, structure, names, node)
        if structure.may_be_empty(node):  # then it needs no flow around it
            sources = {source for source, target in edges if target == node} - {node}
            targets = {target for source, target in edges if source == node} - {node}
            edges -= set(product(sources, targets))
    wire(draft, edges, exits, entries, lambda a, b: False)


def _add_block(
    draft: Draft, structure: Structure, names: Sequence[str], block: int
) -> tuple[int, int]:
    split, join = draft.add(Kind.PARALLEL), draft.add(Kind.PARALLEL)
    exits, entries = {START: split}, {END: join}
    branches = structure.children[block]
    for branch in branches:
        entries[branch], exits[branch] = draft.add(Kind.EXCLUSIVE), draft.add(Kind.EXCLUSIVE)
        _add_scope(draft, structure, names, branch, entries[branch], exits[branch])
    wire(draft, _direct_order(structure, block), exits, entries, lambda a, b: True)
    return split, join


def _direct_order(structure: Structure, block: int) -> list[Edge]:
    """The transitive reduction of the order of the branches, from START to END."""
    branches = structure.children[block]
    order = {
        *product([START], branches),
        *product(branches, [END]),
        *structure.order.intersection(product(branches, branches)),
    }
    return [(a, b) for a, b in order if not any({(a, i), (i, b)} <= order for i in branches)]


def outline_of(structure: Structure) -> FlowGraph:
    """The same runs as `graph_of`, made quickly and with no thought for size.

    A task has no name, and keeps its number.
    """
    task, choice = Node(Kind.TASK), Node(Kind.EXCLUSIVE)
    draft = Draft([task if label >= 0 else choice for label in structure.labels])
    entries, exits = {TOP: draft.add(Kind.END)}, {TOP: TOP}
    for block in structure.blocks:
        splits, joins = {START: draft.add(Kind.PARALLEL)}, {END: draft.add(Kind.PARALLEL)}
        exits[block] = draft.add(Kind.EXCLUSIVE)
        draft.flows += [(block, splits[START]), (joins[END], exits[block])]
        for branch in structure.children[block]:
            entries[branch] = draft.add(Kind.EXCLUSIVE)
            joins[branch], splits[branch] = draft.add(Kind.PARALLEL), draft.add(Kind.PARALLEL)
            draft.flows += [(joins[branch], branch), (entries[branch], splits[branch])]
        draft.flows += [(splits[a], joins[b]) for a, b in _direct_order(structure, block)]
    draft.flows += [(exits.get(a, a), entries.get(b, b)) for a, b in structure.flows]
    return draft.finished()


def _steps(graph: FlowGraph, names: Sequence[str]) -> frozenset[Edge]:
    """The pairs of activities with only gateways between them."""
    code = {name: index for index, name in enumerate(names)}
    symbols = {graph.start: START, graph.end: END}
    symbols |= {i: code[node.label] for i, node in enumerate(graph.nodes) if node.kind is Kind.TASK}
    edges = task_edges(graph, simultaneous_tasks(graph) or set())
    return frozenset((symbols[source], symbols[target]) for source, target in edges)


def _parallel_pairs(structure: Structure) -> frozenset[Pair]:
    def activities(branch: int) -> set[int]:
        return {label for n in structure.within(branch) if (label := structure.labels[n]) >= 0}

    return frozenset(
        pair_of(a, b)
        for block in structure.blocks
        for one, other in combinations(structure.children[block], 2)
        if structure.order.isdisjoint({(one, other), (other, one)})
        for a, b in product(activities(one), activities(other))
    )
