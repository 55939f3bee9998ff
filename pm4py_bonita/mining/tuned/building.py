"""From a blueprint to a `FlowGraph`, through the gateway construction that both variants share."""

from __future__ import annotations

from collections.abc import Sequence, Set
from functools import cache, partial
from itertools import combinations, product

from pm4py_bonita.mining.classic.step6_gateways import wire
from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.edges import END, START, Edge, Pair
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Blueprint, Level
from pm4py_bonita.mining.tuned.edges import symbols_of
from pm4py_bonita.model.graph import Draft, FlowGraph, Kind
from pm4py_bonita.model.nearest_tasks import nearest_tasks
from pm4py_bonita.model.simplify import simplify


def build(blueprint: Blueprint, names: Sequence[str]) -> Mined:
    draft = Draft()
    _add_level(draft, blueprint, names, TOP, draft.add(Kind.START), draft.add(Kind.END))
    graph = simplify(draft.finished())
    parallel = _parallel_pairs(blueprint)
    return Mined(graph, _steps(graph, names, parallel), parallel)


def _add_level(
    draft: Draft, blueprint: Blueprint, names: Sequence[str], level: Level, start: int, end: int
) -> None:
    edges, blocks = set(blueprint.edges[level]), blueprint.blocks_in(level)
    exits, entries = {START: start}, {END: end}
    for symbol in sorted(symbols_of(blueprint.edges[level])):
        if symbol not in blocks:
            entries[symbol] = exits[symbol] = draft.add(Kind.TASK, names[symbol])
            continue
        entries[symbol], exits[symbol] = _add_block(draft, blueprint, names, blocks[symbol])
        if blueprint.may_be_empty(blocks[symbol]):  # then it needs no flow around it
            sources = {source for source, target in edges if target == symbol} - {symbol}
            targets = {target for source, target in edges if source == symbol} - {symbol}
            edges -= set(product(sources, targets))
    wire(draft, edges, exits, entries, lambda a, b: False)


def _add_block(
    draft: Draft, blueprint: Blueprint, names: Sequence[str], block: Block
) -> tuple[int, int]:
    split, join = draft.add(Kind.PARALLEL), draft.add(Kind.PARALLEL)
    exits, entries = {START: split}, {END: join}
    used = [i for i, branch in enumerate(block.branches) if symbols_of(blueprint.edges[branch])]
    for index in used:
        entries[index], exits[index] = draft.add(Kind.EXCLUSIVE), draft.add(Kind.EXCLUSIVE)
        _add_level(draft, blueprint, names, block.branches[index], entries[index], exits[index])
    order = {
        (START, END),
        *product([START], used),
        *product(used, [END]),
        *(set(block.order) & set(product(used, used))),
    }
    direct = [(a, b) for a, b in order if not any({(a, i), (i, b)} <= order for i in used)]
    wire(draft, direct, exits, entries, lambda a, b: True)
    return split, join


def _steps(graph: FlowGraph, names: Sequence[str], parallel: Set[Pair]) -> frozenset[Edge]:
    """The pairs of activities with only gateways between them."""
    code = {name: index for index, name in enumerate(names)}
    symbols = {graph.start: START, graph.end: END}
    symbols |= {i: code[node.label] for i, node in enumerate(graph.nodes) if node.kind is Kind.TASK}
    partners = both_ways(parallel)

    @cache
    def last_before(node: int) -> set[int]:
        return {symbols[n] for n in nearest_tasks(graph, node, backwards=True)}

    def may_be_done(symbol: int, branch_end: int) -> bool:
        """A join need not wait for a branch that ran beside the activity."""
        own = {symbols[branch_end]} if branch_end in symbols else last_before(branch_end)
        return not partners[symbol].isdisjoint(own)

    return frozenset(
        (symbol, symbols[node])
        for origin, symbol in symbols.items()
        for node in nearest_tasks(graph, origin, is_done=partial(may_be_done, symbol))
    )


def _parallel_pairs(blueprint: Blueprint) -> frozenset[Pair]:
    kept = blueprint.activities()
    return frozenset(
        (min(a, b), max(a, b))
        for level in blueprint.levels
        for block in blueprint.blocks.get(level, ())
        for (i, one), (j, other) in combinations(enumerate(block.branches), 2)
        if (i, j) not in block.order and (j, i) not in block.order
        for a, b in product(kept.intersection(one), kept.intersection(other))
    )
