"""Read one of pm4py's Petri nets or process trees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

import pm4py
from pm4py.objects.bpmn.obj import BPMN
from pm4py.objects.petri_net.obj import InhibitorNet, Marking, PetriNet, ResetNet
from pm4py.objects.process_tree.obj import Operator, ProcessTree

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.nets.marked_net import (
    MarkedNet,
    Tokens,
    Transition,
    check_arc_type,
    marked_net,
    tokens_of,
)

_IN_BPMN = {Operator.SEQUENCE, Operator.XOR, Operator.PARALLEL, Operator.LOOP, Operator.OR}
_ARC_TYPES = {InhibitorNet.InhibitorArc: "inhibitor", ResetNet.ResetArc: "reset"}


def source_of(model: object) -> BPMN | MarkedNet | None:
    """One of pm4py's models in the form in which it is judged. None for anything else."""
    match model:
        case BPMN():
            return model
        case ProcessTree() if _is_better_as_bpmn(model):
            return pm4py.convert_to_bpmn(model)
        case ProcessTree():
            return _marked(*pm4py.convert_to_petri_net(model))
        case PetriNet():
            return _marked(model)
        case (PetriNet() as net, *markings) if len(markings) <= 2:
            if all(each is None or isinstance(each, Mapping) for each in markings):
                return _marked(net, *markings)
    return None


def _is_better_as_bpmn(tree: ProcessTree) -> bool:
    """pm4py's net for an inclusive choice is not free-choice, and has very many markings."""
    nodes = [tree]
    for node in nodes:
        nodes += node.children
    operators = {node.operator for node in nodes} - {None}
    return type(tree) is ProcessTree and Operator.OR in operators and operators <= _IN_BPMN


def _marked(
    net: PetriNet, initial: Marking | None = None, final: Marking | None = None
) -> MarkedNet:
    names, seen = {}, Counter[str]()
    for place in sorted(net.places, key=lambda place: str(place.name)):  # names may repeat
        seen[name := str(place.name)] += 1
        names[place] = name if seen[name] == 1 else f"{name} ({seen[name]})"

    def tokens(counts: Iterable[tuple[PetriNet.Place, object]]) -> Tokens:
        try:
            return tokens_of((names[place], count) for place, count in counts)
        except KeyError as error:
            raise ModelError(
                f"The place {error} is not in the net. Give a net with its own markings."
            ) from None

    for arc in net.arcs:
        kind = _ARC_TYPES.get(type(arc), arc.properties.get("arctype"))
        check_arc_type(kind, str(arc.source.name), str(arc.target.name))
    transitions = (
        Transition(
            str(each.name),
            None if each.label in (None, "") else str(each.label),
            tokens((arc.source, arc.weight) for arc in each.in_arcs),
            tokens((arc.target, arc.weight) for arc in each.out_arcs),
        )
        for each in net.transitions
    )
    return marked_net(transitions, tokens((initial or {}).items()), tokens((final or {}).items()))
