"""Diagrams as BPMN 2.0 XML."""

from __future__ import annotations

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from pm4py_bonita.drawing.geometry import Box
from pm4py_bonita.drawing.layout import Diagram
from pm4py_bonita.drawing.notation import Link, Shape
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.symbols import POOL_BAND
from pm4py_bonita.drawing.text import storable
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.petri_net import PROCESS_ID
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
    Kind.EVENT: "bpmn:boundaryEvent",
}
_DIRECTIONS = {  # by whether a gateway joins and whether it splits
    (False, False): "Unspecified",
    (False, True): "Diverging",
    (True, False): "Converging",
    (True, True): "Mixed",
}


def bpmn_of(
    top: Diagram, stages: Mapping[int, Diagram], overlay: Overlay, title: str, about: str
) -> bytes:
    """The file, with a diagram for each stage, by its key. A branch has its figures in its name."""
    root = Element("bpmn:definitions", _DEFINITIONS)
    named = {"name": storable(title)} if title else {}
    for event in (link.boundary for link in top.level.links if link.boundary):
        child(root, "bpmn:error", id=event.error, name=storable(event.name), errorCode=event.error)
    if top.lanes:
        pools = child(root, "bpmn:collaboration", id="collaboration")
        pool = {"id": "pool", "name": storable(title) or "Process", "processRef": PROCESS_ID}
        child(pools, "bpmn:participant", None, **pool)
    process = child(root, "bpmn:process", None, id=PROCESS_ID, **named, isExecutable="false")
    if about:
        child(process, "bpmn:documentation", storable(about))
    _add_content(process, top, stages, overlay)
    plane = _add_plane(root, "", "collaboration" if top.lanes else PROCESS_ID)
    if top.lanes:
        (_, first), (_, last) = top.lanes[0], top.lanes[-1]
        pool_box = Box(first.left - POOL_BAND, first.top, last.right, last.bottom)
        _add_shape(plane, "pool", pool_box, isHorizontal="true")
    _add_drawing(plane, PROCESS_ID, top, overlay)
    for stage in top.level.stages:
        _add_drawing(
            _add_plane(root, f"_{stage.id}", stage.id), stage.id, stages[stage.key], overlay
        )
    return document_bytes(root)


def _add_content(
    parent: Element, diagram: Diagram, stages: Mapping[int, Diagram], overlay: Overlay
) -> None:
    level, ids = diagram.level, {shape.key: shape.id for shape in diagram.level.shapes}
    if diagram.lanes:
        lanes = child(parent, "bpmn:laneSet", id=f"lanes_{parent.get('id')}")
        for number, (name, _) in enumerate(diagram.lanes):
            lane = child(
                lanes, "bpmn:lane", id=f"lane_{number}_{parent.get('id')}", name=storable(name)
            )
            for shape in (shape for shape in level.shapes if shape.lane == name):
                for own in filter(
                    None, (shape, *(link.boundary for link in level.leaving(shape.key)))
                ):
                    child(lane, "bpmn:flowNodeRef", own.id)
    for shape in level.shapes:
        leaving = [link for link in level.leaving(shape.key) if not link.boundary]
        element = _add_node(parent, shape, level.entering(shape.key), leaving)
        if shape.inner:
            _add_content(element, stages[shape.key], stages, overlay)
    for link in level.links:
        if link.boundary:
            _add_node(parent, link.boundary, [], [link]).set("attachedToRef", ids[link.source])
    for flow, link in enumerate(level.links):
        source = link.boundary.id if link.boundary else ids[link.source]
        ends = {"sourceRef": source, "targetRef": ids[link.target]}
        name = _name_of(diagram, flow, overlay)
        child(
            parent,
            "bpmn:sequenceFlow",
            None,
            id=link.id,
            **({"name": name} if name else {}),
            **ends,
        )


def _add_node(parent: Element, shape: Shape, entering: list[Link], leaving: list[Link]) -> Element:
    element = child(parent, "bpmn:subProcess" if shape.inner else _TAGS[shape.kind], id=shape.id)
    if shape.kind is Kind.TASK and not shape.inner:
        element.set("name", name_for_xml(shape.name))
    elif shape.name:
        element.set("name", storable(shape.name))
    if shape.kind in (Kind.EXCLUSIVE, Kind.PARALLEL):
        element.set("gatewayDirection", _DIRECTIONS[len(entering) > 1, len(leaving) > 1])
    # The schema wants the children in this order.
    if shape.documentation:
        child(element, "bpmn:documentation", storable(shape.documentation))
    for tag, links in (("bpmn:incoming", entering), ("bpmn:outgoing", leaving)):
        for link in links:
            child(element, tag, link.id)
    if shape.way_back is not None:
        child(
            element,
            "bpmn:standardLoopCharacteristics",
            testBefore=str(shape.may_be_skipped).lower(),
        )
    if shape.error:
        child(element, "bpmn:errorEventDefinition", id=f"{shape.id}_error", errorRef=shape.error)
    return element


def _name_of(diagram: Diagram, flow: int, overlay: Overlay) -> str:
    link = diagram.level.links[flow]
    source = diagram.graph.nodes[diagram.graph.flows[flow][0]]  # a stage's exits carry no names
    mark = (
        overlay.flows.get(link.key)
        if flow in diagram.graph.branches and source.is_gateway
        else None
    )
    figures = " ".join((mark.figure, *mark.notes)).replace(",", "") if mark else ""
    return storable(
        f"{link.words} ({figures})" if link.words and figures else link.words or figures
    )


def _add_plane(root: Element, suffix: str, of: str) -> Element:
    sheet = child(root, "bpmndi:BPMNDiagram", id=f"diagram{suffix}")
    return child(sheet, "bpmndi:BPMNPlane", id=f"plane{suffix}", bpmnElement=of)


def _add_drawing(plane: Element, owner: str, diagram: Diagram, overlay: Overlay) -> None:
    level = diagram.level
    for number, (_, box) in enumerate(diagram.lanes):
        _add_shape(plane, f"lane_{number}_{owner}", box, isHorizontal="true")
    events = ((level.links[flow].boundary, box) for flow, box in diagram.boundaries.items())
    for shape, box in (*zip(level.shapes, diagram.shapes, strict=True), *events):
        assert shape is not None
        drawn = _add_shape(plane, shape.id, box)
        if shape.kind is Kind.EXCLUSIVE:
            drawn.set("isMarkerVisible", "true")
        if shape.inner:
            drawn.set("isExpanded", "false")
        if shape.key in diagram.labels:
            _add_bounds(child(drawn, "bpmndi:BPMNLabel"), diagram.labels[shape.key])
    for flow, (link, route) in enumerate(zip(level.links, diagram.routes, strict=True)):
        edge = child(plane, "bpmndi:BPMNEdge", id=f"{link.id}_di", bpmnElement=link.id)
        for x, y in route:
            child(edge, "di:waypoint", x=x, y=y)
        if name := _name_of(diagram, flow, overlay):
            _add_bounds(child(edge, "bpmndi:BPMNLabel"), diagram.captions[flow].box_for(name))


def _add_shape(plane: Element, id_: str, box: Box, **more: str) -> Element:
    shape = child(plane, "bpmndi:BPMNShape", None, id=f"{id_}_di", bpmnElement=id_, **more)
    _add_bounds(shape, box)
    return shape


def _add_bounds(parent: Element, box: Box) -> None:
    child(parent, "dc:Bounds", x=box.left, y=box.top, width=box.width, height=box.height)
