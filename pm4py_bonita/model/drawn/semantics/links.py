"""The ways from one element to another that no sequence flow shows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import networkx as nx

from pm4py_bonita.model.drawn.elements import Element, Scope, SequenceFlow, alike


def link_flows(scope: Scope) -> Iterator[SequenceFlow]:
    """A flow from each link that throws to the one that catches: by reference, or else by name."""
    links = [element for element in scope.elements if "link" in element.triggers]
    catching = [link for link in links if link.tag == "intermediateCatchEvent"]
    for thrower in (link for link in links if link.tag == "intermediateThrowEvent"):
        same = [link for link in catching if _refers(thrower, link) or _refers(link, thrower)]
        same = same or [link for link in catching if link.code and link.code == thrower.code]
        same = same or [link for link in catching if alike(link.name, thrower.name)]
        if len(same) == 1:
            yield SequenceFlow("", thrower.id, same[0].id)


def _refers(link: Element, other: Element) -> bool:
    return not link.linked.isdisjoint((other.id, *other.definitions))


def as_called(scope: Scope) -> Scope:
    """A call enters by the plain start event, if any. What only the others reach is left out."""
    starts = [element for element in scope.elements if element.tag == "startEvent"]
    if all(start.triggers for start in starts):
        return scope
    network = nx.DiGraph((flow.source, flow.target) for flow in (*scope.flows, *link_flows(scope)))
    network.add_edges_from((e.host, e.id) for e in scope.elements if e.host)
    network.add_nodes_from(start.id for start in starts)

    def reached(events: Iterable[Element]) -> set[str]:
        return {id_ for event in events for id_ in (event.id, *nx.descendants(network, event.id))}

    unused = reached(starts) - reached(start for start in starts if not start.triggers)
    return Scope(
        tuple(element for element in scope.elements if element.id not in unused),
        tuple(flow for flow in scope.flows if unused.isdisjoint((flow.source, flow.target))),
    )
