"""Refuses BPMN elements that no log can be checked against, and warns of doubtful ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.drawn.elements import Element, Scope
from pm4py_bonita.model.drawn.preparing.logged import steps_of

_GATEWAYS = ("exclusiveGateway", "parallelGateway", "inclusiveGateway", "eventBasedGateway")


def refuse_what_cannot_be_judged(scope: Scope) -> None:
    known = Counter(element.id for element in scope.elements)
    by_id = {element.id: element for element in scope.elements}
    for element in scope.elements:
        if reason := _objection(element):
            raise ModelError(f"The {element} cannot be judged: {reason}.")
        if known[element.id] > 1:
            raise ModelError(f"The {element} shares its id with another. Give each its own.")
        host = by_id.get(element.host)
        if element.tag == "boundaryEvent" and not (host and host.is_activity):
            raise ModelError(f"The {element} sits on no activity. Attach it to one, or delete it.")
        refuse_what_cannot_be_judged(element.inner)
    for flow in scope.flows:
        source, target = by_id.get(flow.source), by_id.get(flow.target)
        if source is None or target is None:
            where = f"from the {source} " if source else f"to the {target} " if target else ""
            raise ModelError(
                f"The flow {flow.id!r} {where}has a loose end, or one outside its pool or "
                "sub-process. Connect both of its ends there, or delete it."
            )
        if source.tag == "endEvent" or "by event" in source.traits:
            raise ModelError(f"A flow (id {flow.id!r}) leaves the {source}. Delete it or move it.")
        if target.tag in ("startEvent", "boundaryEvent") or "by event" in target.traits:
            raise ModelError(
                f"A flow (id {flow.id!r}) enters the {target}. Lead it to the step after that."
            )


def _objection(element: Element) -> str | None:
    if "compensate" in element.triggers or "compensates" in element.traits:
        return (
            "what compensation undoes depends on all that a case has done. "
            "Draw the steps that undo work as ordinary tasks after a gateway"
        )
    if (element.is_gateway and element.tag not in _GATEWAYS) or "parallel" in element.traits:
        return "its rule is not in the drawing. Use exclusive, parallel or inclusive gateways"
    if element.tag == "adHocSubProcess" and element.inner.elements:
        return "its rules are not in the drawing. Draw its tasks between inclusive gateways"
    if "by event" in element.traits and not element.inner.elements:
        return "it is empty, so nothing says whether it interrupts. Draw its start event"
    if "quantities" in element.traits:
        return "it takes or gives several tokens at once. Set both of its quantities to 1"
    return None


def without_strays(scope: Scope) -> Scope:
    """A silent event or a gateway that no flow touches has no bearing on any case."""
    strays = set(_strays(scope))
    kept = (replace(e, inner=without_strays(e.inner)) for e in scope.elements if e.id not in strays)
    return replace(scope, elements=tuple(kept))


def _strays(scope: Scope) -> dict[str, Element]:
    touched = {end for flow in scope.flows for end in (flow.source, flow.target)}
    apart = (e for e in scope.elements if e.id not in touched and scope.flows)
    return {e.id: e for e in apart if not (e.is_activity or e.activity or e.host)}


def doubts_about(scope: Scope) -> Iterator[str]:
    for each in (scope, *(element.inner for element in scope.at_any_depth())):
        for element in _strays(each).values():
            yield f"No flow touches the {element}, so it is ignored. Connect it or delete it."
    for element in scope.at_any_depth():
        if element.is_activity and not element.activity and not element.inner.elements:
            yield f"The {element} has no name, so no case needs to do it. Name it or delete it."
        if "counted" in element.traits:
            yield f"The {element} has a set number of rounds, but any number is taken to fit."
        if element.repeats == "parallel" and len(steps_of(element.inner)) > 1:
            yield (
                f"A log does not tell apart the instances of the {element}, so they are taken to "
                "run one after another. Where they overlap, a case shows deviations that are none."
            )
