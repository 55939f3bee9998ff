"""Take every move that shortens the description and keeps the guarantees, until none does."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial

from pm4py_bonita.mining.tuned.search.candidate import Candidate
from pm4py_bonita.mining.tuned.search.concurrency import (
    dissolutions,
    formations,
    reshapings,
    side_formations,
)
from pm4py_bonita.mining.tuned.search.copies import merges, splits
from pm4py_bonita.mining.tuned.search.flows import additions, removals
from pm4py_bonita.mining.tuned.search.move import Move
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import NOWHERE, TOP

Proposer = Callable[[Candidate], Iterable[Move]]

_FLOWS: list[Proposer] = [removals, partial(additions, may_copy=False), dissolutions]
_BLOCKS: list[Proposer] = [formations, reshapings, side_formations]
_COPIES: list[Proposer] = [
    splits,
    partial(additions, may_copy=True),
    removals,
    merges,
    dissolutions,
]

_ROUNDING = 1e-9


def best_from(starts: Sequence[Candidate]) -> Candidate:
    """Blocks come before copies, which could spell out what a block says in a few nodes."""
    found = []
    for start in starts:
        start.problem.work.tried.clear()
        found.append(improved(improved(start, _FLOWS), _BLOCKS + _FLOWS))
    best = min(found, key=lambda candidate: candidate.bits)
    if best is not found[-1]:  # what was tried speaks of another start's nodes
        best.problem.work.tried.clear()
    return improved(best, _COPIES + _BLOCKS) if best.problem.may_copy else best


def improved(candidate: Candidate, proposers: Sequence[Proposer]) -> Candidate:
    """The candidate must keep the guarantees, and so does the result."""
    work = candidate.problem.work
    while work.left > 0:
        start = candidate
        for proposer in proposers:
            for move in proposer(candidate) if work.left > 0 else ():
                if work.left <= 0:
                    break
                if (situation := _situation(candidate, move)) and work.is_new(situation):
                    candidate = _better(candidate, move) or candidate
        if candidate is start:
            break
        # A move aligns only the traces that it touches, and others may have gained from it.
        candidate = repaired(candidate.realigned(), candidate.bits) or candidate
    return candidate


def _situation(candidate: Candidate, move: Move) -> Hashable | None:
    """The move with the flows around it, or None if a node that it needs is gone."""
    structure = candidate.structure
    if any(structure.parents[node] == NOWHERE and node != TOP for node in move.nodes):
        return None
    return move.name, *map(structure.around, move.nodes)


def _better(candidate: Candidate, move: Move) -> Candidate | None:
    change = move.change(candidate)
    if change.structure == candidate.structure:
        return None
    found = repaired(candidate.after(change), candidate.bits * (1 - _ROUNDING))
    return found if found and found.structure != candidate.structure else None
