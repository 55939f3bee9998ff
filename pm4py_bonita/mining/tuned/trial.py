"""Replay a log on a blueprint, and measure how well the two agree."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pm4py_bonita.compiled import compiled
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment import align_all
from pm4py_bonita.mining.tuned.automaton import Automaton
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint
from pm4py_bonita.mining.tuned.bulk import bulk
from pm4py_bonita.mining.tuned.precision import precision
from pm4py_bonita.mining.tuned.states import automaton

# A common activity is misplaced where the model takes it in a smaller share of its cases.
_IN_PLACE = 0.3
# So is a task that is done in a smaller share of the times that the model passes it. Such a task
# flatters precision: it stands in a flow that should be free, and most cases just skip it.
_REALLY_DONE = 0.55
_INVENTED = 2  # the weight of that fault against the first


@dataclass(frozen=True)
class Bench:
    """A log to try blueprints on."""

    log: Packed
    required: frozenset[int]  # the activities that every model must hold

    @cached_property
    def activities(self) -> int:
        return int(self.log.events.max(initial=0)) + 1

    @cached_property
    def mean_length(self) -> float:
        return max(1.0, float((self.log.lengths * self.log.weights).sum()) / self.log.cases)

    @property
    def scale(self) -> int:
        """The size of the process. In a tiny one, a node must not weigh too much."""
        return len(self.required) + 5

    @cached_property
    def cases_required(self) -> Floats:
        """For each required activity the cases that hold it, and 0 for the others."""
        holds = np.zeros((len(self.log), self.activities), np.bool_)
        holds[self.log.owners, self.log.events] = True
        cases: Floats = (holds * self.log.weights[:, None]).sum(axis=0)
        return cases * np.isin(np.arange(self.activities), sorted(self.required))


@dataclass(frozen=True)
class Trial:
    blueprint: Blueprint
    matched: Flags  # for each event, whether the model took it
    fitness: float
    fitting_share: float  # of the cases, those that fit exactly
    precision: float
    concurrency: float  # the share of events taken inside a block, by how evenly it mixes
    bulk: float  # relative to the size of the process
    misplaced: float  # likewise
    work: float  # roughly in events read


def replay(blueprint: Blueprint, bench: Bench) -> Trial:
    log, machine = bench.log, automaton(blueprint)
    found = align_all(machine, log)
    misfit = found.costs / np.maximum(1, log.lengths + found.shortest)
    cases, events, visits = totals = np.zeros((3, bench.activities))
    _tally(
        log.events,
        log.bounds,
        log.weights,
        found.matched,
        found.runs,
        found.run_bounds,
        machine.transitions,
        totals,
    )
    missed = np.maximum(0, _IN_PLACE * bench.cases_required - cases) / (bench.cases_required + 1e-9)
    invented = np.maximum(0, _REALLY_DONE * visits - events) / (visits + 1e-9)
    parallel = sum(
        block.evenness * float(events[[a for a in block.activities if a < len(events)]].sum())
        for block in blueprint.blocks.get(TOP, ())
    )
    return Trial(
        blueprint,
        found.matched,
        fitness=1 - float((misfit * log.weights).sum()) / log.cases,
        fitting_share=float(log.weights[found.costs == 0].sum()) / log.cases,
        precision=precision(machine, log, found),
        concurrency=parallel / (bench.mean_length * log.cases),
        bulk=bulk(blueprint) / bench.scale,
        misplaced=float((missed + _INVENTED * invented).sum()) / bench.scale,
        work=_work(machine, bench),
    )


def at_best(trial: Trial, changed: Blueprint, bench: Bench, mends: float) -> Trial:
    """A hopeful guess at the trial of a blueprint that is changed to mend some deviations."""
    share = mends / bench.log.cases
    return replace(
        trial,
        fitness=min(1, trial.fitness + share / bench.mean_length),
        fitting_share=min(1, trial.fitting_share * (1 + share) + share / 10),
        bulk=bulk(changed) / bench.scale,
        misplaced=max(0, trial.misplaced - share),
    )


def _work(machine: Automaton, bench: Bench) -> float:
    """Fitted to profiles: the alignment, the distances, and building the automaton."""
    states, transitions = len(machine.final), len(machine.transitions)
    per_event = 1 + states * max(1, states / bench.activities) / 200
    return len(bench.log.events) * per_event + transitions * (states / 10 + 50) + 4000


@compiled
def _tally(
    events: Ints,
    bounds: Ints,
    weights: Floats,
    matched: Flags,
    runs: Ints,
    run_bounds: Ints,
    transitions: Ints,
    totals: Floats,
) -> None:
    """For each activity: the cases in which it is matched, its matches, and the model's visits."""
    counted_in = np.zeros(totals.shape[1], np.int64)
    for trace in range(len(weights)):
        for at in range(bounds[trace], bounds[trace + 1]):
            if matched[at]:
                totals[0, events[at]] += weights[trace] * (counted_in[events[at]] <= trace)
                totals[1, events[at]] += weights[trace]
                counted_in[events[at]] = trace + 1
        for at in range(run_bounds[trace], run_bounds[trace + 1]):
            totals[2, transitions[runs[at], 1]] += weights[trace]
