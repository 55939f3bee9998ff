"""What the search tries to raise."""

from __future__ import annotations

from collections.abc import Callable
from math import log, sqrt

from pm4py_bonita.mining.tuned.trial import Trial

Goal = Callable[[Trial], float]

LEAN = 0.62  # the weight of fitness in the F-score; a half would be the plain one
_LAST_ERRORS = 0.05  # close to a perfect score, a small gain removes much of the error
_FITTING_CASES = 0.08  # mean fitness hardly notices that no case fits exactly
_SIZE = 0.02  # the price of one more node for each activity
_CONCURRENCY = 0.2  # precision flatters a made-up order, so showing none earns a credit


def balanced(trial: Trial) -> float:
    """The F-score, leaning toward fitness, of a model that speaks plainly."""
    f = 1 / (LEAN / max(trial.fitness, 1e-9) + (1 - LEAN) / trial.precision)
    accuracy = f - _LAST_ERRORS * log(1.004 - f) + _FITTING_CASES * sqrt(trial.fitting_share)
    return accuracy + _plainness(trial)


def paying_for_fitness(price: float) -> Goal:
    return lambda trial: price * trial.fitness + (1 - LEAN) * trial.precision + _plainness(trial)


def precise(least_fitness: float) -> Goal:
    """Precise and small, among the models that fit well enough. Fitness only breaks ties."""
    score = paying_for_fitness(1e-3)
    return lambda trial: score(trial) if trial.fitness >= least_fitness else trial.fitness - 1e6


def _plainness(trial: Trial) -> float:
    """Small is good, an activity belongs where it occurs, and concurrency is worth showing."""
    return _CONCURRENCY * trial.concurrency - _SIZE * trial.bulk - trial.misplaced
