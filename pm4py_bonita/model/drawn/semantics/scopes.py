"""Translate the elements of a BPMN process, and of its sub-processes, into an `Outline`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from pm4py_bonita.model.drawn.elements import Element, Scope, SequenceFlow, link_flows
from pm4py_bonita.model.drawn.semantics.catching import (
    THROWN,
    Catcher,
    Ports,
    Surroundings,
    close_handler,
    throw,
    with_catchers,
    with_non_interrupting,
    with_repeats,
)
from pm4py_bonita.model.drawn.semantics.outline import (
    Outlet,
    Outline,
    OutlineDraft,
    Role,
    collected,
)
from pm4py_bonita.model.graph import Kind

_GATEWAYS = {"parallelGateway": Kind.PARALLEL, "inclusiveGateway": Kind.INCLUSIVE}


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

        guarded = with_catchers(draft, body, catchers, ends, None)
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
    catcher = _catcher(draft, next(starts, element), ports.entry)
    ends.append(with_repeats(draft, catcher, Outlet(ports.exit)))
    draft.handlers[catcher.entry] = frozenset(draft.since(first))
    return catcher


def _catcher(draft: OutlineDraft, event: Element, entry: int) -> Catcher:
    own = (node for node in draft.since(entry) if draft.elements[node] is event)
    return Catcher(event, entry, next(own) if event.activity else None)


def _flow_of(draft: OutlineDraft, scope: Scope, ports: Ports, around: Surroundings) -> list[int]:
    """The elements and flows of a scope, between its ports. Gives its terminate events."""
    first, flows = len(draft.nodes), [*scope.flows, *link_flows(scope)]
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
        elif (onward := throw(draft, element, last, around)) is not None:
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
        close_handler(draft, catcher, network, nodes, ends)
    all_ends = [end for each in ends.values() for end in each]
    for outlet in collected(draft, ports.entry, all_ends, [ports.entry, *draft.since(first)]):
        draft.connect(outlet, ports.exit)
    return terminators


def _only_ends(element: Element) -> bool:
    effects = {"terminate", *THROWN}.intersection(element.triggers)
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
            catchers[element.host].append(_catcher(draft, element, ports.entry))
        return ports
    own = catchers[element.id]
    if element.inner.elements:
        return with_catchers(
            draft,
            lambda: _repeated(draft, element, _once(draft, element, (own, *around))),
            own,
            ends,
            element,
        )
    # A task that is interrupted leaves no event, so its boundary events are a choice before it.
    first, ports = len(draft.nodes), _once(draft, element, around)
    if interrupting := [catcher for catcher in own if catcher.interrupts]:
        draft.connect(choice := draft.add(Kind.EXCLUSIVE, element), ports.entry)
        ports = ports._replace(entry=choice)
        for catcher in interrupting:
            draft.connect(choice, catcher.entry)
            draft.waits.add(catcher.entry)
    ports = _repeated(draft, element, ports)
    running = [*draft.since(first), *(catcher.entry for catcher in interrupting)]
    return with_non_interrupting(draft, ports, running, own, ends, element)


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


def _split(
    draft: OutlineDraft, element: Element, node: int, flows: Sequence[SequenceFlow]
) -> list[tuple[Outlet, str]]:
    """The flows out of an element, each with its target. Without a gateway they are parallel."""
    has_default = any(flow.id == element.default_flow != "" for flow in flows)
    has_conditions = any(flow.has_condition for flow in flows)
    # Most sketches give an inclusive gateway no conditions at all, and mean each flow as an option.
    takes_plain = not element.is_gateway or (element.tag == "inclusiveGateway" and has_conditions)

    def role(flow: SequenceFlow) -> Role:
        if has_default and flow.id == element.default_flow:
            return "default"
        return "always" if takes_plain and not flow.has_condition else "chosen"

    if len(flows) > 1 and not element.is_gateway:
        kind = Kind.INCLUSIVE if has_conditions or has_default else Kind.PARALLEL
        draft.connect(node, split := draft.add(kind, element))
        node = split
    return [(Outlet(node, flow.id, role(flow)), flow.target) for flow in flows]
