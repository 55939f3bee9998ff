"""Translate a BPMN document into a `Process`, or say where it is not sound and how to fix it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from pm4py_bonita.errors import ModelError, warn
from pm4py_bonita.model.drawn.core.building import core_of
from pm4py_bonita.model.drawn.core.unfolding import MOST_STATES, TooManyStates, Unsound
from pm4py_bonita.model.drawn.elements import Document, Pool, Scope, Sheet
from pm4py_bonita.model.drawn.labels import as_given
from pm4py_bonita.model.drawn.preparing.checks import (
    doubts_about,
    refuse_what_cannot_be_judged,
    without_strays,
)
from pm4py_bonita.model.drawn.preparing.logged import as_logged, names_of
from pm4py_bonita.model.drawn.preparing.pools import chosen_pool, without_flows_between_pools
from pm4py_bonita.model.drawn.semantics.outline import Outline
from pm4py_bonita.model.drawn.semantics.scopes import outline_of
from pm4py_bonita.model.graph import CONDITION, Kind
from pm4py_bonita.model.process import Process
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


def translated(
    document: Document,
    events: Mapping[str, int],
    labels: Mapping[str, str],
    pool: str | None,
) -> Process:
    """The process of the pool that is named, or else of the one that suits the log best.

    `events` has the number of events of each activity, and is empty where there is no log. A model
    that is not sound gives a process with a flaw. One that has no meaning is an error.
    """
    everything = (element for each in document.pools for element in each.scope.at_any_depth())
    given = as_given(names_of(everything), events, labels)
    pools = [
        replace(each, scope=as_logged(each.scope, document.processes, events, given))
        for each in document.pools
    ]
    chosen = without_flows_between_pools(chosen_pool(pools, events, pool), pools)
    refuse_what_cannot_be_judged(chosen.scope)
    outline = outline_of(without_strays(chosen.scope), dict(_conditions(chosen.scope)))
    core = flaw = None
    try:
        core = core_of(outline)
    except Unsound as unsound:
        flaw = _in_words(unsound.fault, outline)
    except TooManyStates as error:
        raise ModelError(
            f"The branches after {_described(error.fork, outline)} can be in more than "
            f"{MOST_STATES:,} states, too many to follow. Close each split with one join of its "
            "own kind, and let no event interrupt so many parallel tasks."
        ) from None
    for doubt in doubts_about(chosen.scope) if events else ():
        warn(doubt)
    scopes = (chosen.scope, *(element.inner for element in chosen.scope.at_any_depth()))
    flows = {flow.id: flow for scope in scopes for flow in scope.flows if flow.id}
    return Process(
        outline.graph,
        core,
        flaw,
        chosen.title if len(pools) > 1 else None,
        outline.elements,
        tuple(flows.get(outlet.id) for outlet in outline.outlets),
        sheet_of(document, chosen),
    )


def sheet_of(document: Document, pool: Pool) -> Sheet:
    """The diagram that shows most of the pool's top level, or none unless it shows all of it."""
    ids = {element.id for element in pool.scope.elements}
    whole = (sheet for sheet in document.sheets if ids <= {f.element.id for f in sheet})
    return max(whole, key=len, default=())


def _conditions(scope: Scope) -> Iterator[tuple[str, str]]:
    """Our own words on the flows of a model that we wrote."""
    return (
        (flow.id, found[1]) for flow in scope.flows if (found := CONDITION.fullmatch(flow.name))
    )


def _in_words(fault: Fault, outline: Outline) -> str:
    node = _culprit(fault, outline)
    element = outline.elements[node]
    is_loose_link = element is not None and "link" in element.triggers and fault.problem in _LOOSE
    fix = _LINK_FIX if is_loose_link else _FIXES[fault.problem]
    return f"{fault.in_words(_described(node, outline))}. {fix}"


def _described(node: int, outline: Outline) -> str:
    """A node in its author's words. An unnamed one is placed by a named one before it."""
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
