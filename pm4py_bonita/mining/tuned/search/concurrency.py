"""Moves that form a parallel block, dissolve one, or draw its borders anew."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from itertools import combinations

import numpy as np

from pm4py_bonita.logs.packed import Floats, Packed
from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.tuned.alignment.steps import EXTRA
from pm4py_bonita.mining.tuned.blocks.block import Block
from pm4py_bonita.mining.tuned.blocks.candidates import (
    Appraiser,
    appraiser_for,
    improvements,
    mixing_pairs,
)
from pm4py_bonita.mining.tuned.blocks.nesting import Nest, nests_in, plain
from pm4py_bonita.mining.tuned.blocks.proposals import branches_of, chained
from pm4py_bonita.mining.tuned.blocks.side_branches import side_branches
from pm4py_bonita.mining.tuned.constants import BLOCK_PROPOSALS, COMMON, MOST_SYMBOLS, REFUTED_FROM
from pm4py_bonita.mining.tuned.objective import choice_bits, element_bits
from pm4py_bonita.mining.tuned.search.candidate import Candidate
from pm4py_bonita.mining.tuned.search.move import Move
from pm4py_bonita.mining.tuned.search.regrouping import Regrouping
from pm4py_bonita.mining.tuned.search.scope_logs import directly_follows


def dissolutions(candidate: Candidate) -> Iterator[Move]:
    structure = candidate.structure
    for block in structure.blocks:
        dissolution = Regrouping(structure.parents[block], block)
        yield Move(dissolution, structure.within(block), dissolution.change)


def formations(candidate: Candidate) -> Iterator[Move]:
    """Each proposed block with all that is in it, and then what is in it, in case that fails."""
    for scope in _changed_scopes(candidate, formations):
        for merged in dict.fromkeys([_spelled_out(candidate, Regrouping(scope)), ()]):
            appraiser = _appraiser(candidate, Regrouping(scope, merged=merged))
            nests = nests_in(appraiser.log) + [plain(block) for block in mixing_pairs(appraiser)]
            for nest in nests:
                own = tuple(pair for pair in merged if pair[1] in nest.block.activities)
                yield _move(Regrouping(scope, nests=(nest,), merged=own))
                nests += [below for inner in nest.inner for below in inner]


def side_formations(candidate: Candidate) -> Iterator[Move]:
    """A branch beside a long stretch, for the tasks whose place is least sure."""
    extras = _extra_events(candidate)
    least = element_bits(candidate.problem.log) * BLOCK_PROPOSALS
    for scope in _changed_scopes(candidate, side_formations):
        appraiser = _appraiser(candidate, Regrouping(scope))
        follows, nodes = appraiser.follows, appraiser.log.symbols
        doubt = {
            node: _entropy(follows[node]) + _entropy(follows[:, node]) + bits
            for node, bits in zip(nodes, extras[nodes] * candidate.prices.extra, strict=True)
        }
        seeds = sorted((node for node in nodes if doubt[node] > least), key=lambda n: -doubt[n])
        for block in side_branches(appraiser, seeds[:BLOCK_PROPOSALS]):
            yield _move(Regrouping(scope, nests=(plain(block),)))
        yield from _with_strays_apart(candidate, Regrouping(scope), [nodes])


def reshapings(candidate: Candidate) -> Iterator[Move]:
    """A block is proposed afresh, or gains, loses or moves a few nodes."""
    structure = candidate.structure
    for block in structure.blocks:
        opening = Regrouping(structure.parents[block], block)
        groups = [structure.children[branch] for branch in structure.children[block]]
        if not _is_new(candidate, reshapings, [opening.scope, *structure.children[block]]):
            continue
        appraiser = _appraiser(candidate, opening)
        branches = branches_of(set(appraiser.log.symbols).intersection(own) for own in groups)
        if len(branches) < 2:
            continue
        members = set().union(*branches)
        fresh = _nests_around(appraiser.log, members)
        if any(nest.block.branches != branches or any(nest.inner) for nest in fresh):
            yield _move(replace(opening, nests=tuple(fresh)))
        if merged := _spelled_out(candidate, opening):
            for nest in _nests_around(replace(opening, merged=merged).log(candidate), members):
                own = tuple(pair for pair in merged if pair[1] in nest.block.activities)
                yield _move(replace(opening, nests=(nest,), merged=own))
        for found in improvements(appraiser, branches)[: BLOCK_PROPOSALS // 2]:
            yield _move(replace(opening, nests=(plain(found.block),)))
        yield from _with_strays_apart(candidate, opening, branches)
        # One wait between branches may be chance, and the others then make plain sequences.
        ordered = appraiser.appraisal(branches).block if structure.order else Block(branches)
        for wait in ordered.order:
            simpler = chained(replace(ordered, order=tuple(set(ordered.order) - {wait})))
            if simpler != branches:
                yield _move(replace(opening, nests=(plain(Block(simpler, ordered.repeats)),)))


def _nests_around(log: Packed, nodes: Set[int]) -> list[Nest]:
    return [nest for nest in nests_in(log, around=nodes) if nest.block.activities & nodes]


def _with_strays_apart(
    candidate: Candidate, regrouping: Regrouping, groups: Sequence[Sequence[int]]
) -> Iterator[Move]:
    """Give a branch each to the tasks whose activity is out of place in many cases.

    All at once, since a case fits only when none of them is out of place.
    """
    is_stray = _extra_events(candidate) >= REFUTED_FROM * candidate.problem.log.cases
    tasks = {candidate.structure.labels[n]: n for group in groups for n in group if is_stray[n]}
    rest = branches_of((node for node in group if not is_stray[node]) for group in groups)
    if tasks and rest:
        merged = tuple(
            (node, task)
            for group in groups
            for node in group
            if (task := tasks.get(candidate.structure.labels[node], node)) != node
        )
        nest = plain(Block(branches_of([*rest, *([task] for task in tasks.values())])))
        yield _move(replace(regrouping, nests=(nest,), merged=merged))


def _move(regrouping: Regrouping) -> Move:
    opened = [] if regrouping.opened is None else [regrouping.opened]
    return Move(regrouping, [regrouping.scope, *opened], regrouping.change)


def _changed_scopes(candidate: Candidate, purpose: object) -> Iterator[int]:
    for scope in candidate.structure.scopes:
        if len(candidate.structure.children[scope]) > 1 and _is_new(candidate, purpose, [scope]):
            yield scope


def _is_new(candidate: Candidate, purpose: object, scopes: list[int]) -> bool:
    """Proposing blocks is dear, so it is done again only where the nodes have changed."""
    work, children = candidate.problem.work, candidate.structure.children
    if len(candidate.structure.labels) > MOST_SYMBOLS:
        return False
    if is_new := work.left > 0 and work.is_new((purpose, *(tuple(children[s]) for s in scopes))):
        work.spend(len(candidate.problem.log.events) * len(children[scopes[0]]) / 2)
    return is_new


def _appraiser(candidate: Candidate, regrouping: Regrouping) -> Appraiser:
    return appraiser_for(regrouping.log(candidate), candidate.problem.log.cases)


def _spelled_out(candidate: Candidate, regrouping: Regrouping) -> tuple[tuple[int, int], ...]:
    """Copies with a common neighbour, which may spell out the orders of a block."""
    follows = directly_follows(regrouping.log(candidate), regrouping.scope)
    near = both_ways(step for step, n in follows.items() if n > COMMON * candidate.visits[step[0]])
    merged: dict[int, int] = {}
    for tasks in candidate.structure.copies.values():
        for one, other in combinations(tasks, 2):
            if near[one] & near[other]:
                merged.setdefault(other, merged.get(one, one))
    return tuple(merged.items())


def _extra_events(candidate: Candidate) -> Floats:
    """By task: the events of its activity that the model does not take."""
    log, (sources, _, events) = candidate.problem.log, candidate.alignments.columns
    extra = events[sources == EXTRA]
    counts = np.bincount(log.events[extra], log.weights[log.owners[extra]], log.activities)
    return np.array([counts[label] if label >= 0 else 0.0 for label in candidate.structure.labels])


def _entropy(counts: Floats) -> float:
    return choice_bits(np.zeros(len(counts), np.int64), counts)
