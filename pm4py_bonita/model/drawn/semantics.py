"""What each BPMN element means, said in the nodes of an `Outline`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import networkx as nx

from pm4py_bonita.model.drawn.collectors import collected
from pm4py_bonita.model.drawn.elements import Element, Scope, SequenceFlow, tidy
from pm4py_bonita.model.drawn.outline import Outlet, Outline, OutlineDraft, Role
from pm4py_bonita.model.graph import Kind

_GATEWAYS = {"parallelGateway": Kind.PARALLEL, "inclusiveGateway": Kind.INCLUSIVE}
_THROWN = {"error", "escalation", "cancel"}


class Ports(NamedTuple):
    """Where tokens enter the nodes of an element, and where they leave."""

    entry: int
    exit: int


@dataclass
class Catcher:
    """A boundary event, or the start of an event sub-process. Its handler begins at `entry`."""

    event: Element
    entry: int
    throwers: list[int] = field(default_factory=list)

    @property
    def interrupts(self) -> bool:
        return "beside" not in self.event.traits


# The catchers around an element, from the innermost out. The last one catches any error.
Surroundings = tuple[Sequence[Catcher], ...]


def outline_of(scope: Scope, conditions: dict[str, str]) -> Outline:
    draft = OutlineDraft()
    start, end = draft.add(Kind.START, None), draft.add(Kind.END, None)
    uncaught = Catcher(Element("", "endEvent", triggers=("error", "cancel")), end)
    _process(draft, scope, Ports(start, end), ([uncaught],))
    draft.cancels |= dict.fromkeys(uncaught.throwers, draft.since(start))
    return draft.finished(conditions)


def _process(draft: OutlineDraft, scope: Scope, ports: Ports, around: Surroundings) -> None:
    """A process or a sub-process. An event sub-process is a boundary event of all the rest."""
    first, by_event = len(draft.nodes), [e for e in scope.elements if "by event" in e.traits]
    rest = replace(scope, elements=tuple(e for e in scope.elements if "by event" not in e.traits))
    ends: list[Outlet] = []
    catchers = [_event_sub_process(draft, each, ends, around) for each in by_event]
    terminators: list[int] = []
    if catchers:

        def body() -> Ports:
            inner = Ports(draft.add(Kind.EXCLUSIVE, None), draft.add(Kind.EXCLUSIVE, None))
            terminators.extend(_flow_of(draft, rest, inner, (catchers, *around)))
            return inner

        guarded = _with_catchers(draft, body, catchers, ends, None)
        draft.connect(ports.entry, guarded.entry)
        ends.append(Outlet(guarded.exit))
        for outlet in collected(draft, guarded.entry, ends, draft.since(first)):
            draft.connect(outlet, ports.exit)
    else:
        terminators += _flow_of(draft, rest, ports, around)
    for node in terminators:
        draft.connect(node, ports.exit)
        draft.cancels[node] = draft.since(first)


def _event_sub_process(
    draft: OutlineDraft, element: Element, ends: list[Outlet], around: Surroundings
) -> Catcher:
    first = len(draft.nodes)
    starts = (e for e in element.inner.elements if e.tag == "startEvent")
    ports = _once(draft, element, around)
    catcher = Catcher(next(starts, element), ports.entry)
    ends.append(_after_rounds(draft, catcher, Outlet(ports.exit)))
    draft.handlers[catcher.entry] = frozenset(draft.since(first))
    return catcher


def _flow_of(draft: OutlineDraft, scope: Scope, ports: Ports, around: Surroundings) -> list[int]:
    """The elements and flows of a scope, between its ports. Gives its terminate events."""
    first, flows = len(draft.nodes), [*scope.flows, *_links(scope)]
    leaving: dict[str, list[SequenceFlow]] = defaultdict(list)
    for flow in flows:
        leaving[flow.source].append(flow)
    entered = {flow.target for flow in flows}
    # Only where no start event is drawn does a step start by itself, and the same goes for ends.
    tags = {element.tag for element in scope.elements}
    is_bare = "startEvent" not in tags

    placed: dict[str, Ports] = {}
    nodes: dict[str, list[int]] = defaultdict(list)
    ends: dict[str, list[Outlet]] = defaultdict(list)  # by the element that they leave
    catchers: dict[str, list[Catcher]] = defaultdict(list)  # by host
    outlets: list[tuple[str, Outlet, str]] = []
    terminators = []
    for element in sorted(scope.elements, key=lambda e: e.tag != "boundaryEvent"):
        before, own = len(draft.nodes), leaving[element.id]
        if element.tag == "startEvent" and own and not element.activity:
            last = ports.entry
        elif _only_ends(element) and element.id in entered:
            continue
        else:
            placed[element.id] = _element(draft, element, catchers, ends[element.id], around)
            last = placed[element.id].exit
        if "terminate" in element.triggers:
            terminators.append(last)
            draft.escapes.add(last)
        elif (onward := _throw(draft, element, last, around)) is not None:
            outlets += [(element.id, o, to) for o, to in _split(draft, element, onward, own)]
            if not own and ("endEvent" not in tags or element.tag == "endEvent"):
                ends[element.id].append(Outlet(onward))
        nodes[element.id] += draft.since(before)
    for source, outlet, target in outlets:
        if target in placed:
            draft.connect(outlet, placed[target].entry)
        else:
            ends[source].append(outlet)

    starts = [e for e in scope.elements if e.id in placed and _starts(e, is_bare, entered)]
    fork = ports.entry
    if is_bare and sum("instantiates" not in e.traits for e in starts) > 1:
        draft.connect(ports.entry, fork := draft.add(Kind.PARALLEL, None))
    for element in starts:
        draft.connect(fork, placed[element.id].entry)

    network = nx.DiGraph((f.source, f.target) for f in flows if f.target in placed)
    network.add_edges_from((e.host, e.id) for e in scope.elements if e.tag == "boundaryEvent")
    beside = [c for each in catchers.values() for c in each if not c.interrupts]
    for catcher in sorted(beside, key=lambda c: len(nx.descendants(network, c.event.id))):
        _close_handler(draft, catcher, network, nodes, ends)
    all_ends = [end for each in ends.values() for end in each]
    for outlet in collected(draft, ports.entry, all_ends, [ports.entry, *draft.since(first)]):
        draft.connect(outlet, ports.exit)
    return terminators


def _links(scope: Scope) -> Iterator[SequenceFlow]:
    """A flow from each link that throws to the one that catches."""
    links = [element for element in scope.elements if "link" in element.triggers]
    for thrower in (link for link in links if link.tag == "intermediateThrowEvent"):
        catching = [link for link in links if link.tag == "intermediateCatchEvent"]
        same = [link for link in catching if link.code and link.code == thrower.code]
        same = same or [link for link in catching if _alike(link.name, thrower.name)]
        if len(same) == 1:
            yield SequenceFlow("", thrower.id, same[0].id)


def _alike(name: str, other: str) -> bool:
    return tidy(name).casefold() == tidy(other).casefold()


def _only_ends(element: Element) -> bool:
    effects = {"terminate", *_THROWN}.intersection(element.triggers)
    return element.tag == "endEvent" and not element.activity and not effects


def _starts(element: Element, is_bare: bool, entered: set[str]) -> bool:
    if element.id in entered or element.tag == "boundaryEvent" or "link" in element.triggers:
        return False
    return is_bare or element.tag == "startEvent" or "instantiates" in element.traits


def _element(
    draft: OutlineDraft,
    element: Element,
    catchers: dict[str, list[Catcher]],
    ends: list[Outlet],
    around: Surroundings,
) -> Ports:
    if not element.is_activity:
        ports = _once(draft, element, around)
        if element.tag == "boundaryEvent":
            catchers[element.host].append(Catcher(element, ports.entry))
        return ports
    own = catchers[element.id]
    if element.inner.elements:
        return _with_catchers(
            draft,
            lambda: _repeated(draft, element, _once(draft, element, (own, *around))),
            own,
            ends,
            element,
        )
    # A task that is interrupted leaves no event, so its boundary events are a choice before it.
    ports = _once(draft, element, around)
    if interrupting := [catcher for catcher in own if catcher.interrupts]:
        draft.connect(choice := draft.add(Kind.EXCLUSIVE, element), ports.entry)
        ports = ports._replace(entry=choice)
        for catcher in interrupting:
            draft.connect(choice, catcher.entry)
            draft.waits.add(catcher.entry)
    return _with_sides(draft, _repeated(draft, element, ports), own, ends, element)


def _once(draft: OutlineDraft, element: Element, around: Surroundings) -> Ports:
    if element.inner.elements:
        ports = Ports(draft.add(Kind.EVENT, element), draft.add(Kind.EVENT, element))
        draft.drawn.add(ports.entry)
        _process(draft, element.inner, ports, around)
        return ports
    if element.is_gateway:
        node = draft.add(_GATEWAYS.get(element.tag, Kind.EXCLUSIVE), element)
    else:
        node = draft.add(Kind.TASK if element.activity else Kind.EVENT, element, element.activity)
    draft.drawn.add(node)
    if element.is_activity or ("Catch" in element.tag and "link" not in element.triggers):
        draft.waits.add(node)
    return Ports(node, node)


def _repeated(draft: OutlineDraft, element: Element, once: Ports) -> Ports:
    """A marker asks for at least one round, unless a loop tests its condition first."""
    if not element.repeats:
        return once
    merge, choice = draft.add(Kind.EXCLUSIVE, element), draft.add(Kind.EXCLUSIVE, element)
    draft.connect(merge, once.entry)
    draft.chain(once.exit, choice, merge)
    if "optional" in element.traits:
        skip, onward = draft.add(Kind.EXCLUSIVE, element), draft.add(Kind.EXCLUSIVE, element)
        draft.chain(skip, merge)
        draft.chain(skip, onward)
        draft.chain(choice, onward)
        return Ports(skip, onward)
    return Ports(merge, choice)


def _with_catchers(
    draft: OutlineDraft,
    body: Callable[[], Ports],
    catchers: Sequence[Catcher],
    ends: list[Outlet],
    host: Element | None,
) -> Ports:
    """An event that comes from outside waits beside the body. The first to finish ends both."""
    first, ports = len(draft.nodes), body()
    cancelling = [node for c in catchers if c.interrupts for node in c.throwers]
    if waiting := [c for c in catchers if c.interrupts and not c.throwers]:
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
    return _with_sides(draft, ports, catchers, ends, host)


def _with_sides(
    draft: OutlineDraft,
    ports: Ports,
    catchers: Sequence[Catcher],
    ends: list[Outlet],
    host: Element | None,
) -> Ports:
    """An event that does not interrupt is an optional branch, which begins when its host does."""
    if not (beside := [c for c in catchers if not c.interrupts and not c.throwers]):
        return ports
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


def _close_handler(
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
            ends[id_].append(_after_rounds(draft, catcher, end))
        nodes[id_] += draft.since(first)
        draft.handlers[catcher.entry] = frozenset([*own, *draft.since(first)])


def _after_rounds(draft: OutlineDraft, catcher: Catcher, end: Outlet) -> Outlet:
    """A message or a cycle can come again while the host runs. A deadline passes once."""
    event = catcher.event
    is_deadline = event.triggers == ("timer",) and "cycle" not in event.traits
    if catcher.interrupts or catcher.throwers or is_deadline:
        return end
    draft.connect(end, again := draft.add(Kind.EXCLUSIVE, event))
    draft.connect(again, catcher.entry)
    return Outlet(again)


def _throw(draft: OutlineDraft, element: Element, node: int, around: Surroundings) -> int | None:
    """Lead what an event throws to those that catch it. Gives the node that goes on, if any."""
    if element.tag not in ("endEvent", "intermediateThrowEvent"):
        return node
    caught = next(filter(None, (_catching(element, catchers) for catchers in around)), [])
    if not caught:
        return node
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


def _catching(thrower: Element, catchers: Sequence[Catcher]) -> list[Catcher]:
    """By code where both have one. In a sketch, which has none, by name if that tells."""
    thrown = _THROWN.intersection(thrower.triggers)
    fitting = [c for c in catchers if thrown.intersection(c.event.triggers)]
    if thrower.code:
        same = [c for c in fitting if c.event.code == thrower.code]
        return same or [c for c in fitting if not c.event.code]
    return [c for c in fitting if _alike(c.event.name, thrower.name)] or fitting


def _split(
    draft: OutlineDraft, element: Element, node: int, flows: Sequence[SequenceFlow]
) -> list[tuple[Outlet, str]]:
    """The flows out of an element, each with its target. Without a gateway they are parallel."""
    has_default = any(flow.id == element.default_flow != "" for flow in flows)
    has_conditions = not element.is_gateway and any(flow.has_condition for flow in flows)

    def role(flow: SequenceFlow) -> Role:
        if has_default and flow.id == element.default_flow:
            return "default"
        return "always" if has_conditions and not flow.has_condition else "chosen"

    if len(flows) > 1 and not element.is_gateway:
        kind = Kind.INCLUSIVE if has_conditions or has_default else Kind.PARALLEL
        draft.connect(node, split := draft.add(kind, element))
        node = split
    return [(Outlet(node, flow.id, role(flow)), flow.target) for flow in flows]
