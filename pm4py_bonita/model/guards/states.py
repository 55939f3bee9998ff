"""The reachability graph of a net with guards, for one order of its parallel branches.

No branch changes a flag that a parallel branch tests or changes. So their order changes nothing,
and it is enough to run them one after the other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from pm4py_bonita.model.nets.marked_net import MarkedNet, Transition
from pm4py_bonita.model.reachability import reachable_along

FLAG = "flag_"  # begins the name of each place of a flag


def flag_of(place: str) -> str:
    """What the places of one flag have in common. Any other place stands for itself."""
    return place.rpartition("_")[0] if place.startswith(FLAG) else place


class UnfitNetError(Exception):
    """Some guards give a net that is too large, is not sound, or would mislead token replay."""


@dataclass
class Budget:
    """The work that is left, counted in states and transitions made."""

    left: float = float("inf")

    def spend(self, work: int = 1) -> None:
        self.left -= work
        if self.left < 0:
            raise UnfitNetError("it has too many transitions or states")


@dataclass(frozen=True)
class States:
    """State 0 is the first. Each run of the net is a path here, up to the order of its branches."""

    alive: Sequence[Transition]  # those that can fire
    count: int
    steps: Sequence[tuple[int, str | None, int]]  # from a state, by a label, to a state
    end: int | None

    @property
    def can_always_end(self) -> bool:
        backwards = ((following, state) for state, _, following in self.steps)
        return self.end is not None and len(reachable_along([self.end], backwards)) == self.count


def states_of(net: MarkedNet, budget: Budget) -> States:
    """A marking is a bit mask of places, since the net is safe. At the sink, flags do not count."""
    bit = {place: 1 << index for index, place in enumerate(_depth_first(net))}
    takes = [sum(bit[place] for place in each.takes) for each in net.transitions]
    puts = [sum(bit[place] for place in each.puts) for each in net.transitions]
    control = sum(own for place, own in bit.items() if not place.startswith(FLAG))
    consumers: dict[int, list[int]] = defaultdict(list)
    rivals: dict[int, int] = defaultdict(int)  # for each place, all that its consumers take
    for index, taken in enumerate(takes):
        for place in _bits(taken & control):
            consumers[place].append(index)
            rivals[place] |= taken & control

    def free_to_move(marking: int) -> int:
        """The first tokens that neither wait for others nor compete with them, or else all."""
        for place in _bits(marking & control):
            group, grown = 0, place
            while grown != group and not grown & ~marking:
                group = grown
                for member in _bits(group):
                    grown |= rivals[member]
            if grown == group:
                return group
        return marking & control

    @cache
    def candidates(marking: int) -> list[tuple[int, int, int, str | None]]:
        indexes = sorted({i for own in _bits(free_to_move(marking)) for i in consumers[own]})
        enabled = (i for i in indexes if not takes[i] & control & ~marking)
        return [(i, takes[i], puts[i], net.transitions[i].label) for i in enabled]

    source, sink = bit[net.source], bit[net.sink]
    found, numbers, steps, fired = [source], {source: 0}, [], set()
    for state, marking in enumerate(found):
        budget.spend()
        for index, taken, put, label in candidates(marking & control):
            if marking & taken == taken:
                following = sink if put & sink else marking ^ taken | put
                if (number := numbers.setdefault(following, len(found))) == len(found):
                    found.append(following)
                steps.append((state, label, number))
                fired.add(index)
    alive = [net.transitions[index] for index in sorted(fired)]
    return States(alive, len(found), steps, numbers.get(sink))


def _bits(places: int) -> Iterator[int]:
    while places:
        yield (lowest := places & -places)
        places ^= lowest


def _depth_first(net: MarkedNet) -> list[str]:
    """The places in an order that finishes one parallel branch before it begins the next."""
    following = defaultdict[str, list[str]](list)
    for each in net.transitions:
        for place in each.takes:
            if not place.startswith(FLAG):
                following[place] += each.puts
    order, stack = dict[str, None](), [net.source]
    while stack:
        if (place := stack.pop()) not in order:
            order[place] = None
            stack += following[place]
    return list(order | dict.fromkeys(net.places))
