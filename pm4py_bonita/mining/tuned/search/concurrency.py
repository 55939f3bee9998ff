"""Moves that form a parallel block, dissolve one, or draw its borders anew."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.packed import Floats, Packed
from pm4py_bonita.mining.tuned.blocks.folding import Block, fold
from pm4py_bonita.mining.tuned.blocks.hill_climbing import (
    Appraiser,
    appraiser_for,
    improvements,
    mixing_pairs,
    side_branches,
)
from pm4py_bonita.mining.tuned.blocks.nesting import Nest, flat_nest, nests_in
from pm4py_bonita.mining.tuned.blocks.proposals import branches_of, chained
from pm4py_bonita.mining.tuned.constants import (
    BLOCK_EVENTS,
    BLOCK_PROPOSALS,
    COMMON,
    MOST_SYMBOLS,
    REFUTED_FROM,
)
from pm4py_bonita.mining.tuned.objective import element_bits, entropy_bits
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Move
from pm4py_bonita.mining.tuned.search.scope_logs import directly_follows, log_of_nodes
from pm4py_bonita.mining.tuned.structure import BLOCK, SCOPE, Edit
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class Regrouping:
    """The change behind every move on blocks: lay out a scope anew, and count its flows."""

    scope: int
    opened: int | None = None  # a block of the scope that is dissolved
    nests: tuple[Nest, ...] = ()  # the blocks that are formed
    # Each is a duplicate that goes, and the one that takes its events.
    merged: tuple[tuple[int, int], ...] = ()

    def log(self, candidate: Candidate) -> Packed:
        log = log_of_nodes(candidate, self.scope, self.opened)
        nodes = np.arange(len(candidate.structure.labels))
        for lost, kept in self.merged:
            nodes[lost] = kept
        return Packed(nodes[log.events], log.bounds, log.weights)

    def change(self, candidate: Candidate) -> Change | None:
        structure, edit = candidate.structure, candidate.structure.edit()
        if self.opened is not None and structure.parents[self.opened] != self.scope:
            return None
        log = self.log(candidate)
        changed = {node for nest in self.nests for node in nest.block.activities}
        if not changed.issubset(log.symbols):  # another move has taken some of them
            return None
        changed.update(node for node in log.symbols if structure.parents[node] != self.scope)
        changed.update(*self.merged)
        if self.opened is not None:
            for branch in structure.children[self.opened]:
                changed |= {self.opened, branch, *structure.children[branch]}
        edit.disconnect(changed)
        counts = laid_out(edit, log, self.scope, self.nests)
        unchanged = {self.scope, *structure.children[self.scope]} - changed
        on_trial = {flow: count for flow, count in counts.items() if not unchanged.issuperset(flow)}
        edit.flows |= on_trial.keys()
        return Change(edit.finished(), on_trial)


def laid_out(edit: Edit, log: Packed, scope: int, nests: Sequence[Nest]) -> dict[Flow, float]:
    """Put the symbols of the log in the scope, or in new blocks there. Returns the flows seen."""
    counts: dict[Flow, float] = {}
    for nest in nests:
        block = edit.add(BLOCK, scope)
        branches = [edit.add(SCOPE, block) for _ in nest.block.branches]
        edit.order |= {(branches[i], branches[j]) for i, j in nest.block.order}
        log, branch_logs = fold(log, nest.block, block)
        for own, branch, inner in zip(branch_logs, branches, nest.inner, strict=True):
            counts |= laid_out(edit, own, branch, inner)
    for node in log.symbols:
        edit.parents[node] = scope
    return counts | directly_follows(log, scope)


def dissolutions(candidate: Candidate) -> Iterator[Move]:
    structure = candidate.structure
    for block in structure.blocks:
        dissolution = Regrouping(structure.parents[block], block)
        yield Move(dissolution, structure.within(block), dissolution.change)


def formations(candidate: Candidate) -> Iterator[Move]:
    """Form each proposed block with its nested ones. In case that fails, form those alone."""
    for scope in _changed_scopes(candidate, formations):
        for merged in dict.fromkeys([_spelled_out(candidate, Regrouping(scope)), ()]):
            log = Regrouping(scope, merged=merged).log(candidate)
            appraiser = appraiser_for(log, candidate.problem.log.cases)
            known = candidate.problem.work.nests.get(log.events.tobytes())
            nests = nests_in(appraiser.log) if known is None else list(known)
            nests += [flat_nest(block) for block in mixing_pairs(appraiser)]
            for nest in nests:
                own = tuple(pair for pair in merged if pair[1] in nest.block.activities)
                yield _move(Regrouping(scope, nests=(nest,), merged=own))
                nests += [below for inner in nest.inner for below in inner]


def side_formations(candidate: Candidate) -> Iterator[Move]:
    """Put a task whose place varies on a branch of its own, parallel to a long stretch."""
    log_moves = _log_moves(candidate)
    least = element_bits(candidate.problem.log) * BLOCK_PROPOSALS
    for scope in _changed_scopes(candidate, side_formations):
        appraiser = _appraiser(candidate, Regrouping(scope))
        follows, nodes = appraiser.follows, appraiser.log.symbols
        doubt = {
            node: entropy_bits(follows[node]) + entropy_bits(follows[:, node]) + bits
            for node, bits in zip(nodes, log_moves[nodes] * candidate.prices.log_move, strict=True)
        }
        seeds = sorted((node for node in nodes if doubt[node] > least), key=lambda n: -doubt[n])
        for block in side_branches(appraiser, seeds[:BLOCK_PROPOSALS]):
            yield _move(Regrouping(scope, nests=(flat_nest(block),)))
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
            yield _move(replace(opening, nests=(flat_nest(found.block),)))
        yield from _with_strays_apart(candidate, opening, branches)
        # One wait between branches may be chance, and the others then make plain sequences.
        ordered = appraiser.appraisal(branches).block if structure.order else Block(branches)
        for wait in ordered.order:
            simpler = chained(replace(ordered, order=tuple(set(ordered.order) - {wait})))
            if simpler != branches:
                yield _move(replace(opening, nests=(flat_nest(Block(simpler, ordered.repeats)),)))


def _nests_around(log: Packed, nodes: Set[int]) -> list[Nest]:
    return [nest for nest in nests_in(log, around=nodes) if nest.block.activities & nodes]


def _with_strays_apart(
    candidate: Candidate, regrouping: Regrouping, groups: Sequence[Sequence[int]]
) -> Iterator[Move]:
    """Give a branch each to the tasks whose activity is out of place in many cases.

    All at once, since a case fits only when none of them is out of place.
    """
    is_stray = _log_moves(candidate) >= REFUTED_FROM * candidate.problem.log.cases
    tasks = {candidate.structure.labels[n]: n for group in groups for n in group if is_stray[n]}
    rest = branches_of((node for node in group if not is_stray[node]) for group in groups)
    if tasks and rest:
        merged = tuple(
            (node, task)
            for group in groups
            for node in group
            if (task := tasks.get(candidate.structure.labels[node], node)) != node
        )
        nest = flat_nest(Block(branches_of([*rest, *([task] for task in tasks.values())])))
        yield _move(replace(regrouping, nests=(nest,), merged=merged))


def _move(regrouping: Regrouping) -> Move:
    opened = [] if regrouping.opened is None else [regrouping.opened]
    return Move(regrouping, [regrouping.scope, *opened], regrouping.change)


def _changed_scopes(candidate: Candidate, purpose: object) -> Iterator[int]:
    for scope in candidate.structure.scopes:
        if len(candidate.structure.children[scope]) > 1 and _is_new(candidate, purpose, [scope]):
            yield scope


def _is_new(candidate: Candidate, purpose: object, scopes: list[int]) -> bool:
    """Whether blocks are yet to be proposed for these scopes' activities, which is slow.

    It is done once more when there are duplicates among them, which may have uncovered a block.
    """
    work, structure = candidate.problem.work, candidate.structure
    if len(structure.labels) > MOST_SYMBOLS:
        return False
    tasks = [[structure.labels[node] for node in structure.children[scope]] for scope in scopes]
    has_duplicates = any(len(structure.tasks.get(label, ())) > 1 for own in tasks for label in own)
    key = purpose, has_duplicates and candidate.problem.may_duplicate, *map(frozenset, tasks)
    if is_new := key not in work.proposed:
        work.proposed.add(key)
        work.spend(2 * min(len(candidate.problem.log.events), BLOCK_EVENTS) * len(tasks[0]))
    return is_new


def _appraiser(candidate: Candidate, regrouping: Regrouping) -> Appraiser:
    return appraiser_for(regrouping.log(candidate), candidate.problem.log.cases)


def _spelled_out(candidate: Candidate, regrouping: Regrouping) -> tuple[tuple[int, int], ...]:
    """Pairs of duplicates with a common neighbour. They may be interleavings of a block."""
    follows = directly_follows(regrouping.log(candidate), regrouping.scope)
    near = both_ways(step for step, n in follows.items() if n > COMMON * candidate.visits[step[0]])
    merged: dict[int, int] = {}
    for tasks in candidate.structure.tasks.values():
        for one, other in combinations(tasks, 2):
            if near[one] & near[other]:
                merged.setdefault(other, merged.get(one, one))
    return tuple(merged.items())


def _log_moves(candidate: Candidate) -> Floats:
    """By task: the events of its activity that the model does not take."""
    counts = candidate.log_moves
    return np.array([counts[label] if label >= 0 else 0.0 for label in candidate.structure.labels])
