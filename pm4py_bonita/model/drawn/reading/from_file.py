"""Read a BPMN file. pm4py's reader drops markers, boundary events' kinds and breaks in names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isfinite
from pathlib import Path

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.drawn.elements import (
    SUB_PROCESSES,
    Bounds,
    Document,
    Element,
    Figure,
    Pool,
    Scope,
    SequenceFlow,
    Sheet,
)
from pm4py_bonita.model.xml_tree import Xml, root_of, tag_of

_TRUE, _FALSE = ("true", "1"), ("false", "0")
_CODES = {"error": "errorCode", "escalation": "escalationCode", "signal": "name"}
_FARTHEST = 1e6  # from the origin; a figure beyond it is a fault of the file


@dataclass(frozen=True)
class _Index:
    by_id: Mapping[str, Xml]
    flows_at: Mapping[str, list[tuple[int, SequenceFlow]]]  # each with its place in the file


def read_document(path: Path) -> Document:
    root = root_of(path, "BPMN", "definitions")
    index = _index_of(root)
    pools = []
    for process in root.findall("{*}process"):
        id_ = process.get("id", "")
        shown = [p for p in root.findall("*/{*}participant") if _ref(p, "processRef") == id_]
        name = next(filter(None, (xml.get("name") for xml in (*shown, process))), "")
        ids = (id_, *(participant.get("id", "") for participant in shown))
        pools.append(Pool(ids, name, _scope(process, index)))
    if not (filled := tuple(pool for pool in pools if pool.scope.elements)):
        raise ModelError(f"{str(path)!r} holds no task, event or gateway. Draw the process.")
    sheets = (_sheet(plane, index) for plane in root.findall("{*}BPMNDiagram/{*}BPMNPlane"))
    return Document(filled, tuple(sheets), {pool.ids[0]: pool.scope for pool in filled})


def _index_of(root: Xml) -> _Index:
    by_id: dict[str, Xml] = {}
    flows_at = defaultdict(list)
    for place, xml in enumerate(root.iter()):
        if xml.get("id"):
            by_id.setdefault(_ref(xml, "id"), xml)
        if tag_of(xml) == "sequenceFlow":
            ends = _ref(xml, "sourceRef"), _ref(xml, "targetRef")
            condition = xml.find("{*}conditionExpression") is not None
            flow = SequenceFlow(_ref(xml, "id"), *ends, xml.get("name", ""), condition)
            for end in filter(None, ends):
                flows_at[end].append((place, flow))
    return _Index(by_id, flows_at)


def _scope(parent: Xml, index: _Index) -> Scope:
    """A flow belongs where its ends are, which is not always where a tool lists it."""
    children = (_element(xml, index) for xml in parent)
    elements = tuple(e for e in children if e.is_activity or e.is_event or e.is_gateway)
    flows = {place: flow for e in elements for place, flow in index.flows_at.get(e.id, ())}
    return Scope(elements, tuple(flows[place] for place in sorted(flows)))


def _element(xml: Xml, index: _Index, *, with_content: bool = True) -> Element:
    by_id = index.by_id
    definitions = [child for child in xml if tag_of(child).endswith("EventDefinition")]
    references = ((ref.text or "").strip() for ref in xml.findall("{*}eventDefinitionRef"))
    definitions += [by_id[id_] for ref in references if (id_ := _local(ref)) in by_id]
    repeats = ""
    if xml.find("{*}standardLoopCharacteristics") is not None:
        repeats = "loop"
    elif (marker := xml.find("{*}multiInstanceLoopCharacteristics")) is not None:
        repeats = "sequential" if marker.get("isSequential") in _TRUE else "parallel"
    tag = tag_of(xml)
    linked = (end for each in definitions for end in each if tag_of(end) in ("source", "target"))
    no_code = ["no code" for each in definitions if _lacks_code(each, by_id)]
    return Element(
        id=_ref(xml, "id"),
        tag=tag,
        name=xml.get("name") or "".join(t for c in xml.findall("{*}text") for t in c.itertext()),
        triggers=tuple(tag_of(each).removesuffix("EventDefinition") for each in definitions),
        code=next(filter(None, (_code(each, by_id) for each in definitions)), ""),
        definitions=tuple(_ref(each, "id") for each in definitions),
        linked=frozenset(_local((end.text or "").strip()) for end in linked) - {""},
        host=_ref(xml, "attachedToRef"),
        default_flow=_ref(xml, "default"),
        repeats=repeats,
        traits=frozenset([*_traits(xml), *no_code]),
        calls=_ref(xml, "calledElement"),
        inner=_scope(xml, index) if with_content and tag in SUB_PROCESSES else Scope(),
    )


def _code(definition: Xml, by_id: Mapping[str, Xml]) -> str:
    if tag_of(definition) == "linkEventDefinition":
        return definition.get("name", "")
    kind = tag_of(definition).removesuffix("EventDefinition")
    if kind not in _CODES:
        return ""
    id_ = _ref(definition, f"{kind}Ref")
    return (by_id[id_].get(_CODES[kind]) if id_ in by_id else "") or id_


def _lacks_code(definition: Xml, by_id: Mapping[str, Xml]) -> bool:
    """Whether it names no error or escalation, or one with no code. Such an event catches any."""
    kind = tag_of(definition).removesuffix("EventDefinition")
    if kind not in ("error", "escalation"):
        return False
    id_ = _ref(definition, f"{kind}Ref")
    return not by_id[id_].get(_CODES[kind]) if id_ in by_id else not id_


def _traits(xml: Xml) -> Iterator[str]:
    loops = xml.findall("{*}standardLoopCharacteristics")
    found = {
        "optional": any(loop.get("testBefore") in _TRUE for loop in loops),
        "counted": any(loop.get("loopMaximum", "0").strip("0 ") for loop in loops)
        or xml.findtext("*/{*}loopCardinality", "").strip().isdecimal(),
        "beside": xml.get("cancelActivity", xml.get("isInterrupting")) in _FALSE,
        "cycle": xml.find("*/{*}timeCycle") is not None,
        "by event": xml.get("triggeredByEvent") in _TRUE,
        "instantiates": xml.get("instantiate") in _TRUE,
        "compensates": xml.get("isForCompensation") in _TRUE,
        "quantities": any(
            xml.get(f"{end}Quantity", "1") not in ("", "0", "1") for end in ("start", "completion")
        ),
        "parallel": xml.get("eventGatewayType") == "Parallel",
    }
    return (trait for trait, holds in found.items() if holds)


def _sheet(plane: Xml, index: _Index) -> Sheet:
    figures = []
    for xml in plane:
        shown = index.by_id.get(_ref(xml, "bpmnElement"))
        points = [_numbers(point, "x", "y") for point in xml.findall("{*}waypoint")]
        line = tuple((point[0], point[1]) for point in points if point)
        if shown is not None and ((bounds := _bounds(xml.find("{*}Bounds"))) or len(line) > 1):
            figures.append(
                Figure(
                    _element(shown, index, with_content=False),
                    bounds,
                    line,
                    _bounds(xml.find("{*}BPMNLabel/{*}Bounds")),
                    is_expanded=xml.get("isExpanded") in _TRUE,
                    is_vertical=xml.get("isHorizontal") in _FALSE,
                )
            )
    return tuple(figures)


def _bounds(xml: Xml | None) -> Bounds | None:
    found = [] if xml is None else _numbers(xml, "x", "y", "width", "height")
    return (found[0], found[1], found[2], found[3]) if found and min(found[2:]) > 0 else None


def _numbers(xml: Xml, *names: str) -> list[float]:
    """All of these attributes, or none where one is no usable coordinate."""
    try:
        found = [float(xml.get(name, "")) for name in names]
    except ValueError:
        return []
    return found if all(isfinite(n) and abs(n) < _FARTHEST for n in found) else []


def _ref(xml: Xml, attribute: str) -> str:
    return _local(xml.get(attribute, "").strip())


def _local(reference: str) -> str:
    """A reference may have the prefix of a namespace, which no id has."""
    return reference.rpartition(":")[2]
