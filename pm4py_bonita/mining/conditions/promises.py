"""Check that a model with guards keeps its fitness and implies no rule that the log refutes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import fsum

from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.conditions.evidence import Run, fitting_runs
from pm4py_bonita.mining.tuned.rules import Rules, judged_rules, stated_by
from pm4py_bonita.mining.tuned.sample import packed
from pm4py_bonita.mining.tuned.structure import BLOCK, NOWHERE, SCOPE, TOP, Structure
from pm4py_bonita.model.guards.flags import Guard, barred_flows
from pm4py_bonita.model.guards.nets import GuardedNets
from pm4py_bonita.model.guards.states import Budget, States, states_of
from pm4py_bonita.model.language import Language


class Promises:
    """What guards must not spoil, checked on the whole log.

    With `spares_cases`, every case that fits the model must also obey the guards.
    """

    def __init__(
        self,
        nets: GuardedNets,
        variants: Variants,
        noise_threshold: float | None,
        spares_cases: bool,
    ) -> None:
        self._spares_cases = spares_cases
        self._graph, self._variants, self._threshold = nets.graph, variants, noise_threshold
        stated_before = rules_of_states(states_of(nets.plain, Budget()), variants.activities)
        self._barred = judged_rules(packed(variants))[0] - stated_before

    def hold(self, guards: Sequence[Guard], states: States) -> bool:
        false = self._barred & rules_of_states(states, self._variants.activities)
        return not false and self._keeps_fitness(guards) and not self._bars_a_case(guards)

    def _bars_a_case(self, guards: Sequence[Guard]) -> bool:
        runs = (run for run, _ in self._fitting) if self._spares_cases else ()
        return any(barred_flows(self._graph, guards, runs))

    @cached_property
    def _fitting(self) -> list[Run]:
        return fitting_runs(Language(self._graph), self._variants, self._variants.counts)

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


def rules_of_states(states: States, activities: Sequence[str]) -> Rules:
    """The rules that a sound net states.

    Its states and steps are read as one graph of choices, in which a state is an empty block.
    """
    assert states.end is not None
    code = {name: index for index, name in enumerate(activities)}
    labels, flows = [SCOPE, *[BLOCK] * states.count], {(TOP, 1), (states.end + 1, TOP)}
    for state, label, to in states.steps:
        flows |= {(state + 1, len(labels)), (len(labels), to + 1)}
        labels.append(BLOCK if label is None else code[label])
    parents = (NOWHERE, *[TOP] * (len(labels) - 1))
    return stated_by(Structure(tuple(labels), parents, frozenset(flows)), len(code))
