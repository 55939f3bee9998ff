"""A structure with its alignments and its bits, and how a change to it is priced."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import DeviationBits, aligned, unaligned
from pm4py_bonita.mining.tuned.alignment.steps import Alignments
from pm4py_bonita.mining.tuned.alignment.tables import Tables, tables_of
from pm4py_bonita.mining.tuned.alignment.tallies import KINDS, Tallies, tallies_of
from pm4py_bonita.mining.tuned.constants import MOST_NOISE, MOST_WORK
from pm4py_bonita.mining.tuned.guarantees.rules import Rules
from pm4py_bonita.mining.tuned.guarantees.statements import stated_rules
from pm4py_bonita.mining.tuned.objective import (
    bits_for_one_more_way,
    bits_without_rules,
    deviation_prices,
    element_bits,
    missed_rules_bits,
)
from pm4py_bonita.mining.tuned.structure import Structure
from pm4py_bonita.model.graph import Flow

_View = TypeVar("_View", bound=Callable[..., Any])


@dataclass
class Work:
    """Counted in events aligned, so that the clock cannot reach the model."""

    report: Callable[[float], object] = lambda share: None
    left: float = MOST_WORK
    tried: set[Hashable] = field(default_factory=set)

    def spend(self, events: float) -> None:
        self.left -= events
        self.report(events / MOST_WORK)

    def is_new(self, attempt: Hashable) -> bool:
        """True the first time only."""
        is_new = attempt not in self.tried
        self.tried.add(attempt)
        return is_new


@dataclass(frozen=True)
class Problem:
    whole: Packed
    log: Packed  # the sample that is aligned
    must_fit: Flags  # by trace of the sample
    required: frozenset[int]  # the activities that must have a task
    refuted: Rules  # by the whole log
    kept: Rules  # likewise
    may_copy: bool
    work: Work
    detail: float = 1.0  # the weight of deviations

    def demanding(self, traces: Flags) -> Problem:
        """These traces must fit too."""
        activities = np.unique(self.log.events[traces[self.log.owners]]).tolist()
        return replace(
            self, must_fit=self.must_fit | traces, required=self.required.union(activities)
        )


@dataclass(frozen=True)
class Change:
    structure: Structure
    # Flows that stay only if the traces find them worth their price, with the uses to expect.
    on_trial: Mapping[Flow, float] = field(default_factory=dict)
    traces: Sequence[int] = ()  # that may gain. Those that lose a flow need not be named


@dataclass(frozen=True)
class Candidate:
    problem: Problem
    structure: Structure
    tables: Tables
    alignments: Alignments
    tallies: Tallies
    # What moves have read from the alignments, by function and arguments. See `remembered`.
    views: dict[Hashable, Any] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def bits(self) -> float:
        missed = self.problem.kept.share_not_in(self.stated)
        return self.least_bits + missed_rules_bits(self.problem.log, missed)

    @cached_property
    def least_bits(self) -> float:
        """A bound that is quick to find."""
        return bits_without_rules(self.problem.log, self.tables, self.tallies, self.problem.detail)

    @cached_property
    def stated(self) -> Rules:
        return stated_rules(self.structure)

    @cached_property
    def uses(self) -> Mapping[Flow, float]:
        return dict(zip(self.tables.flows, self.tallies.uses.tolist(), strict=True))

    @cached_property
    def visits(self) -> Floats:
        """By node."""
        size = len(self.structure.labels)
        return np.bincount(self.tables.sources, self.tallies.uses, size).astype(np.float64)

    @cached_property
    def deviations(self) -> Floats:
        """By trace."""
        counts: Floats = self.tallies.deviations @ np.ones(KINDS)
        return counts

    @cached_property
    def prices(self) -> DeviationBits:
        return deviation_prices(self.problem.log, self.tallies.deviations, self.problem.detail)

    def traces_taking(self, flows: Iterable[Flow]) -> Ints:
        """Each trace as often as it takes one of these flows."""
        is_one = np.zeros(len(self.tables.flows) + 1, np.bool_)
        is_one[[bisect_left(self.tables.flows, flow) for flow in flows]] = True
        return self.alignments.owners[is_one[self.tallies.flow_of_step]]

    def after(self, change: Change) -> Candidate:
        return settled(self.problem, change, self, self.uses, self.prices)

    def realigned(self) -> Candidate:
        return self.after(Change(self.structure, traces=range(len(self.problem.log))))

    def facing(self, problem: Problem) -> Candidate:
        """The same structure, aligned anew for another problem."""
        change = Change(self.structure, traces=range(len(problem.log)))
        return settled(problem, change, None, self.uses, self.prices)


def remembered(view: _View) -> _View:
    """For a function of a candidate and hashable arguments, which many moves call alike."""

    @wraps(view)
    def recall(candidate: Candidate, *args: Hashable) -> Any:
        if (key := (view, *args)) not in candidate.views:
            candidate.views[key] = view(candidate, *args)
        return candidate.views[key]

    return cast("_View", recall)


def first_candidate(problem: Problem, change: Change, prices: DeviationBits) -> Candidate:
    change = replace(change, traces=range(len(problem.log)))
    return settled(problem, change, None, {}, prices)


def settled(
    problem: Problem,
    change: Change,
    earlier: Candidate | None,
    uses: Mapping[Flow, float],
    prices: DeviationBits,
) -> Candidate:
    """Align, with the price of each flow on trial spread over its uses, and drop those left unused.

    The others may then have fewer uses to bear their price, so this is done again.
    """
    log, structure = problem.log, change.structure
    uses = {**uses, **change.on_trial}
    anew = np.zeros(len(log), np.bool_)
    anew[list(change.traces)] = True
    while True:
        tables = tables_of(structure, log.activities)
        expected = np.array([uses.get(flow, 0.0) for flow in tables.flows])
        flow_bits = _flow_bits(
            log, tables, expected, change.on_trial.keys() & structure.flows, prices
        )
        alignments, tallies = unaligned(log), None
        if earlier is not None:
            anew[earlier.traces_taking(earlier.structure.flows - structure.flows)] = True
            alignments = earlier.alignments
            tallies = earlier.tallies if earlier.structure.order == structure.order else None
        alignments = aligned(log, tables, flow_bits, prices, alignments, anew, problem.must_fit)
        tallies = tallies_of(log, tables, alignments, tallies, anew)
        earlier = found = Candidate(problem, structure, tables, alignments, tallies)
        problem.work.spend(_work(found, anew))
        uses = found.uses
        unused = [flow for flow in change.on_trial if uses.get(flow) == 0]
        if not unused or (smaller := structure.without(unused)) == structure:
            return found
        structure = smaller


def _flow_bits(
    log: Packed, tables: Tables, uses: Floats, on_trial: Iterable[Flow], prices: DeviationBits
) -> Floats:
    visits = np.bincount(tables.sources, uses)[tables.sources]
    uses = np.maximum(uses, 1e-9)
    bits: Floats = np.minimum(np.log2(np.maximum(visits / uses, 1)), min(prices.gap, prices.swap))
    busy_ways = np.bincount(tables.sources, uses > MOST_NOISE * visits).tolist()
    for flow in on_trial:
        index, price = bisect_left(tables.flows, flow), element_bits(log)
        if tables.ways[index] > 1:
            price += visits[index] * bits_for_one_more_way(busy_ways[flow[0]])
        bits[index] += min(price / uses[index], 1e3)  # dear, but never out of reach
    return bits


def _work(candidate: Candidate, aligned_anew: Flags) -> float:
    """Beside aligning, there are steps to copy and count, and flows and routes to keep."""
    log, tables = candidate.problem.log, candidate.tables
    flows, nodes = len(tables.flows), tables.nodes.shape[1]
    upkeep: float = len(log.events) / 10 + flows * (50 + nodes / 10) + 2_000
    return float(log.lengths @ aligned_anew) + upkeep
