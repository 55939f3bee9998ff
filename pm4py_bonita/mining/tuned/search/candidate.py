"""A structure with its alignments and its description length, and how a change to it is priced."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from pm4py_bonita.mining.packed import Flags, Floats, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import EVENT, Alignments, aligned, unaligned
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, Tables, tables_of, with_flows
from pm4py_bonita.mining.tuned.alignment.tallies import KINDS, Tallies, tallies_of
from pm4py_bonita.mining.tuned.alignment.viterbi import Prices
from pm4py_bonita.mining.tuned.blocks.nesting import Nest
from pm4py_bonita.mining.tuned.constants import EFFORT, MOST_NOISE, MOST_WORK
from pm4py_bonita.mining.tuned.objective import (
    bits_for_one_more_way,
    deviation_bits,
    deviation_prices,
    element_bits,
    missed_rules_bits,
    model_bits,
    width_of_way,
)
from pm4py_bonita.mining.tuned.rules import Rules, stated_rules
from pm4py_bonita.mining.tuned.structure import Structure
from pm4py_bonita.model.graph import Flow

_View = TypeVar("_View", bound=Callable[..., Any])

_MOST_ROUNDS = 4  # of aligning, for one change
_DEARER = 1.2  # a flow that turns out so many times as dear is judged again


@dataclass
class Work:
    """What a search may spend, and what it remembers so as not to spend it twice.

    It is counted in events aligned, so that the clock cannot reach the model.
    """

    report: Callable[[float], object] = lambda share: None
    most: float = MOST_WORK
    effort: float = EFFORT
    spent: float = 0
    nests: dict[bytes, list[Nest]] = field(default_factory=dict)  # by the events of a log
    proposed: set[Hashable] = field(default_factory=set)  # where blocks have been looked for
    # For a move in its situation: the detail, and what it added in bits for model and deviations.
    failures: dict[Hashable, tuple[float, float, float]] = field(default_factory=dict)

    @property
    def is_done(self) -> bool:
        return self.spent >= self.most

    def spend(self, events: float) -> None:
        self.spent += events
        self.report(events / self.most)


@dataclass(frozen=True)
class Problem:
    """The log, the guarantees that a model of it must keep, and the options of the search."""

    whole: Packed
    log: Packed  # the sample that is aligned
    must_fit: Flags  # by trace of the sample
    required: frozenset[int]  # the activities that must have a task
    refuted: Rules  # by the whole log
    evident: Rules  # those of them that the sample breaks so often that its runs can show it
    kept: Rules  # by the whole log
    may_duplicate: bool
    work: Work
    detail: float = 1.0  # the weight of deviations
    heeds_token_replay: bool = True

    @property
    def activities(self) -> int:
        return self.whole.activities

    def missed_bits(self, stated: Rules) -> float:
        return missed_rules_bits(self.log, self.kept.share_not_in(stated))


@dataclass(frozen=True)
class Change:
    """A new structure, with what is needed to align only the traces that it affects."""

    structure: Structure
    # Flows that stay only if the traces find them worth their price, with the uses to expect.
    on_trial: Mapping[Flow, float] = field(default_factory=dict)
    traces: Sequence[int] = ()  # that may gain. Those that lose a flow need not be named


@dataclass(frozen=True)
class Candidate:
    """A model of the search, with the alignments of the sample that give its bits."""

    problem: Problem
    structure: Structure
    tables: Tables
    alignments: Alignments
    tallies: Tallies
    # What moves have read from the alignments, by function and arguments. See `remembered`.
    views: dict[Hashable, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def bits(self) -> float:
        """The description length."""
        return self.model_bits + self.problem.detail * self.deviation_bits

    @cached_property
    def model_bits(self) -> float:
        return model_bits(self.problem.log, self.tables, self.tallies) + self.missed_bits

    @cached_property
    def deviation_bits(self) -> float:
        log = self.problem.log
        return deviation_bits(log, log.weights @ self.tallies.deviations, self.misfits)

    @cached_property
    def prices(self) -> Prices:
        log, detail = self.problem.log, self.problem.detail
        return deviation_prices(log, log.weights @ self.tallies.deviations, self.misfits, detail)

    @cached_property
    def stated(self) -> Rules:
        """The rules that the model states, without the flows that no case takes."""
        return stated_rules(with_flows(self.tables, self.tallies.uses > 0))

    @cached_property
    def missed_bits(self) -> float:
        return self.problem.missed_bits(self.stated)

    @cached_property
    def uses(self) -> Mapping[Flow, float]:
        return dict(zip(self.structure.sorted_flows, self.tallies.uses.tolist(), strict=True))

    @cached_property
    def visits(self) -> Floats:
        """How often cases pass each node."""
        size = len(self.structure.labels)
        return np.bincount(self.tables.sources, self.tallies.uses, size).astype(np.float64)

    @cached_property
    def deviations(self) -> Floats:
        """The number of deviations of each trace."""
        counts: Floats = self.tallies.deviations @ np.ones(KINDS)
        return counts

    @cached_property
    def misfits(self) -> float:
        """The cases that do not fit."""
        return float(self.problem.log.weights @ (self.deviations > 0))

    @cached_property
    def log_moves(self) -> Floats:
        """For each activity, the events that no task takes."""
        log, is_one = self.problem.log, self.tallies.flow_of_step == len(self.tallies.uses)
        events = self.alignments.steps[np.flatnonzero(is_one), EVENT]
        weights = log.weights[log.owners[events]]
        return np.bincount(log.events[events], weights, self.problem.activities).astype(np.float64)

    def takers(self, flows: Iterable[Flow]) -> Flags:
        """The traces that take one of these flows."""
        return _takers(self.alignments, self.tallies, _marked(self.structure, flows))

    def stated_without(self, flows: Iterable[Flow]) -> Rules:
        return stated_rules(with_flows(self.tables, ~_marked(self.structure, flows)))

    def after(self, change: Change, free: Iterable[Flow] = ()) -> Candidate:
        """The candidate with the change made. The `free` flows cost nothing in its alignment."""
        return _settled(self.problem, change, self, self.uses, self.prices, free)

    def changed(self, **options: Any) -> Candidate:
        """The same candidate with other options of its problem. It may then need a repair."""
        return replace(self, problem=replace(self.problem, **options), views={})

    def realigned(self, problem: Problem) -> Candidate:
        """The same structure, with every trace of the problem's log aligned anew."""
        return first_candidate(problem, Change(self.structure), self.prices, self.uses)

    def trimmed(self) -> Candidate:
        """Without the flows that no case takes, and so sound."""
        found = self
        while True:
            unused = [flow for flow, uses in found.uses.items() if not uses]
            if (smaller := found.structure.without(unused)) == found.structure:
                return found
            found = found.after(Change(smaller))


@dataclass(frozen=True)
class Move:
    """A step of the local search. Other moves may come first, so its change is made on demand."""

    name: Hashable
    nodes: Sequence[int]  # it needs these, and is tried again only if their flows have changed
    change: Callable[[Candidate], Change | None]  # None if it no longer applies, or cannot pay


def remembered(view: _View) -> _View:
    """Cache a function of a candidate and hashable arguments, while the candidate lives."""

    @wraps(view)
    def recall(candidate: Candidate, *args: Hashable) -> Any:
        if (key := (view, *args)) not in candidate.views:
            candidate.views[key] = view(candidate, *args)
        return candidate.views[key]

    return cast("_View", recall)


def first_candidate(
    problem: Problem, change: Change, prices: Prices, uses: Mapping[Flow, float] | None = None
) -> Candidate:
    change = replace(change, traces=range(len(problem.log)))
    return _settled(problem, change, None, uses or {}, prices)


def _settled(
    problem: Problem,
    change: Change,
    earlier: Candidate | None,
    uses: Mapping[Flow, float],
    prices: Prices,
    free: Iterable[Flow] = (),
) -> Candidate:
    """Align the traces that the change touches, with the price of a flow on trial spread over them.

    An old flow that loses half of its uses goes on trial too. Where a flow turns out dearer than
    expected, its traces are aligned again. Thus a change is judged without the flows that it has
    made needless.
    """
    log, structure, flows = problem.log, change.structure, change.structure.sorted_flows
    tables, uses = tables_of(structure, problem.activities), {**uses, **change.on_trial}
    expected = np.array([uses.get(flow, 0.0) for flow in flows])
    on_trial = _marked(structure, change.on_trial.keys() & structure.flows)
    anew = np.zeros(len(log), np.bool_)
    anew[list(change.traces)] = True
    alignments, tallies = unaligned(log), None
    if earlier is not None:
        if lost := earlier.structure.flows - structure.flows:
            anew |= earlier.takers(lost)
        alignments = earlier.alignments
        tallies = earlier.tallies if earlier.structure.order == structure.order else None
    is_priced = ~_marked(structure, free)
    bits = _flow_bits(log, tables, expected, on_trial, prices) * is_priced
    for _ in range(_MOST_ROUNDS):
        alignments = aligned(log, tables, bits, prices, alignments, anew, problem.must_fit)
        tallies = tallies_of(log, tables, alignments, tallies, anew)
        problem.work.spend(_work(log, tables, anew))
        on_trial |= tallies.uses < expected / 2
        is_rare = on_trial & (tallies.uses > 0) & (tallies.uses < element_bits(log))
        if not is_rare.any():
            break
        before, bits = bits, _flow_bits(log, tables, tallies.uses, on_trial, prices) * is_priced
        is_doubtful = is_rare & (bits > _DEARER * before + 1)
        if not is_doubtful.any():
            break
        anew = _takers(alignments, tallies, is_doubtful)
    assert tallies is not None
    return Candidate(problem, structure, tables, alignments, tallies)


def _marked(structure: Structure, flows: Iterable[Flow]) -> Flags:
    marks = np.zeros(len(structure.flows), np.bool_)
    marks[[bisect_left(structure.sorted_flows, flow) for flow in flows]] = True
    return marks


def _takers(alignments: Alignments, tallies: Tallies, flows: Flags) -> Flags:
    steps = np.append(flows, False).take(tallies.flow_of_step)
    found: Flags = np.logical_or.reduceat(steps, alignments.bounds[:-1])  # no alignment is empty
    return found


def _flow_bits(
    log: Packed, tables: Tables, uses: Floats, on_trial: Flags, prices: Prices
) -> Floats:
    """What one use of each flow costs in an alignment. A flow on trial adds its own price."""
    sources, uses = tables.sources, np.maximum(uses, 1e-9)
    visits = np.bincount(sources, uses)[sources]
    bits: Floats = np.minimum(np.log2(visits / uses), min(prices.model_move, prices.swap))
    if on_trial.any():
        is_busy = uses > MOST_NOISE * visits
        other_ways = np.bincount(sources, is_busy)[sources] - is_busy
        has_rival = np.bincount(sources)[sources] > 1
        widths = has_rival * width_of_way(log, tables.nodes[LABEL][tables.targets], uses)
        price = element_bits(log) + visits * bits_for_one_more_way(other_ways, widths)
        bits += on_trial * np.minimum(price / uses, 1e3)  # dear, but never out of reach
    return bits


def _work(log: Packed, tables: Tables, aligned_anew: Flags) -> float:
    """The events aligned, and the fixed costs of a round in the same unit."""
    flows, nodes = len(tables.sources), tables.nodes.shape[1]
    upkeep: float = len(log.events) / 10 + flows * (50 + nodes / 10) + 2_000
    return float(log.lengths @ aligned_anew) + upkeep
