"""From a document to the process that a log is checked against."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from pm4py_bonita.errors import ModelError, warn
from pm4py_bonita.model.drawn.core.building import core_of
from pm4py_bonita.model.drawn.core.faults import described, in_words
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
from pm4py_bonita.model.drawn.semantics.scopes import outline_of
from pm4py_bonita.model.graph import CONDITION
from pm4py_bonita.model.process import Process


def translated(
    document: Document,
    events: Mapping[str, int],
    labels: Mapping[str, str],
    pool: str | None,
) -> Process:
    """`events` has the number of events of each activity, and is empty where there is no log.

    A model that is not sound gives a process with a flaw. One that has no meaning is an error.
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
        flaw = in_words(unsound.fault, outline)
    except TooManyStates as error:
        raise ModelError(
            f"The branches after {described(error.fork, outline)} can be in more than "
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
