"""`coverage`: the simplest model in which a given share of the cases fits exactly.

The models form a ladder with the default one in the middle. The ladder does not depend on the
share, and a share gets the lowest rung that is enough. So a larger one never gets fewer cases.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise, takewhile

import numpy as np

from pm4py_bonita.conformance.main_paths import growing_paths
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.mined import Mined, Rung
from pm4py_bonita.mining.reasons import GivenUp
from pm4py_bonita.mining.tuned.building import build, graph_of
from pm4py_bonita.mining.tuned.constants import COMMON, MOST_WORK
from pm4py_bonita.mining.tuned.rules import Template, breakers, stated_by
from pm4py_bonita.mining.tuned.sample import commonest_with, marked
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Work
from pm4py_bonita.mining.tuned.search.completion import completed
from pm4py_bonita.mining.tuned.search.local_search import descended
from pm4py_bonita.mining.tuned.search.repair import mended, on_whole_log, with_nearest_misfits
from pm4py_bonita.mining.tuned.search.runs import implied_rules
from pm4py_bonita.mining.tuned.structure import Structure
from pm4py_bonita.model.language import Language

# The weights of deviations on the way down and on the way up. The default has 1.
_COARSER, _FINER = (0.7, 0.5, 0.35, 0.25, 0.125), (2, 4, 8)
_WORK = MOST_WORK / 8  # for each; it goes on from the model before
_LET_IN = 0.2  # of the cases that do not fit, for each of the highest rungs
_CUT = 0.04  # of all cases, at least, between two of the lowest rungs


@dataclass(frozen=True)
class Ladder:
    default: Candidate
    variants: Variants
    keep: Sequence[str]

    def __iter__(self) -> Iterator[Rung]:
        """From the simplest model to one that every case fits."""
        yield from reversed(list(self._downwards()))
        yield from self._upwards()

    def covering(self, share: float) -> Rung:
        """Only the rungs on the way to it are searched for."""

        def is_enough(rung: Rung) -> bool:
            return rung.coverage >= share

        if is_enough(self._middle):
            return list(takewhile(is_enough, self._downwards()))[-1]
        return next(filter(is_enough, self._upwards()))

    @cached_property
    def _middle(self) -> Rung:
        return self._rung(self.default)

    def _downwards(self) -> Iterator[Rung]:
        """Each is smaller than the one before, and no more cases fit it.

        First the rules give way, with deviations ever cheaper. Then the activities do: the last of
        those models is cut down to its busiest paths.
        """
        yield (last := self._middle)
        problem = self.default.problem
        kept = frozenset(map(self.variants.activities.index, self.keep))
        common = np.flatnonzero(problem.whole.cases_per_activity >= COMMON * problem.whole.cases)
        smallest = candidate = self.default.changed(
            must_fit=marked(problem.log, commonest_with(self.variants, self.keep)),
            required=kept.union(problem.required.intersection(common.tolist())),
            refuted=problem.refuted.among([]),
            evident=problem.refuted.among([]),
            may_duplicate=False,
        )
        for detail in _COARSER:
            candidate = descended(candidate.changed(detail=detail, work=Work(most=_WORK)))
            if candidate.structure != smallest.structure and _is_below(
                rung := self._rung(candidate), last
            ):
                smallest = candidate
                yield (last := rung)
        for candidate in _cuts(smallest.changed(required=kept)):
            if _is_below(rung := self._rung(candidate), last):
                yield (last := rung)

    def _upwards(self) -> Iterator[Rung]:
        """Deviations are made dearer. Then the nearest misfits of the whole log are let in."""
        candidate = self.default
        for detail in _FINER:
            before = candidate.structure
            candidate = descended(candidate.changed(detail=detail, work=Work(most=_WORK)))
            if candidate.structure != before:
                yield self._rung(candidate)
        candidate = on_whole_log(candidate)
        while candidate.misfits:
            cases = candidate.problem.log.weights
            candidate = with_nearest_misfits(candidate, cases, _LET_IN * candidate.misfits)
            yield self._rung(candidate)
        yield self._rung(candidate)

    def _rung(self, candidate: Candidate) -> Rung:
        """Its cases are counted on the whole log, by the BPMN model's own language."""
        variants, names = self.variants, self.variants.activities
        graph = graph_of(structure := completed(candidate, names), names)
        allows = Language(graph).allows
        fitting = sum(
            cases
            for trace, cases in zip(variants.traces, variants.counts, strict=True)
            if allows([names[activity] for activity in trace])
        )
        return Rung(fitting / variants.cases, graph, partial(self._mined, candidate, structure))

    def _mined(self, candidate: Candidate, structure: Structure) -> Mined:
        mined, problem = build(structure, self.variants.activities), self.default.problem
        if candidate.problem.refuted is problem.refuted:
            return mined
        return replace(
            mined, given_up=self._given_up(replace(candidate, problem=problem), structure)
        )

    def _given_up(self, candidate: Candidate, structure: Structure) -> tuple[GivenUp, ...]:
        """The guarantees of the default model that this one does not keep. The gravest first."""
        problem, names = candidate.problem, self.variants.activities
        false = (problem.refuted & stated_by(structure, len(names))) | implied_rules(candidate)
        rules = [rule for rule in false if rule.template != Template.EXCLUDES or rule.a < rule.b]
        lost = [
            GivenUp("activity", (names[a],), int(problem.whole.cases_per_activity[a]))
            for a in sorted(problem.required - structure.tasks.keys())
        ]
        cases = (int(problem.whole.weights @ traces) for traces in breakers(problem.whole, rules))
        stated = [
            GivenUp(template.name.lower(), (names[a],) if a == b else (names[a], names[b]), count)
            for (template, a, b), count in zip(rules, cases, strict=True)
        ]
        return tuple(each for own in (lost, stated) for each in sorted(own, key=lambda g: -g.cases))


def _is_below(rung: Rung, other: Rung) -> bool:
    size, other_size = (len(each.graph.nodes) + len(each.graph.flows) for each in (rung, other))
    return size < other_size and rung.coverage <= other.coverage


def _cuts(candidate: Candidate) -> Iterator[Candidate]:
    """With the flows of ever fewer fitting cases, down to the commonest run."""
    problem, flows = candidate.problem, candidate.structure.sorted_flows
    steps, runs = candidate.tallies.flow_of_step.tolist(), Counter[frozenset[int]]()
    needed: set[int] = set()
    for trace, (first, last) in enumerate(pairwise(candidate.alignments.bounds.tolist())):
        if not candidate.deviations[trace]:
            runs[frozenset(steps[first:last])] += round(problem.log.weights[trace]) or 1
            needed.update(steps[first:last] if problem.must_fit[trace] else ())
    chosen: list[tuple[frozenset[int], int]] = []
    for kept, lacking in growing_paths(runs, frozenset(needed)):
        if not chosen or not lacking or chosen[-1][1] - lacking >= _CUT * problem.log.cases:
            chosen.append((kept, lacking))
    for kept, _ in reversed(chosen):
        others = [flow for index, flow in enumerate(flows) if index not in kept]
        yield mended(candidate.after(Change(candidate.structure.without(others))))
