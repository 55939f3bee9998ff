"""Small changes to a blueprint for the search to try, the most promising first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint, Level
from pm4py_bonita.mining.tuned.detours import use_and_detours
from pm4py_bonita.mining.tuned.edges import Edges, symbols_of, trimmed
from pm4py_bonita.mining.tuned.steps import Counts

_ADDITIONS_PER_REMOVAL = 4
_MOST_OUTWEIGHED = 4  # an edge is not traded for one that is wanted this many times less


class Move(NamedTuple):
    level: Level
    added: Edges = frozenset()
    removed: Edges = frozenset()


def moved(blueprint: Blueprint, move: Move) -> Blueprint:
    edges = trimmed((blueprint.edges[move.level] - move.removed) | move.added)
    return Blueprint(blueprint.blocks, {**blueprint.edges, move.level: edges})


def moves_for(
    blueprint: Blueprint, log: Packed, matched: Flags, counts: Mapping[Level, Counts]
) -> list[tuple[Move, float]]:
    """Removals of what is least used and additions of what is most missed, in turn.

    Each move comes with the number of deviations that it may mend.
    """
    used, detours = use_and_detours(blueprint, log, matched)
    removals: dict[Move, float] = {}
    additions: dict[Move, float] = defaultdict(float)
    for level in blueprint.levels:
        edges = blueprint.edges[level]
        removals.update(_removals(level, edges, used if level == TOP else counts[level]))
        if level != TOP:
            for edge in sorted(counts[level].keys() - edges):
                additions[Move(level, frozenset([edge]))] += counts[level][edge]
    weakest = _weakest_edges(blueprint.edges[TOP], used)
    for path, weight in detours.items():
        missing = frozenset(pairwise(path)) - blueprint.edges[TOP]
        if missing:
            additions[Move(TOP, missing)] += weight * max(1, len(missing) - 1)
        if len(missing) == 1:  # it may be better in place of an edge than beside it
            for side, symbol in enumerate(min(missing)):
                rival = weakest.get((side, symbol))
                if rival and used.get(rival, 0) < _MOST_OUTWEIGHED * weight:
                    additions[Move(TOP, missing, frozenset([rival]))] += weight

    idle = sorted(removals, key=removals.__getitem__)
    wanted = sorted(additions, key=lambda move: -additions[move])
    del wanted[_ADDITIONS_PER_REMOVAL * (len(idle) + 5) :]
    place = {move: i / len(moves) for moves in (idle, wanted) for i, move in enumerate(moves)}
    return [(move, additions.get(move, 0)) for move in sorted(place, key=place.__getitem__)]


def _removals(level: Level, edges: Edges, use: Counts) -> Iterator[tuple[Move, float]]:
    """Each edge alone, and each symbol with its busiest neighbours joined in its place."""
    ins, outs = defaultdict(list), defaultdict(list)
    for edge in sorted(edges, key=lambda edge: (-use.get(edge, 0), edge)):
        yield Move(level, removed=frozenset([edge])), use.get(edge, 0)
        if edge[0] != edge[1]:
            outs[edge[0]].append(edge)
            ins[edge[1]].append(edge)
    for symbol in sorted(symbols_of(edges)):
        bridge = frozenset([(ins[symbol][0][0], outs[symbol][0][1])])
        visits = sum(use.get(edge, 0) for edge in ins[symbol])
        yield Move(level, bridge, frozenset(ins[symbol] + outs[symbol])), visits


def _weakest_edges(edges: Edges, use: Counts) -> dict[tuple[int, int], Edge]:
    """The least used edge out of (side 0) and into (side 1) each symbol."""
    by_falling_use = sorted(edges, key=lambda edge: (use.get(edge, 0), edge), reverse=True)
    return {(side, edge[side]): edge for edge in by_falling_use for side in (0, 1)}
