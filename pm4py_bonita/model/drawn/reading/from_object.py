"""Read one of pm4py's BPMN objects."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.convert import WITHOUT_BEHAVIOUR, graph_and_elements
from pm4py_bonita.model.drawn.elements import Document, Element, Pool, Scope, SequenceFlow
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.model.soundness import flaw

MADE_UP_NAMES = ("", "start", "end")  # pm4py's converters call their events so

_TAGS = {
    BPMN.StartEvent: "startEvent",
    BPMN.EndEvent: "endEvent",
    BPMN.IntermediateCatchEvent: "intermediateCatchEvent",
    BPMN.IntermediateThrowEvent: "intermediateThrowEvent",
    BPMN.Task: "task",
    BPMN.ExclusiveGateway: "exclusiveGateway",
    BPMN.ParallelGateway: "parallelGateway",
    BPMN.InclusiveGateway: "inclusiveGateway",
    BPMN.EventBasedGateway: "eventBasedGateway",
}
_TRIGGERS = {BPMN.TerminateEndEvent: ("terminate",), BPMN.ErrorEndEvent: ("error",)}


def document_of(model: BPMN) -> Document:
    nodes = sorted(model.get_nodes(), key=lambda node: (str(node.get_name()), str(node.get_id())))
    flows = [flow for flow in model.get_flows() if isinstance(flow, BPMN.SequenceFlow)]
    ends = [(flow.get_source(), flow.get_target()) for flow in flows]
    # In a model that a program built, the process that a node names may mean nothing.
    has_pools = all(source.get_process() == target.get_process() for source, target in ends)

    def pool_of(node: BPMN.BPMNNode) -> str:
        return str(node.get_process()) if has_pools else "process"

    elements, links = defaultdict(list), defaultdict(list)
    for node in nodes:
        if not isinstance(node, WITHOUT_BEHAVIOUR):
            elements[pool_of(node)].append(_element(node))
    place = {node: index for index, node in enumerate(nodes)}
    for flow in sorted(flows, key=lambda f: (place[f.get_source()], place[f.get_target()])):
        links[pool_of(flow.get_source())].append(_flow(flow))
    if not elements:
        raise ModelError("The model is empty. Add a start event, tasks and an end event.")
    names = {str(n.process_ref): n.get_name() for n in nodes if isinstance(n, BPMN.Participant)}
    return Document(
        tuple(
            Pool((id_,), str(names.get(id_) or ""), Scope(tuple(found), tuple(links[id_])))
            for id_, found in elements.items()
        )
    )


def _element(node: BPMN.BPMNNode) -> Element:
    kind = type(node).__name__
    element = Element(str(node.get_id()), kind[0].lower() + kind[1:], str(node.get_name() or ""))
    if element.name in MADE_UP_NAMES and isinstance(node, BPMN.Event):
        element = replace(element, name="")
    for node_class, tag in _TAGS.items():
        if isinstance(node, node_class):
            return replace(element, tag=tag, triggers=_TRIGGERS.get(type(node), ()))
    raise ModelError(
        f"pm4py's objects do not keep all that the {element} means. "
        "Give the path of the BPMN file as the model."
    )


def plain_process(model: BPMN) -> Process | None:
    """A sound model that needs no translation, as a miner's mostly is."""
    if not _is_plain(model):
        return None
    graph, nodes, flows = graph_and_elements(model)
    if flaw(graph):
        return None
    # The names that miners give to gateways are no words for a reader.
    elements = [replace(_element(node), name="") for node in nodes]
    return Process(graph, Core(graph), elements=elements, drawn_flows=list(map(_flow, flows)))


def _flow(flow: BPMN.Flow) -> SequenceFlow:
    ids = (str(each.get_id()) for each in (flow, flow.get_source(), flow.get_target()))
    return SequenceFlow(next(ids), next(ids), next(ids), str(flow.get_name() or ""))


def _is_plain(model: BPMN) -> bool:
    """Whether BPMN and `pm4py.convert_to_petri_net` read it alike, given that it is sound."""
    starts = ends = 0
    for node in model.get_nodes():
        starts += isinstance(node, BPMN.StartEvent)
        ends += isinstance(node, BPMN.EndEvent)
        if isinstance(node, BPMN.ExclusiveGateway | BPMN.ParallelGateway):
            continue
        is_event = isinstance(node, BPMN.StartEvent | BPMN.EndEvent)
        is_simple = node.get_name() in MADE_UP_NAMES if is_event else isinstance(node, BPMN.Task)
        if not is_simple or len(node.get_out_arcs()) > 1:
            return False
    return starts == 1 and ends > 0
