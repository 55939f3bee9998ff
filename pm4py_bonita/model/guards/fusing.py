"""Fuse silent steps into tasks, so that pm4py's token replay finds its way in a net with guards.

Token replay knows one silent path from each place to each other, and one transition of each label
to head for where none is enabled at once. So no silent step may have a guard, unless it ends the
case, and only one transition of a label may have to wait for silent steps.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.guards.states import FLAG, Budget, UnfitNetError, flag_of
from pm4py_bonita.model.nets.marked_net import Transition
from pm4py_bonita.model.petri_net import FALLBACK
from pm4py_bonita.model.reachability import reachable_along


@dataclass(frozen=True)
class Fuser:
    """Rewrites the transitions of one model's net. Raises `UnfitNetError` where it cannot."""

    graph: FlowGraph
    beside: Sequence[int]  # from `simultaneous_flows`
    guarded: frozenset[int]  # flows
    budget: Budget

    def without_silent_guards(
        self, transitions: Sequence[Transition], ending: Transition
    ) -> list[Transition]:
        """Put off each silent step with a guard until a task, or the ending, needs it."""
        silent = [each for each in transitions if each.label is None]
        tasks = [each for each in transitions if each.label is not None]
        plain = [each for each in silent if not self._is_guarded(each)]
        behind = (place for each in filter(self._is_guarded, silent) for place in each.puts)
        later = reachable_along(_control(behind), _arcs(silent))
        steps = [each for each in silent if self._is_guarded(each) or later & set(each.takes)]
        fused = [*filter(self._is_guarded, self._shortcuts([*tasks, ending], steps))]
        endings = [each for each in fused if each.label is None]
        if not all(_is_the_only_way(each, [*plain, ending, *endings]) for each in endings):
            raise UnfitNetError("token replay could not tell by which steps a case should end")
        return [*tasks, *plain, ending, *fused]

    def with_one_fallback(self, transitions: Sequence[Transition]) -> list[Transition]:
        """Add fused copies, so that only one transition of each label waits for silent steps.

        That one is the fallback, and gets the name that sorts last.
        """
        silent = [each for each in transitions if each.label is None]
        feeds = Counter(place for each in silent for place in _control(each.puts))
        waiting = defaultdict(list)
        for each in transitions:
            if each.label is not None and (waits := sum(feeds[place] for place in each.takes)):
                waiting[each.label].append((waits, each))
        fallbacks = {max(own, key=lambda pair: pair[0])[1] for own in waiting.values()}
        others = [each for own in waiting.values() for _, each in own if each not in fallbacks]
        known = set(map(_behaviour, transitions))
        new = [each for each in self._shortcuts(others, silent) if _behaviour(each) not in known]
        return [_renamed(each, each in fallbacks) for each in (*transitions, *new)]

    def _shortcuts(
        self, targets: Sequence[Transition], steps: Iterable[Transition]
    ) -> list[Transition]:
        """Each target fused with every series of the silent steps that can lead to it."""
        producers = defaultdict(list)
        for step in steps:
            for place in _control(step.puts):
                producers[place].append(step)
        found, seen = list(targets), set(map(_behaviour, targets))
        for target in found:
            for step in (step for place in target.takes for step in producers.get(place, ())):
                self.budget.spend()
                if (new := _fused(step, target)) and (key := _behaviour(new)) not in seen:
                    if self._goes_round(new):
                        raise UnfitNetError("token replay could begin a new round too early")
                    seen.add(key)
                    found.append(new)
        return found[len(targets) :]

    def _goes_round(self, fused: Transition) -> bool:
        """Whether it joins the very branches that its task lies in, and then splits them anew."""
        nodes, ends = self.graph.nodes, [self.graph.flows[flow][1] for flow in fused.flows]
        task = sum({1 << node for node in ends if nodes[node].kind is Kind.TASK})
        if not task:
            return False
        before = fused.flows[: ends.index(task.bit_length() - 1)]
        return any(
            self.beside[flow] & task and len(self.graph.predecessors[node]) > 1
            for flow, node in zip(before, ends, strict=False)
            if nodes[node].kind is Kind.PARALLEL
        )

    def _is_guarded(self, each: Transition) -> bool:
        return not self.guarded.isdisjoint(each.flows)


def named_for_replay(transitions: Iterable[Transition]) -> tuple[Transition, ...]:
    """The transitions with distinct names. Each label's fallback still sorts last."""
    found, uses = [], Counter[str]()
    for each in transitions:
        uses[each.name] += 1
        found.append(replace(each, name=f"{each.name}_{n}") if (n := uses[each.name]) > 1 else each)
    return tuple(found)


def _renamed(each: Transition, is_fallback: bool) -> Transition:
    name = each.name.replace(FALLBACK, "")
    name = name.replace("_", f"_{FALLBACK}", 1) if is_fallback else name
    return each if name == each.name else replace(each, name=name)


def _behaviour(each: Transition) -> tuple[str | None, frozenset[str], frozenset[str]]:
    return each.label, frozenset(each.takes), frozenset(each.puts)


def _fused(step: Transition, following: Transition) -> Transition | None:
    """A silent step and then another as one, or None where they cannot fire in a row."""
    takes = step.takes + tuple(place for place in following.takes if place not in step.puts)
    puts = tuple(place for place in step.puts if place not in following.takes) + following.puts
    for places in (takes, puts):
        if len(set(map(flag_of, places))) < len(places):  # one place twice, or one flag
            return None
    return Transition(following.name, following.label, takes, puts, step.flows + following.flows)


def _is_the_only_way(ending: Transition, silent: Sequence[Transition]) -> bool:
    """Whether some place that it takes, and each place silently before that, has no other end."""
    backwards = [(b, a) for a, b in _arcs(each for each in silent if each is not ending)]
    can_end = reachable_along(_control(ending.puts), backwards)
    return any(
        can_end.isdisjoint(reachable_along([own], backwards)) for own in _control(ending.takes)
    )


def _control(places: Iterable[str]) -> list[str]:
    """The places that belong to the model, and not to a flag."""
    return [place for place in places if not place.startswith(FLAG)]


def _arcs(transitions: Iterable[Transition]) -> list[tuple[str, str]]:
    ends = ((_control(each.takes), _control(each.puts)) for each in transitions)
    return [arc for takes, puts in ends for arc in product(takes, puts)]
