"""`noise_threshold`: the most precise and smallest model that has the fitness asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.logs.packed import Floats, pack
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.balance import counts_by_level
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint, Level
from pm4py_bonita.mining.tuned.building import build
from pm4py_bonita.mining.tuned.folding import steps_by_level
from pm4py_bonita.mining.tuned.goals import LEAN, paying_for_fitness, precise
from pm4py_bonita.mining.tuned.moves import Move, moved, moves_for
from pm4py_bonita.mining.tuned.regular import fitting
from pm4py_bonita.mining.tuned.search import Search
from pm4py_bonita.mining.tuned.steps import Counts
from pm4py_bonita.mining.tuned.trial import Trial
from pm4py_bonita.model.graph import FlowGraph

_PRICE_STEPS = 12
_BATCHES = 20
_ROUNDING = 1e-9


def most_precise(
    search: Search, start: Trial, least_fitness: float, allowed: Callable[[Move], bool]
) -> Blueprint:
    """Raise or lower the price of fitness until the bound is crossed, then prune up to it."""
    blocks = start.blueprint.blocks
    counts = counts_by_level(search.bench.log, blocks)
    trials, price = [start], LEAN
    has_slack = start.fitness >= least_fitness
    for _ in range(_PRICE_STEPS if least_fitness < 1 else 0):
        price *= 0.5 if has_slack else 2
        trials.append(search.climb(trials[-1], paying_for_fitness(price), counts, 0.25, allowed))
        if (trials[-1].fitness >= least_fitness) != has_slack:
            break
    if not has_slack and least_fitness < 1:
        trials.append(_widened(search, trials[-1], least_fitness, counts))
    if all(trial.fitness < least_fitness for trial in trials):
        everything = Blueprint(blocks, {level: frozenset(own) for level, own in counts.items()})
        trials.append(search.attempt(everything) or start)
    goal = precise(least_fitness)
    return search.climb(max(trials, key=goal), goal, counts, allowed=allowed).blueprint


def _widened(
    search: Search, trial: Trial, least_fitness: float, counts: Mapping[Level, Counts]
) -> Trial:
    """Add the most missed edges in batches. A large process has no work left to try each alone."""
    log = search.bench.log
    for _ in range(_BATCHES):
        if trial.fitness >= least_fitness:
            break
        # Aim at half of the deviations that are too many, since an edge mends more than it seems.
        lacking = (least_fitness - trial.fitness) * log.cases * search.bench.mean_length / 2
        moves = moves_for(trial.blueprint, log, trial.matched, counts)
        blueprint = trial.blueprint
        for move, mends in sorted(moves, key=lambda entry: -entry[1] / (len(entry[0].added) or 1)):
            is_addition = move.level == TOP and mends and not move.removed
            if lacking > 0 and is_addition and (wider := moved(blueprint, move)) != blueprint:
                blueprint, lacking = wider, lacking - mends
        trial = search.attempt(blueprint) or trial
    return trial


def with_fitness(blueprint: Blueprint, variants: Variants, least_fitness: float) -> Mined:
    """Check the bound on the whole log, and let in the nearest misfits until it holds.

    The search saw a sample at best. Each round makes more traces fit, so the rounds end.
    """
    log = pack(variants.traces, variants.counts)
    steps = steps_by_level(log, blueprint.blocks)
    allowance = max(0, 1 - least_fitness - _ROUNDING) * log.cases
    while True:
        mined = build(blueprint, variants.activities)
        fits = fitting(log, steps, blueprint.edges)
        has_order = any(block.order for blocks in blueprint.blocks.values() for block in blocks)
        if not has_order and log.weights[~fits].sum() <= allowance:
            return mined
        if not has_order and not allowance:
            losses = log.weights * ~fits
        else:
            losses = log.weights * _misfits(mined.graph, variants)
        if (excess := losses.sum() - allowance) <= 0:
            return mined
        distances = np.where(~fits & (losses > 0), losses / log.weights, np.inf)
        ranked = np.argsort(distances, kind="stable")
        admitted = np.zeros(len(log), np.bool_)
        admitted[ranked[: np.searchsorted(np.cumsum(losses[ranked]), excess) + 1]] = True
        if not (admitted & ~fits).any():  # every step is there, so the order must be at fault
            blueprint = _without_order(blueprint)
        edges = {
            level: blueprint.edges[level].union(steps[level].counts(admitted)) for level in steps
        }
        blueprint = replace(blueprint, edges=edges)


def _misfits(graph: FlowGraph, variants: Variants) -> Floats:
    """One less the alignment fitness of each trace."""
    aligned = align_log(graph, variants)
    shortest = aligned.shortest_run
    costs = np.array([alignment.cost for alignment in aligned.alignments])
    misfits: Floats = costs / np.maximum(1, [len(trace) + shortest for trace in variants.traces])
    return misfits


def _without_order(blueprint: Blueprint) -> Blueprint:
    blocks = {
        level: tuple(replace(block, order=()) for block in own)
        for level, own in blueprint.blocks.items()
    }
    return replace(blueprint, blocks=blocks)
