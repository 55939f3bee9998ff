"""Translate boundary events, event sub-processes, and the events that throw to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx

from pm4py_bonita.model.drawn.elements import Element, alike
from pm4py_bonita.model.drawn.semantics.outline import Outlet, OutlineDraft, collected
from pm4py_bonita.model.graph import Kind

THROWN = {"error", "escalation", "cancel", "signal"}


class Ports(NamedTuple):
    """Where tokens enter the nodes of an element, and where they leave."""

    entry: int
    exit: int


@dataclass
class Catcher:
    """A boundary event, or the start of an event sub-process. Its handler begins at `entry`."""

    event: Element
    entry: int
    logged: int | None = None  # the event's own node, if the log records it
    throwers: list[int] = field(default_factory=list)

    @property
    def interrupts(self) -> bool:
        return "beside" not in self.event.traits

    @property
    def needs_no_thrower(self) -> bool:
        """A signal can also come from outside, and any task can fail with some error."""
        triggers, traits = self.event.triggers, self.event.traits
        catches_any_error = "error" in triggers and "no code" in traits
        return not self.throwers or "signal" in triggers or catches_any_error


# The catchers around an element, from the innermost out. The last one catches any error.
Surroundings = tuple[Sequence[Catcher], ...]


def with_catchers(
    draft: OutlineDraft,
    body: Callable[[], Ports],
    catchers: Sequence[Catcher],
    ends: list[Outlet],
    host: Element | None,
) -> Ports:
    """Add the nodes of `body`, and the events that can interrupt it or run beside it.

    An interrupting event from outside races with the body: the first to finish cancels the other.
    """
    first, ports = len(draft.nodes), body()
    cancelling = [node for c in catchers if c.interrupts for node in c.throwers]
    if waiting := [c for c in catchers if c.interrupts and c.needs_no_thrower]:
        fork, close = draft.add(Kind.PARALLEL, host), draft.add(Kind.EXCLUSIVE, host)
        draft.connect(fork, ports.entry)
        draft.connect(ports.exit, close)
        ports = Ports(fork, close)
        cancelling.append(close)
        for catcher in waiting:
            draft.chain(fork, trigger := draft.add(Kind.EXCLUSIVE, catcher.event), catcher.entry)
            draft.waits.add(trigger)
            cancelling.append(trigger)
    draft.cancels |= dict.fromkeys(cancelling, draft.since(first))
    if waiting:
        ports = _behind_merge(draft, ports, host)
    return with_non_interrupting(draft, ports, draft.since(first), catchers, ends, host)


def with_non_interrupting(
    draft: OutlineDraft,
    ports: Ports,
    running: Iterable[int],
    catchers: Sequence[Catcher],
    ends: list[Outlet],
    host: Element | None,
) -> Ports:
    """An event that does not interrupt is an optional branch, which begins when its host does.

    The host runs while a token is bound for any of the nodes `running`.
    """
    if not (beside := [c for c in catchers if not c.interrupts and not c.throwers]):
        return ports
    draft.hosts |= dict.fromkeys((c.logged for c in beside if c.logged), frozenset(running))
    draft.connect(fork := draft.add(Kind.PARALLEL, host), ports.entry)
    for catcher in beside:
        draft.connect(fork, choice := draft.add(Kind.EXCLUSIVE, catcher.event))
        draft.connect(choice, catcher.entry)
        ends.append(Outlet(choice))
    return _behind_merge(draft, Ports(fork, ports.exit), host)


def _behind_merge(draft: OutlineDraft, ports: Ports, element: Element | None) -> Ports:
    """Several flows may lead to an entry, and a fork would wait for all of them."""
    draft.connect(merge := draft.add(Kind.EXCLUSIVE, element), ports.entry)
    return Ports(merge, ports.exit)


def close_handler(
    draft: OutlineDraft,
    catcher: Catcher,
    network: nx.DiGraph,
    nodes: dict[str, list[int]],
    ends: dict[str, list[Outlet]],
) -> None:
    """Give one end to the steps after a boundary event, if they never meet the rest."""
    id_, first = catcher.event.id, len(draft.nodes)
    after = nx.descendants(network, id_) - {id_}
    if all(source in after or source == id_ for each in after for source in network.pred[each]):
        members = sorted({id_, *after})
        own = [node for member in members for node in nodes[member]]
        own_ends = [end for member in members for end in ends.pop(member, ())]
        for end in collected(draft, catcher.entry, own_ends, own):
            ends[id_].append(with_repeats(draft, catcher, end))
        nodes[id_] += draft.since(first)
        draft.handlers[catcher.entry] = frozenset([*own, *draft.since(first)])


def with_repeats(draft: OutlineDraft, catcher: Catcher, end: Outlet) -> Outlet:
    """Let a non-interrupting handler loop back, and give its new end.

    A message or a cycle can come again while the host runs, but a deadline passes only once.
    """
    event = catcher.event
    is_deadline = event.triggers == ("timer",) and "cycle" not in event.traits
    if catcher.interrupts or catcher.throwers or is_deadline:
        return end
    draft.connect(end, again := draft.add(Kind.EXCLUSIVE, event))
    draft.connect(again, catcher.entry)
    return Outlet(again)


def throw(draft: OutlineDraft, element: Element, node: int, around: Surroundings) -> int | None:
    """Lead what an event throws to those that catch it. Gives the node that goes on, if any."""
    if element.tag not in ("endEvent", "intermediateThrowEvent"):
        return node
    levels = [found for catchers in around if (found := _catching(element, catchers))]
    if not levels:
        return node
    caught = _reached_by_signal(levels) if "signal" in element.triggers else levels[0]
    kind = Kind.EXCLUSIVE if caught[0].interrupts else Kind.PARALLEL
    draft.connect(node, thrown := draft.add(kind, element))
    for catcher in (c for c in caught if c.interrupts == caught[0].interrupts):
        draft.connect(thrown, catcher.entry)
        catcher.throwers.append(thrown)
    draft.escapes.add(thrown)
    if caught[0].interrupts:
        return None
    draft.connect(thrown, onward := draft.add(Kind.EXCLUSIVE, element))
    return onward


def _reached_by_signal(levels: Sequence[list[Catcher]]) -> list[Catcher]:
    """A signal reaches every level, so the outermost event that interrupts ends all the others."""
    interrupting = ([c for c in level if c.interrupts] for level in reversed(levels))
    return next(filter(None, interrupting), [c for level in levels for c in level])


def _catching(thrower: Element, catchers: Sequence[Catcher]) -> list[Catcher]:
    """By code where both have one. In a sketch, which has none, by name if that tells."""
    thrown = THROWN.intersection(thrower.triggers)
    fitting = [c for c in catchers if thrown.intersection(c.event.triggers)]
    if thrower.code:
        same = [c for c in fitting if c.event.code == thrower.code]
        return same or [c for c in fitting if not c.event.code or "no code" in c.event.traits]
    return [c for c in fitting if alike(c.event.name, thrower.name)] or fitting
