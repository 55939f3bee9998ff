"""Iterated local search for the candidate with the shortest description.

A *descent* takes every move that shortens the description and keeps the guarantees. It ends in a
local optimum. A *perturbation* leaves that by a descent in which deviations are far cheaper, which
prunes the model, or dearer, which makes it grow. Then comes a descent at the true price, and the
result is kept if it is the best so far.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import count, cycle
from operator import attrgetter

from pm4py_bonita.mining.tuned.constants import LEAST_WORK
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Move
from pm4py_bonita.mining.tuned.search.concurrency import (
    dissolutions,
    formations,
    reshapings,
    side_formations,
)
from pm4py_bonita.mining.tuned.search.duplicates import merges, redirections, splits, unfoldings
from pm4py_bonita.mining.tuned.search.flows import additions, removals
from pm4py_bonita.mining.tuned.search.repair import repaired
from pm4py_bonita.mining.tuned.structure import NOWHERE, TOP
from pm4py_bonita.model.graph import Flow

Proposer = Callable[[Candidate], Iterable[Move]]

_FLOWS: list[Proposer] = [removals, additions, dissolutions]
_BLOCKS: list[Proposer] = [formations, reshapings, side_formations]
_ALL: list[Proposer] = [splits, unfoldings, *_FLOWS, redirections, merges, *_BLOCKS]
_ROUGH: list[Proposer] = [additions, splits, unfoldings, removals]  # for a passing model

_WEAKEST, _STRONGEST = 2.5, 7.5  # factors by which a perturbation changes the price of deviations
_GOLDEN = (5**0.5 - 1) / 2
_ROUNDING = 1e-9
_NEAR = 0.03  # a start or a move with so many more bits than the best may still catch up
_FAR = 1.15  # a repair that takes so many times the bits has undone what was gained


def best_from(starts: Sequence[Candidate]) -> Candidate:
    """Descend from the best start. Then perturb, and try other starts, while the work lasts."""
    work, outlines, by_bits = starts[0].problem.work, set[Hashable](), attrgetter("bits")
    first, *others = sorted(starts, key=by_bits)
    best = _restarted(first, outlines)
    enough = min(work.spent * (1 + work.effort), work.most)
    rivals = [start for start in others if start.bits < (1 + _NEAR) * first.bits]
    while rivals and work.spent < LEAST_WORK:
        best = min(best, _restarted(rivals.pop(0), outlines), key=by_bits)
    for factor in _factors():
        best = min(best, _perturbed(best, factor), key=by_bits)
        if rivals and work.spent < enough:
            best = min(best, _restarted(rivals.pop(0), outlines), key=by_bits)
        if work.spent >= enough:
            break
    return best


def descended(candidate: Candidate) -> Candidate:
    return _improved(candidate, _ALL)


def _factors() -> Iterator[float]:
    """The factors of the perturbations, up and down in turn. The golden ratio spreads them."""
    for turn in count():
        factor = _WEAKEST * (_STRONGEST / _WEAKEST) ** (turn * _GOLDEN % 1)
        yield from (factor, 1 / factor)


def _perturbed(candidate: Candidate, factor: float) -> Candidate:
    candidate.problem.work.failures.clear()
    detail = candidate.problem.detail
    far = _improved(candidate.changed(detail=detail * factor), _ROUGH)
    return descended(far.changed(detail=detail))


def _restarted(start: Candidate, outlines: set[Hashable]) -> Candidate:
    """Descend from a start, in phases.

    Blocks come before duplicates, which could spell out what a block says in a few nodes. A start
    that comes to the same blocks as an earlier one is taken no further. Duplicates are first made
    with no regard for token replay, since many legal models are reached only through illegal ones.
    """
    start.problem.work.failures.clear()
    start.problem.work.proposed.clear()
    draft = _improved(_improved(start.changed(may_duplicate=False), _FLOWS), _BLOCKS + _FLOWS)
    draft, structure = draft.changed(may_duplicate=start.problem.may_duplicate), draft.structure
    outline = frozenset(
        tuple(sorted(structure.labels[node] for node in structure.children[scope]))
        for scope in structure.scopes[1:]
    )
    if outline in outlines:
        return draft
    outlines.add(outline)
    relaxed = _improved(draft.changed(heeds_token_replay=False), _ROUGH)
    most_bits = min(draft.bits, _FAR * relaxed.bits)
    return descended(repaired(relaxed.changed(heeds_token_replay=True), most_bits) or draft)


def _improved(candidate: Candidate, proposers: Sequence[Proposer]) -> Candidate:
    """A descent: try the proposers in turn until none helps. The guarantees stay kept."""
    work, idle = candidate.problem.work, 0
    for proposer in cycle([*proposers, _realignments]):
        if idle > len(proposers) or work.is_done:
            break
        before = candidate
        for move in proposer(candidate):
            if work.is_done:
                break
            candidate = _better(candidate, move) or candidate
        idle = idle + 1 if candidate.structure is before.structure else 0
    return candidate


def _realignments(candidate: Candidate) -> list[Move]:
    """Align every trace anew. A move aligns only those that it touches, but others may gain."""
    everyone = range(len(candidate.problem.log))
    return [Move(candidate.structure, [], lambda own: Change(own.structure, traces=everyone))]


def _better(candidate: Candidate, move: Move) -> Candidate | None:
    """The result of the move, if it has fewer bits.

    A move that has failed is not tried again while the flows at its nodes stay the same, unless it
    would have paid at the present price of deviations.
    """
    structure, problem = candidate.structure, candidate.problem
    if any(structure.parents[node] == NOWHERE and node != TOP for node in move.nodes):
        return None
    situation, failures = (move.name, *map(structure.around, move.nodes)), problem.work.failures
    detail, for_model, for_deviations = failures.get(situation, (0, -1, 0))
    if detail == problem.detail or for_model + problem.detail * for_deviations >= 0:
        return None
    failures[situation] = problem.detail, -1, 0
    if (change := move.change(candidate)) is None:
        return None
    found, bound = candidate.after(change), candidate.bits * (1 - _ROUNDING)
    hope = min(found.missed_bits, max(found.missed_bits - candidate.missed_bits, _NEAR * bound))
    if found.bits - hope < bound:
        found = _pruned(found, change.on_trial)
    if found.bits < bound:
        return repaired(found, bound)
    if for_deviations := found.deviation_bits - candidate.deviation_bits:
        failures[situation] = (
            problem.detail,
            found.model_bits - candidate.model_bits,
            for_deviations,
        )
    return None


def _pruned(candidate: Candidate, on_trial: Iterable[Flow]) -> Candidate:
    """Try to remove each flow on trial, since its price left out the rules that it spoils."""
    for removal in removals(candidate, on_trial) if candidate.missed_bits else ():
        if change := removal.change(candidate):
            candidate = min(candidate, candidate.after(change), key=lambda found: found.bits)
    return candidate
