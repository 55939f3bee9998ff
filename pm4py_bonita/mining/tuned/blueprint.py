"""The shape of a tuned model: graphs of choices, whose nodes are activities or parallel blocks.

Soundness comes from this shape. A graph with only exclusive gateways is sound when each node lies
on a path from start to end, and it stays sound when a node is a partial order of such graphs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from pm4py_bonita.mining.directly_follows import END, START, Edge

# A graph of choices is known by the activities in it, nested ones included.
Level = tuple[int, ...]
TOP: Level = ()

Edges = frozenset[Edge]


@dataclass(frozen=True, order=True)
class Block:
    """Branches that run side by side."""

    branches: tuple[Level, ...]  # sorted
    repeats: bool = False  # whether one instance may come right after another
    order: tuple[tuple[int, int], ...] = ()  # (i, j): branch i ends before branch j begins
    evenness: float = 0.0  # 1 where either of two branches is as often first as the other

    @property
    def symbol(self) -> int:
        """In the graph that holds it, a block goes by its first activity."""
        return self.branches[0][0]

    @cached_property
    def activities(self) -> frozenset[int]:
        return frozenset().union(*self.branches)


Blocks = Mapping[Level, tuple[Block, ...]]


@dataclass(frozen=True)
class Blueprint:
    blocks: Blocks
    edges: Mapping[Level, Edges]

    def blocks_in(self, level: Level) -> dict[int, Block]:
        return {block.symbol: block for block in self.blocks.get(level, ())}

    def levels(self, top: Level = TOP) -> Iterator[Level]:
        """The levels that a case can enter, outermost first."""
        levels = [top]
        for level in levels:
            yield level
            if blocks := self.blocks_in(level):
                for symbol in sorted(symbols_of(self.edges[level]) & blocks.keys()):
                    levels += blocks[symbol].branches

    def may_be_empty(self, block: Block) -> bool:
        return all((START, END) in self.edges[branch] for branch in block.branches)

    def activities(self) -> set[int]:
        return {
            symbol
            for level in self.levels()
            for symbol in symbols_of(self.edges[level]) - self.blocks_in(level).keys()
        }


def symbols_of(edges: Iterable[Edge]) -> set[int]:
    return {target for _, target in edges} - {END}


def trimmed(edges: Edges) -> Edges:
    """Only the edges that lie on a path from start to end."""
    after, before = defaultdict(list), defaultdict(list)
    for source, target in edges:
        after[source].append(target)
        before[target].append(source)
    reached, ending = _reach(START, after), _reach(END, before)
    return frozenset([edge for edge in edges if edge[0] in reached and edge[1] in ending])


def _reach(origin: int, neighbours: Mapping[int, list[int]]) -> set[int]:
    seen, queue = {origin}, [origin]
    for node in queue:
        for neighbour in neighbours[node]:
            if neighbour not in seen:
                seen.add(neighbour)
                queue.append(neighbour)
    return seen
