"""The Petri net that enforces the guards of a sound model.

A flag has a place for true and one for false. The first step of a case marks the latter, and
silent steps after the end clear whichever is marked then. So the net stays a safe workflow net.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Flag, Guard
from pm4py_bonita.model.guards.fusing import Fuser, named_for_replay
from pm4py_bonita.model.guards.states import FLAG, Budget, States, UnfitNetError, flag_of, states_of
from pm4py_bonita.model.nets.marked_net import MarkedNet, Transition
from pm4py_bonita.model.petri_net import net_of, node_ids, reduced
from pm4py_bonita.model.soundness import simultaneous_flows


def guarded_net(graph: FlowGraph, guards: Sequence[Guard]) -> MarkedNet:
    """The net for guards that `GuardedNets.checked` has accepted."""
    nets = GuardedNets(graph)
    _, transitions = nets.checked(guards, Budget())
    clearing = _clearing(len({guard.flag for guard in guards}))
    net = MarkedNet((*map(_using_up_flags, transitions), *clearing), nets.plain.initial, ("sink",))
    return replace(net, transitions=named_for_replay(states_of(net, Budget()).alive))


class GuardedNets:
    """Builds the nets of one model for different guards.

    No guard's flag may change in a branch that runs in parallel with the guard.
    """

    def __init__(self, graph: FlowGraph) -> None:
        self.graph, self.beside = graph, simultaneous_flows(graph)

    @cached_property
    def plain(self) -> MarkedNet:
        return reduced(net_of(self.graph))

    @cached_property
    def _node_of(self) -> dict[str, int]:
        return {id_: node for node, id_ in enumerate(node_ids(self.graph))}

    def checked(self, guards: Sequence[Guard], budget: Budget) -> tuple[States, list[Transition]]:
        """The states of the net, and its transitions as token replay needs them, some dead.

        Raises `UnfitNetError` unless there is a sound net that token replay can follow.
        """
        flags = list(dict.fromkeys(guard.flag for guard in guards))
        versions = (
            v for each in self.plain.transitions for v in self._versions(each, guards, flags)
        )
        states = states_of(replace(self.plain, transitions=tuple(versions)), budget)
        names = {each.name for each in states.alive}
        if len(names) < len(self.plain.transitions) or not states.can_always_end:
            raise UnfitNetError("a case could get stuck, or no case could take some flow")
        fuser = Fuser(self.graph, self.beside, frozenset(guard.flow for guard in guards), budget)
        ending = Transition("ending", None, (self.plain.sink,), ("clearing_0",))
        return states, fuser.with_one_fallback(fuser.without_silent_guards(states.alive, ending))

    def _versions(
        self, plain: Transition, guards: Sequence[Guard], flags: Sequence[Flag]
    ) -> Iterator[Transition]:
        """The transition once for each value that the flags which it changes may have."""
        task, is_first = self._node_of.get(plain.name), self.plain.source in plain.takes
        own, arcs = [guard for guard in guards if guard.flow in plain.flows], []
        for index, flag in enumerate(flags):
            asked = {guard.value for guard in own if guard.flag == flag}
            changes = task in flag.sets or task in flag.resets
            if asked or changes or is_first:
                olds = [old for old in ([False] if is_first else [False, True]) if asked <= {old}]
                values = [(old, task in flag.sets if changes else old) for old in olds]
                arcs.append([(_place(index, old), _place(index, new)) for old, new in values])
        for chosen in product(*arcs):
            takes = plain.takes + (() if is_first else tuple(old for old, _ in chosen))
            puts = plain.puts + tuple(new for _, new in chosen)
            yield Transition(plain.name, plain.label, takes, puts, plain.flows)


def _place(flag: int, value: bool | str) -> str:
    return f"{FLAG}{flag:02}_{str(value).lower()}"


def _using_up_flags(each: Transition) -> Transition:
    """A silent ending must not give a flag back, or token replay would end a case to fetch it."""
    if "clearing_0" not in each.puts:
        return each
    asked = {place for place in each.takes if place.startswith(FLAG)}
    puts = (f"{flag_of(place)}_used" if place in asked else place for place in each.puts)
    return replace(each, puts=tuple(puts))


def _clearing(flags: int) -> Iterator[Transition]:
    """Clear one flag after the other.

    Each also reports straight to the last step. All flags are then equally near to the sink, and
    token replay, which tries the nearest first and ties by name, clears them in this order.
    """
    for flag, value in product(range(flags), ("false", "true", "used")):
        takes = f"clearing_{flag}", _place(flag, value)
        puts = f"cleared_{flag}", f"clearing_{flag + 1}"
        yield Transition(f"clear_{takes[1]}", None, takes, puts)
    cleared = (f"cleared_{flag}" for flag in range(flags))
    yield Transition("all_cleared", None, (*cleared, f"clearing_{flags}"), ("sink",))
