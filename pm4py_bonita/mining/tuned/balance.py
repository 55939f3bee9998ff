"""Where no model explains the log, weigh fitness against precision and size."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.tuned.backbone import connected
from pm4py_bonita.mining.tuned.blocks import Nest, blocks_of
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Blocks, Blueprint, Level
from pm4py_bonita.mining.tuned.edges import trimmed
from pm4py_bonita.mining.tuned.folding import steps_by_level
from pm4py_bonita.mining.tuned.goals import balanced
from pm4py_bonita.mining.tuned.moves import Move
from pm4py_bonita.mining.tuned.search import Search
from pm4py_bonita.mining.tuned.steps import Counts, visits
from pm4py_bonita.mining.tuned.trial import Trial

_SHARES = (2, 0.3, 0.15, 0.05, 0.015)  # from the busiest paths alone to most edges
FEW_ACTIVITIES = 30  # a larger process gets less thorough searches
_CHEAP = 2e6  # work


def best_balance(search: Search, nests: Sequence[Nest], share: float = 1.0) -> Trial:
    """Start without blocks, then let in each that makes the model better, or else those in it."""
    counts = counts_by_level(search.bench.log, {})
    first = search.best_of(by_frequency(search, {}, counts), balanced)
    assert first is not None  # without blocks, the busiest paths always make a model
    best = search.climb(first, balanced, counts, share * (0.6 if nests else 1.0))
    is_large = len(search.bench.required) > FEW_ACTIVITIES
    kept: list[Nest] = []
    untried = deque(nests)
    while untried:
        nest = untried.popleft()
        blocks = blocks_of([*kept, nest])
        counts_with = counts_by_level(search.bench.log, blocks)
        fresh = by_frequency(search, blocks, counts_with)
        grafts = [_grafted(best.blueprint, nest, inside) for inside in fresh]
        if trial := search.best_of(grafts if is_large else grafts + fresh, balanced):
            allowed = partial(_concerns, nest.block) if is_large else lambda move: True
            part = share / 2 / (len(untried) + 1)
            trial = search.climb(trial, balanced, counts_with, part, allowed)
            if balanced(trial) > balanced(best):
                best, counts = trial, counts_with
                kept.append(nest)
                continue
        untried += nest.opened()
    if nests and is_large:
        best = search.climb(best, balanced, counts, share)
    # A climb ends on the nearest peak. Where climbs are cheap, others may end higher.
    if search.spent < _CHEAP:
        for start in reversed(by_frequency(search, best.blueprint.blocks, counts)):
            if search.spent < _CHEAP and (trial := search.attempt(start)):
                best = max(best, search.climb(trial, balanced, counts, share), key=balanced)
    return best


def _concerns(block: Block, move: Move) -> bool:
    return move.level != TOP or any(block.symbol in edge for edge in move.added | move.removed)


def counts_by_level(log: Packed, blocks: Blocks) -> dict[Level, Counts]:
    return {level: own.counts() for level, own in steps_by_level(log, blocks).items()}


def by_frequency(search: Search, blocks: Blocks, counts: Mapping[Level, Counts]) -> list[Blueprint]:
    cases, required = search.bench.log.cases, search.bench.required
    return [
        connected(
            blocks,
            {level: _frequent(own, share, cases) for level, own in counts.items()},
            counts,
            required,
        )
        for share in _SHARES
    ]


def _frequent(counts: Counts, share: float, cases: float) -> list[Edge]:
    """The edges that matter to both of their ends, or greatly to one end and to the log."""
    seen = visits(counts)
    return [
        (a, b)
        for (a, b), count in counts.items()
        if count >= share * max(seen[a], seen[b])
        or count >= share * max(3 * min(seen[a], seen[b]), cases / 2)
    ]


def _grafted(outside: Blueprint, nest: Nest, inside: Blueprint) -> Blueprint:
    """The edges found so far, with the new block where its activities were."""
    symbol_of = dict.fromkeys(nest.block.activities, nest.block.symbol)
    loop = (nest.block.symbol, nest.block.symbol)
    top = {(symbol_of.get(a, a), symbol_of.get(b, b)) for a, b in outside.edges[TOP]}
    top -= {loop} - inside.edges[TOP]
    return Blueprint(inside.blocks, {**inside.edges, **outside.edges, TOP: trimmed(frozenset(top))})
