"""Choose edges by frequency, so that every activity that must stay lies on a path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heappop, heappush

from pm4py_bonita.mining.edges import END, START, Edge
from pm4py_bonita.mining.tuned.blueprint import Blocks, Blueprint, Level
from pm4py_bonita.mining.tuned.edges import Edges, symbols_of, trimmed
from pm4py_bonita.mining.tuned.steps import Counts


def connected(
    blocks: Blocks,
    chosen: Mapping[Level, Iterable[Edge]],
    counts: Mapping[Level, Counts],
    required: frozenset[int],
) -> Blueprint:
    """The chosen edges, with the busiest paths that tie in the required activities."""
    edges = {}
    for level, level_counts in counts.items():
        wanted = required | {b.symbol for b in blocks.get(level, ()) if b.activities & required}
        wanted &= symbols_of(frozenset(level_counts))
        edges[level] = _connected(set(chosen[level]), level_counts, wanted)
    return Blueprint(blocks, edges)


def _connected(edges: set[Edge], counts: Counts, wanted: frozenset[int]) -> Edges:
    kept = trimmed(frozenset(edges))
    if kept and wanted <= symbols_of(kept):
        return kept
    toward_start = _busiest_tree(START, counts, edges)
    for symbol in (*wanted, END):
        while symbol in toward_start:
            edges.add((toward_start[symbol], symbol))
            symbol = toward_start.pop(symbol)
    backward = {(target, source): count for (source, target), count in counts.items()}
    toward_end = _busiest_tree(END, backward, {(target, source) for source, target in edges})
    for symbol in wanted:
        while symbol in toward_end:
            edges.add((symbol, toward_end[symbol]))
            symbol = toward_end.pop(symbol)
    return trimmed(frozenset(edges))


def _busiest_tree(root: int, counts: Counts, free: set[Edge]) -> dict[int, int]:
    """Prim's algorithm: the parent of each symbol, by free edges first and then by frequency."""
    after = defaultdict(list)
    for (source, target), count in counts.items():
        after[source].append(((source, target) not in free, -count, source, target))
    parents, queue = {}, [(False, 0.0, root, root)]
    while queue:
        _, _, parent, symbol = heappop(queue)
        if symbol not in parents:
            parents[symbol] = parent
            for entry in after[symbol]:
                heappush(queue, entry)
    del parents[root]
    return parents
