"""Blocks that the search takes as given. It sees each instance of one as a single event."""

from __future__ import annotations

from collections.abc import Sequence

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.tuned.blocks import Nest, blocks_of
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint
from pm4py_bonita.mining.tuned.folding import fold
from pm4py_bonita.mining.tuned.sample import sampled
from pm4py_bonita.mining.tuned.trial import Bench

_EVENTS_PER_ACTIVITY = 400
_MOST_EVENTS = 30_000


def bench_for(log: Packed, required: frozenset[int], sealed: Sequence[Nest]) -> Bench:
    """A sample of the log with the sealed blocks folded. A larger process gets a larger one."""
    for nest in sealed:
        log = fold(log, nest.block)[0]
        if required & nest.block.activities:
            required = (required - nest.block.activities) | {nest.block.symbol}
    wanted = max(len(log.events) // 3, _EVENTS_PER_ACTIVITY * (len(required) + 5))
    return Bench(sampled(log, min(wanted, _MOST_EVENTS), required), required)


def unsealed(found: Blueprint, sealed: Sequence[Nest], regular: Blueprint) -> Blueprint:
    """Put the sealed blocks back, with their regular edges inside."""
    blocks = {**blocks_of(sealed), **found.blocks}
    blocks[TOP] = tuple(sorted([*found.blocks.get(TOP, ()), *(nest.block for nest in sealed)]))
    return Blueprint(blocks, {**regular.edges, **found.edges})
