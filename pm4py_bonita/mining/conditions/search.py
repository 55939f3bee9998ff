"""Greedy search for guards: add the safe one that most shortens the description, and repeat."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, pairwise
from math import log2

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.conditions.evidence import Visits, fitting_runs, proposals, visits_of
from pm4py_bonita.mining.conditions.promises import Promises
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Guard
from pm4py_bonita.model.guards.nets import GuardedNets
from pm4py_bonita.model.guards.states import Budget, States, UnfitNetError
from pm4py_bonita.model.language import Language

# Beyond the price of its name, a guard must save so many bits: chance does that once in 1,000.
SURE_BITS = 10
# Bits grow with the log and a readable model must not, so it must also save this for each case.
BITS_PER_CASE = 0.03
# A flow is ruled out if it is taken at most this share of the times that chance would take it.
EXCEPTIONS = 0.05
# The bounds on work: the events that are replayed, and the states of all the nets that are tried.
MOST_EVENTS, MOST_WORK, MOST_WORK_PER_NET = 30_000, 10_000, 3_000


def find_guards(
    graph: FlowGraph, variants: Variants, noise_threshold: float | None, spares_cases: bool = False
) -> tuple[Guard, ...]:
    """The guards of a sound model. Their net is sound, and keeps the `Promises`.

    With `spares_cases`, no case that fits the model goes against a guard.
    """
    nets = GuardedNets(graph)
    runs = fitting_runs(Language(graph), variants, _sampled_counts(variants))
    choices = visits_of(graph, nets.beside, runs)
    possible = sum(2 * len(each.flags) * len(each.flows) for each in choices)
    price = max(log2(possible or 1) + SURE_BITS, BITS_PER_CASE * sum(cases for _, cases in runs))
    exceptions = EXCEPTIONS if noise_threshold is None else min(EXCEPTIONS, noise_threshold)
    if spares_cases:
        exceptions = 0.0
    offers = partial(proposals, exceptions=exceptions, least_bits=price)
    guards, states = _greedily(nets, choices, offers, lambda guards, states: True)
    if states is not None:
        # The promises are slow to check and seldom broken, so the first search ignores them.
        promises = Promises(nets, variants, noise_threshold, spares_cases)
        if not promises.hold(guards, states):
            guards, _ = _greedily(nets, choices, offers, promises.hold)
    return tuple(guards)


def _greedily(
    nets: GuardedNets,
    choices: Sequence[Visits],
    offers_for: Callable[[Visits, Sequence[Guard]], Iterable[tuple[float, Guard]]],
    is_acceptable: Callable[[Sequence[Guard], States], bool],
) -> tuple[list[Guard], States | None]:
    """The guards that were taken, and the states of their net if there are any."""
    guards, states, tried, work_left = list[Guard](), None, set[Guard](), float(MOST_WORK)
    offers = [(*offer, choice) for choice in choices for offer in offers_for(choice, guards)]
    while offers and work_left > 0:
        _, guard, choice = offers.pop(max(range(len(offers)), key=lambda index: offers[index][0]))
        if guard in tried:
            continue
        tried.add(guard)
        budget = Budget(MOST_WORK_PER_NET)
        try:
            new, _ = nets.checked([*guards, guard], budget)
        except UnfitNetError:
            continue
        finally:
            work_left -= MOST_WORK_PER_NET - budget.left
        if is_acceptable([*guards, guard], new):
            guards, states = [*guards, guard], new
            offers = [offer for offer in offers if offer[2] is not choice]
            offers += [(*offer, choice) for offer in offers_for(choice, guards)]
    return guards, states


def _sampled_counts(variants: Variants) -> Iterator[int]:
    """For each trace, its cases among every so many of a large log."""
    stride = 1 + sum(map(len, variants.traces)) // MOST_EVENTS
    passed = accumulate(variants.counts, initial=0)
    return (later // stride - earlier // stride for earlier, later in pairwise(passed))
