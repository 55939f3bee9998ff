"""Why a drawn model is not sound, in words that let its author find the place and mend it."""

from __future__ import annotations

from pm4py_bonita.model.drawn.semantics.outline import Outline
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.reachability import breadth_first
from pm4py_bonita.model.soundness import Fault

_LOOSE = ("unreached", "dead end")
_FIXES = {
    "unreached": "Lead a flow to it from a start event, or delete it",
    "dead end": "Lead a flow from it to an end event, or delete it",
    "endless": "Give the loop there a way out for every branch",
    "starves": "Join with the kind of gateway that split the branches",
    "twice": "Join those branches with a parallel or inclusive gateway first",
}
_LINK_FIX = "Give each link that throws exactly one link of the same name that catches"


def in_words(fault: Fault, outline: Outline) -> str:
    node = _culprit(fault, outline)
    element = outline.elements[node]
    is_loose_link = element is not None and "link" in element.triggers and fault.problem in _LOOSE
    fix = _LINK_FIX if is_loose_link else _FIXES[fault.problem]
    return f"{fault.in_words(described(node, outline))}. {fix}"


def described(node: int, outline: Outline) -> str:
    """An element with no name is placed by the nearest one before it that has a name."""
    element = outline.elements[node]
    if element is not None and element.name.strip():
        return f"the {element}"
    for other in breadth_first([node], outline.graph.predecessors.__getitem__):
        if (named := outline.elements[other]) and named.name.strip() and named != element:
            return f"the {element or 'end'} after the {named}"
    return f"the {element or 'start event'}"


def _culprit(fault: Fault, outline: Outline) -> int:
    """A loose end cuts off all that hangs on it. Name the loose end itself."""
    graph = outline.graph
    if fault.problem not in _LOOSE:
        return fault.node
    onward = graph.predecessors if fault.problem == "unreached" else graph.successors
    cut_off = list(breadth_first([fault.node], onward.__getitem__))
    drawn = [node for node in cut_off if outline.elements[node]]
    loose = [node for node in drawn if not onward[node]]
    tasks = [node for node in drawn if graph.nodes[node].kind is Kind.TASK]
    return (loose or tasks or drawn or cut_off)[0]
