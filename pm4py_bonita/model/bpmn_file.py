"""Read a BPMN file. pm4py's reader drops line breaks in names, and fails on unknown elements."""

from __future__ import annotations

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.convert import from_bpmn, to_bpmn, unsupported
from pm4py_bonita.model.graph import Draft, Kind

_KINDS = {
    "startevent": Kind.START,
    "endevent": Kind.END,
    "exclusivegateway": Kind.EXCLUSIVE,
    "parallelgateway": Kind.PARALLEL,
    "callactivity": Kind.TASK,
}


def read_model(path: Path) -> BPMN:
    root = _definitions(path)
    flows = [element for element in root.iter() if _tag(element) == "sequenceFlow"]
    ends = [(flow.get("sourceRef", ""), flow.get("targetRef", "")) for flow in flows]
    linked = {id_ for pair in ends for id_ in pair}
    draft, index = Draft(), {}
    for element in root.iter():
        id_, name = element.get("id"), element.get("name", "")
        if (kind := _kind(element)) is not None:
            index[id_] = draft.add(kind, name if kind is Kind.TASK else "")
        elif id_ in linked:
            raise unsupported(_tag(element), name or id_)
    if lost := linked - index.keys():
        raise ModelError(f"A flow in {str(path)!r} leads to or from nothing ({min(lost)!r}).")
    draft.flows.extend((index[source], index[target]) for source, target in ends)
    model = to_bpmn(draft.finished())
    from_bpmn(model)  # refuses a model without a start or an end, before the log is read
    return model


def _definitions(path: Path) -> Element:
    try:
        root = ElementTree.fromstring(path.read_bytes())  # never fetches external entities
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ModelError(
            f"{str(path)!r} is not a BPMN file, or is damaged ({error}). "
            "The log comes first and the model second."
        ) from error
    if _tag(root) != "definitions":
        raise ModelError(
            f"{str(path)!r} is not a BPMN file: its XML begins with <{_tag(root)}>. "
            "Give the model as .bpmn, after the log."
        )
    return root


def _kind(element: Element) -> Kind | None:
    tag = _tag(element).lower()
    is_task = tag.endswith("task") and not tag.startswith("global") and "id" in element.attrib
    return Kind.TASK if is_task else _KINDS.get(tag)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
