"""A model as a Petri net in PNML (ISO/IEC 15909-2).

The standard has no words for silent steps or final markings, so these are as ProM and pm4py
write them.
"""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Guard
from pm4py_bonita.model.guards.nets import guarded_net
from pm4py_bonita.model.petri_net import net_of, reduced
from pm4py_bonita.model.silent_steps import copied_tasks
from pm4py_bonita.writers.xml_files import child, document_bytes, name_for_xml

_NAMESPACE = "http://www.pnml.org/version-2009/grammar/pnml"
_NET_TYPE = "http://www.pnml.org/version-2009/grammar/ptnet"  # the core model has no markings


def pnml_of(graph: FlowGraph, guards: Sequence[Guard] = (), title: str = "") -> bytes:
    """The file, with one token on the start at first and one on the end at last."""
    net = net_of(graph)
    if guards:
        net = guarded_net(graph, guards)
    elif copied_tasks(graph):  # token replay would lose its way among needless silent steps
        net = reduced(net)
    root = Element("pnml", xmlns=_NAMESPACE)
    body = child(root, "net", id="net", type=_NET_TYPE)
    if title:
        child(child(body, "name"), "text", name_for_xml(title))
    page = child(body, "page", id="page")
    for id_ in net.places:
        place = _named(page, "place", id_, id_)
        if id_ == net.source:
            child(child(place, "initialMarking"), "text", "1")
    arcs = []
    for each in net.transitions:
        name = each.name if each.label is None else name_for_xml(each.label)
        transition = _named(page, "transition", each.name, name)
        if each.label is None:
            child(transition, "toolspecific", tool="ProM", version="6.4", activity="$invisible$")
        arcs += [(place, each.name) for place in each.takes]
        arcs += [(each.name, place) for place in each.puts]
    for index, (source, target) in enumerate(arcs):
        child(page, "arc", id=f"arc_{index}", source=source, target=target)
    marking = child(child(body, "finalmarkings"), "marking")
    child(child(marking, "place", idref=net.sink), "text", "1")
    return document_bytes(root)


def _named(page: Element, tag: str, id_: str, name: str) -> Element:
    element = child(page, tag, id=id_)
    child(child(element, "name"), "text", name)
    return element
