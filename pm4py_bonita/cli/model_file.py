"""Read a BPMN file through pm4py, without its silent losses."""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree

from pm4py.objects.bpmn.importer.variants.lxml import import_from_string
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.errors import ModelError


def read_model(path: Path) -> BPMN:
    try:
        root = ElementTree.fromstring(path.read_bytes())  # never fetches external entities
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ModelError(
            f"{str(path)!r} is not a BPMN file, or is damaged ({error}). "
            "The log comes first and the model second."
        ) from error
    if _name(root) != "definitions":
        raise ModelError(
            f"{str(path)!r} is not a BPMN file: its XML begins with <{_name(root)}>. "
            "Give the model as .bpmn, after the log."
        )
    elements = {element.get("id"): element for element in root.iter()}
    flows = [element for element in root.iter() if _name(element) == "sequenceFlow"]
    ends = [flow.get(end) for flow in flows for end in ("sourceRef", "targetRef")]
    if lost := [id_ for id_ in ends if id_ is None or id_ not in elements]:
        raise ModelError(f"A flow in {str(path)!r} leads to or from nothing ({lost[0]!r}).")

    model = import_from_string(ElementTree.tostring(root, encoding="unicode"))
    nodes = {node.get_id(): node for node in model.get_nodes()}
    if skipped := [id_ for id_ in ends if id_ not in nodes]:
        raise ModelError(
            f"The model holds an element of type {_name(elements[skipped[0]])} ({skipped[0]!r}), "
            "which pm4py cannot read. Redraw it with tasks and exclusive or parallel gateways."
        )
    for id_, node in nodes.items():  # pm4py drops the line breaks in a name
        if isinstance(node, BPMN.Task) and id_ in elements:
            node.name = elements[id_].get("name", "")
    return model


def _name(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]
