"""A diagram as BPMN 2.0 XML."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from pm4py_bonita.drawing.geometry import Box
from pm4py_bonita.drawing.layout import Diagram
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.text import storable
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.petri_net import PROCESS_ID, node_ids
from pm4py_bonita.writers.xml_files import child, document_bytes, name_for_xml

_DEFINITIONS = {
    "xmlns:bpmn": "http://www.omg.org/spec/BPMN/20100524/MODEL",
    "xmlns:bpmndi": "http://www.omg.org/spec/BPMN/20100524/DI",
    "xmlns:dc": "http://www.omg.org/spec/DD/20100524/DC",
    "xmlns:di": "http://www.omg.org/spec/DD/20100524/DI",
    "id": "definitions",
    "targetNamespace": "urn:pm4py-bonita",
    "exporter": "pm4py-bonita",
}
_TAGS = {
    Kind.START: "bpmn:startEvent",
    Kind.END: "bpmn:endEvent",
    Kind.TASK: "bpmn:task",
    Kind.EXCLUSIVE: "bpmn:exclusiveGateway",
    Kind.PARALLEL: "bpmn:parallelGateway",
}
_DIRECTIONS = {  # by whether a gateway joins and whether it splits
    (False, False): "Unspecified",
    (False, True): "Diverging",
    (True, False): "Converging",
    (True, True): "Mixed",
}


def bpmn_of(diagram: Diagram, overlay: Overlay) -> bytes:
    """The file. A flow out of a choice is named by its figures, and the legend documents it all.

    A flow with a condition is named by that, and its figures follow in brackets.
    """
    marks = {flow: overlay.flows[flow] for flow in diagram.captions if flow in overlay.flows}
    names = {f: " ".join((m.figure, *m.notes)).replace(",", "") for f, m in marks.items()}
    for flow, condition in diagram.graph.conditions:
        names[flow] = storable(condition) + (f" ({names[flow]})" if flow in names else "")
    root = Element("bpmn:definitions", _DEFINITIONS)
    process = child(root, "bpmn:process", id=PROCESS_ID, isExecutable="false")
    if overlay.legend:
        child(process, "bpmn:documentation", storable(overlay.legend))
    _add_process(process, diagram.graph, names)
    sheet = child(root, "bpmndi:BPMNDiagram", id="diagram")
    _add_plane(child(sheet, "bpmndi:BPMNPlane", id="plane", bpmnElement=PROCESS_ID), diagram, names)
    return document_bytes(root)


def _add_process(process: Element, graph: FlowGraph, names: dict[int, str]) -> None:
    ids = node_ids(graph)
    elements = []
    for index, node in enumerate(graph.nodes):
        element = child(process, _TAGS[node.kind], id=ids[index])
        if node.kind is Kind.TASK:
            element.set("name", name_for_xml(node.label))
        elif node.is_gateway:
            joins, splits = len(graph.predecessors[index]) > 1, len(graph.successors[index]) > 1
            element.set("gatewayDirection", _DIRECTIONS[joins, splits])
        elements.append(element)
    for tag, end in (("bpmn:incoming", 1), ("bpmn:outgoing", 0)):  # the schema wants this order
        for flow, ends in enumerate(graph.flows):
            child(elements[ends[end]], tag, f"flow_{flow}")
    for flow, (source, target) in enumerate(graph.flows):
        name = {"name": names[flow]} if flow in names else {}
        references = {"sourceRef": ids[source], "targetRef": ids[target]}
        child(process, "bpmn:sequenceFlow", id=f"flow_{flow}", **name, **references)


def _add_plane(plane: Element, diagram: Diagram, names: dict[int, str]) -> None:
    graph = diagram.graph
    for id_, node, box in zip(node_ids(graph), graph.nodes, diagram.shapes, strict=True):
        shape = child(plane, "bpmndi:BPMNShape", id=f"{id_}_di", bpmnElement=id_)
        if node.kind is Kind.EXCLUSIVE:
            shape.set("isMarkerVisible", "true")
        _add_bounds(shape, box)
    for flow, route in enumerate(diagram.routes):
        edge = child(plane, "bpmndi:BPMNEdge", id=f"flow_{flow}_di", bpmnElement=f"flow_{flow}")
        for x, y in route:
            child(edge, "di:waypoint", x=x, y=y)
        if flow in names:
            label = child(edge, "bpmndi:BPMNLabel")
            _add_bounds(label, diagram.captions[flow].box_for(names[flow]))


def _add_bounds(parent: Element, box: Box) -> None:
    child(parent, "dc:Bounds", x=box.left, y=box.top, width=box.width, height=box.height)
