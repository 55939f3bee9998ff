"""Mark the BPMN elements that a log records, each with the name of its activity."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.drawn.elements import Element, Scope, link_flows, tidy
from pm4py_bonita.model.drawn.labels import matched_names
from pm4py_bonita.model.drawn.semantics.outline import MOST_NODES
from pm4py_bonita.model.reachability import reachable_along
from pm4py_bonita.model.xml_tree import DEEPEST_NESTING


def as_logged(
    scope: Scope,
    processes: Mapping[str, Scope],
    activities: Collection[str],
    given: Mapping[str, str],
) -> Scope:
    """The scope with an `activity` on each named task, and on each event that the log records.

    A sub-process or a call activity is opened where the log has any of its steps. Otherwise it is
    one step, unless it is a sub-process with content that the log does not name either.
    """
    whole = _with_calls(scope, processes, (scope,), iter(range(MOST_NODES)))
    elements = list(whole.at_any_depth())
    of_tasks = matched_names(names_of(e for e in elements if e.is_activity), activities, given)
    # An event that is named after a task, as in "Invoice sent", is not a second such step.
    others = set(activities) - set(of_tasks.values())
    events = (e for e in elements if e.is_event and "link" not in e.triggers)
    return _labelled(whole, of_tasks, matched_names(names_of(events), others, given))


def names_of(elements: Iterator[Element]) -> list[str]:
    return sorted({element.name for element in elements if element.name.strip()})


def steps_of(scope: Scope) -> set[str]:
    return {element.activity for element in scope.at_any_depth() if element.activity}


def _with_calls(
    scope: Scope, processes: Mapping[str, Scope], outer: tuple[Scope, ...], room: Iterator[int]
) -> Scope:
    """Each call activity holds the process that it calls, if the file has that."""
    elements = []
    for element in scope.elements:
        if next(room, None) is None or len(outer) > DEEPEST_NESTING:
            raise ModelError(
                f"With the processes that it calls, the model has more than {MOST_NODES:,} "
                f"elements or {DEEPEST_NESTING} levels. Check a part of it at a time."
            )
        inner = processes.get(element.calls, element.inner)
        if inner.elements and not any(inner is each for each in outer):
            entered = _as_called(inner) if element.calls else inner
            element = replace(element, inner=_with_calls(entered, processes, (*outer, inner), room))
        elements.append(element)
    return replace(scope, elements=tuple(elements))


def _as_called(scope: Scope) -> Scope:
    """A call enters by the plain start event, if any. What only the others reach is left out."""
    starts = [element for element in scope.elements if element.tag == "startEvent"]
    plain = [start.id for start in starts if not start.triggers]
    if not plain:
        return scope
    edges = [(flow.source, flow.target) for flow in (*scope.flows, *link_flows(scope))]
    edges += [(element.host, element.id) for element in scope.elements if element.host]
    unused = reachable_along([start.id for start in starts], edges) - reachable_along(plain, edges)
    return Scope(
        tuple(element for element in scope.elements if element.id not in unused),
        tuple(flow for flow in scope.flows if unused.isdisjoint((flow.source, flow.target))),
    )


def _labelled(scope: Scope, of_tasks: Mapping[str, str], of_events: Mapping[str, str]) -> Scope:
    logged = {*of_tasks.values(), *of_events.values()}

    def labelled(element: Element) -> Element:
        if not element.is_activity:
            is_step = element.is_event and "link" not in element.triggers
            return replace(element, activity=of_events.get(element.name, "") if is_step else "")
        if element.inner.elements:
            inner = _labelled(element.inner, of_tasks, of_events)
            is_step = element.name in of_tasks or element.tag == "callActivity"
            if steps_of(inner) & logged or not is_step or "by event" in element.traits:
                return replace(element, inner=inner)
        activity = of_tasks.get(element.name, tidy(element.name))
        return replace(element, inner=Scope(), activity=activity)

    return replace(scope, elements=tuple(map(labelled, scope.elements)))
