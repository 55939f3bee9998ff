"""A model as a Petri net in PNML, in the dialect that ProM and pm4py read."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

from pm4py_bonita.model.convert import node_ids
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.writers.xml_files import child, document_bytes, name_for_xml

_NET_TYPE = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel"


@dataclass
class _Net:
    places: dict[str, None] = field(default_factory=dict)  # a set that keeps its order
    transitions: dict[str, str | None] = field(default_factory=dict)  # None is silent
    arcs: list[tuple[str, str]] = field(default_factory=list)

    def place(self, id_: str) -> str:
        self.places[id_] = None
        return id_

    def transition(self, id_: str, label: str | None = None) -> str:
        self.transitions[id_] = label
        return id_

    def chain(self, *ids: str) -> None:
        self.arcs.extend(pairwise(ids))


def pnml_of(graph: FlowGraph) -> bytes:
    """The file, with one token on the start at first and one on the end at last."""
    net, ids = _net_of(graph), node_ids(graph)
    root = Element("pnml")
    body = child(root, "net", id="net", type=_NET_TYPE)
    page = child(body, "page", id="page")
    for id_ in net.places:
        place = _named(page, "place", id_, id_)
        if id_ == ids[graph.start]:
            child(child(place, "initialMarking"), "text", "1")
    for id_, label in net.transitions.items():
        transition = _named(page, "transition", id_, id_ if label is None else name_for_xml(label))
        if label is None:
            child(transition, "toolspecific", tool="ProM", version="6.4", activity="$invisible$")
    for index, (source, target) in enumerate(net.arcs):
        child(page, "arc", id=f"arc_{index}", source=source, target=target)
    marking = child(child(body, "finalmarkings"), "marking")
    child(child(marking, "place", idref=ids[graph.end]), "text", "1")
    return document_bytes(root)


def _named(page: Element, tag: str, id_: str, name: str) -> Element:
    element = child(page, tag, id=id_)
    child(child(element, "name"), "text", name)
    return element


def _net_of(graph: FlowGraph) -> _Net:
    """Tasks and parallel gateways become transitions, and every other node a place."""
    net, ids = _Net(), node_ids(graph)
    entries, exits = list(ids), list(ids)
    for index, (node, id_) in enumerate(zip(graph.nodes, ids, strict=True)):
        if node.kind is Kind.PARALLEL:
            net.transition(id_)
        elif node.kind is not Kind.TASK:
            net.place(id_)
        else:
            net.transition(id_, node.label)
            if len(graph.predecessors[index]) != 1:
                entries[index] = net.place(f"{id_}_in")
                net.chain(entries[index], id_)
            if len(graph.successors[index]) != 1:
                exits[index] = net.place(f"{id_}_out")
                net.chain(id_, exits[index])
    for flow, (source, target) in enumerate(graph.flows):
        first, last, id_ = exits[source], entries[target], f"flow_{flow}"
        if first in net.places and last in net.places:
            net.chain(first, net.transition(id_), last)
        elif first in net.transitions and last in net.transitions:
            net.chain(first, net.place(id_), last)
        elif first in net.places and _chooses_a_join(graph, source, target):
            net.chain(first, net.transition(id_), net.place(f"{id_}_taken"), last)
        else:
            net.chain(first, last)
    return net


def _chooses_a_join(graph: FlowGraph, source: int, target: int) -> bool:
    """Such a choice needs a step of its own, or it would wait for the join's other branches."""
    return len(graph.successors[source]) > 1 and len(graph.predecessors[target]) > 1
