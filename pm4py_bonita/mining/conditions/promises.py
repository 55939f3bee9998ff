"""What a model promises, and its net with guards must keep: no false rule, and the fitness."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import fsum

from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.conditions.rules import Refutations, Statements
from pm4py_bonita.mining.tuned.constants import REFUTED_FROM
from pm4py_bonita.model.guards.flags import Guard, barred_flows
from pm4py_bonita.model.guards.nets import GuardedNets
from pm4py_bonita.model.guards.states import Budget, States, states_of


class Promises:
    """Both are checked on the whole log, also on the cases that do not fit."""

    def __init__(
        self, nets: GuardedNets, variants: Variants, noise_threshold: float | None
    ) -> None:
        self._graph, self._variants, self._threshold = nets.graph, variants, noise_threshold
        self._refutations = Refutations(variants)
        self._stated_before = Statements(states_of(nets.plain, Budget()), variants.activities)

    def hold(self, guards: Sequence[Guard], states: States) -> bool:
        stated = Statements(states, self._variants.activities)
        shares = self._refutations.of_new_rules(self._stated_before, stated)
        return all(share < REFUTED_FROM for share in shares) and self._keeps_fitness(guards)

    def _keeps_fitness(self, guards: Sequence[Guard]) -> bool:
        """A case keeps its fitness if its run is still allowed. If not, count it as all lost."""
        if self._threshold is None:
            return True
        runs, worths = zip(*self._aligned, strict=True)
        barred = list(barred_flows(self._graph, guards, runs))
        kept = fsum(worth for worth, flows in zip(worths, barred, strict=True) if not flows)
        return not any(barred) or kept >= (1 - float(self._threshold)) * self._variants.cases

    @cached_property
    def _aligned(self) -> list[tuple[Sequence[int], float]]:
        """For each trace, its nearest run and the summed fitness of its cases."""
        aligned = align_log(self._graph, self._variants)
        return [
            (found.flows, cases * (1 - found.cost / max(1, len(trace) + aligned.shortest_run)))
            for trace, (found, cases) in zip(self._variants.traces, aligned.weighted(), strict=True)
        ]
