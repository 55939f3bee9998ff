"""Convert models to pm4py's BPMN and Petri net objects, and BPMN objects back to graphs."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from pm4py.objects.bpmn.obj import BPMN
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.graph import CONDITION, Draft, FlowGraph, Kind, Node
from pm4py_bonita.model.nets.marked_net import MarkedNet, Tokens
from pm4py_bonita.model.petri_net import PROCESS_ID, node_ids

_CLASSES = {
    Kind.START: BPMN.StartEvent,
    Kind.END: BPMN.EndEvent,
    Kind.TASK: BPMN.Task,
    Kind.EXCLUSIVE: BPMN.ExclusiveGateway,
    Kind.PARALLEL: BPMN.ParallelGateway,
}
WITHOUT_BEHAVIOUR = (BPMN.Collaboration, BPMN.Participant, BPMN.TextAnnotation)


def to_bpmn(graph: FlowGraph) -> BPMN:
    """The graph as a plain pm4py object, without coordinates, so that it can be pickled."""
    model = BPMN(process_id=PROCESS_ID)
    elements = [_element(graph, index, id_) for index, id_ in enumerate(node_ids(graph))]
    for element in elements:
        model.add_node(element)
    conditions = dict(graph.conditions)
    for index, (source, target) in enumerate(graph.flows):
        ends, name = (elements[source], elements[target]), conditions.get(index, "")
        flow = BPMN.SequenceFlow(*ends, id=f"flow_{index}", name=name, process=PROCESS_ID)
        model.add_flow(flow)
    return model


def _element(graph: FlowGraph, index: int, id_: str) -> BPMN.BPMNNode:
    node = graph.nodes[index]
    element = _CLASSES[node.kind](id=id_, name=node.label, process=PROCESS_ID)
    if node.is_gateway:
        splits = len(graph.successors[index]) > 1
        direction = BPMN.Gateway.Direction
        element.set_gateway_direction(direction.DIVERGING if splits else direction.CONVERGING)
    return element


def to_petri_net(net: MarkedNet) -> tuple[PetriNet, Marking, Marking]:
    """The net as plain pm4py objects, with its initial and its final marking."""
    places = {name: PetriNet.Place(name) for name in net.places}
    result = PetriNet("", places=set(places.values()))

    def marking(tokens: Tokens) -> Marking:
        return Marking(Counter(places[name] for name in tokens))

    for each in net.transitions:
        transition = PetriNet.Transition(each.name, each.label)
        result.transitions.add(transition)
        for place, weight in marking(each.takes).items():
            add_arc_from_to(place, transition, result, weight)
        for place, weight in marking(each.puts).items():
            add_arc_from_to(transition, place, result, weight)
    return result, marking(net.initial), marking(net.final)


def from_bpmn(model: BPMN) -> FlowGraph:
    """The model with the behaviour that `pm4py.convert_to_petri_net` gives it.

    Several start events become one, as do several end events, and a task with no name is a
    silent step. Of the names of flows, only our conditions are kept. A model made by `to_bpmn`
    gives back the very graph that it was made from.
    """
    return graph_and_elements(model)[0]


def graph_and_elements(model: BPMN) -> tuple[FlowGraph, list[BPMN.BPMNNode], list[BPMN.Flow]]:
    """The graph of `from_bpmn`, and the element that each of its nodes and flows stands for."""
    if not isinstance(model, BPMN):
        raise TypeError(
            f"The model must be a pm4py BPMN object, not {type(model).__name__}. "
            "Use pm4py.read_bpmn for a file, or pm4py.convert_to_bpmn for another kind of model."
        )
    draft = Draft()
    index: dict[BPMN.BPMNNode, int] = {}
    events: dict[Kind, int] = {}
    for element in sorted(model.get_nodes(), key=_place_in_order):
        if isinstance(element, WITHOUT_BEHAVIOUR):
            continue
        node = _node(element)
        known = events.get(node.kind)
        index[element] = draft.add(node.kind, node.label) if known is None else known
        if node.kind in (Kind.START, Kind.END):
            events[node.kind] = index[element]
    for kind in (Kind.START, Kind.END):
        if kind not in events:
            raise ModelError(f"The model has no {kind.value} event. Add one.")

    def ends(flow: BPMN.Flow) -> tuple[int, int]:
        return index[flow.get_source()], index[flow.get_target()]

    flows = [flow for flow in model.get_flows() if isinstance(flow, BPMN.SequenceFlow)]
    flows.sort(key=lambda flow: (ends(flow), str(flow.get_name()), str(flow.get_id())))
    draft.flows.extend(map(ends, flows))
    named = enumerate(CONDITION.fullmatch(str(flow.get_name())) for flow in flows)
    graph = replace(draft.finished(), conditions=tuple((f, own[1]) for f, own in named if own))
    return graph, list({node: element for element, node in index.items()}.values()), flows


def _place_in_order(element: BPMN.BPMNNode) -> tuple[int, str]:
    """pm4py keeps nodes in a set. The number that ends an id of ours restores their order."""
    id_ = str(element.get_id())
    number = id_.rpartition("_")[2]
    return int(number) if number.isdecimal() else -1, id_


def _node(element: BPMN.BPMNNode) -> Node:
    for kind, element_class in _CLASSES.items():
        if isinstance(element, element_class):
            if kind is not Kind.TASK:
                return Node(kind)
            name = element.get_name()
            return Node(Kind.TASK, str(name)) if name else Node(Kind.EXCLUSIVE)
    raise ModelError(
        f"The model holds an element of type {type(element).__name__} "
        f"({element.get_name() or element.get_id()!r}). Only tasks, start and end events, and "
        "exclusive and parallel gateways are supported: redraw that part with these."
    )
