"""The shape of a tuned model: graphs of choices, whose nodes are activities or parallel blocks.

Soundness comes from this shape. A graph with only exclusive gateways is sound when each node lies
on a path from start to end, and it stays sound when a node is a partial order of such graphs.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.edges import Edges, symbols_of

# A graph of choices is known by the activities in it, nested ones included.
Level = tuple[int, ...]
TOP: Level = ()

_LOPSIDED = 0.4  # the evenness of two branches of which one is first in four cases out of five
_MANY = 5  # branches, or activities in one branch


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

    @property
    def is_lopsided(self) -> bool:
        """Large, and nearly always run in one order: it may be a sequence with local disorder."""
        return self.evenness < _LOPSIDED and max(map(len, (self.branches, *self.branches))) >= _MANY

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

    @cached_property
    def levels(self) -> list[Level]:
        """The levels that a case can enter, outermost first."""
        levels = [TOP]
        for level in levels:
            if blocks := self.blocks_in(level):
                for symbol in sorted(symbols_of(self.edges[level]) & blocks.keys()):
                    levels += blocks[symbol].branches
        return levels

    def may_be_empty(self, block: Block) -> bool:
        return all((START, END) in self.edges[branch] for branch in block.branches)

    def activities(self) -> set[int]:
        found: set[int] = set()
        for level in self.levels:
            found |= symbols_of(self.edges[level]).difference(self.blocks_in(level))
        return found
