"""Read a PNML file, with the silent steps and final markings that ProM and pm4py add to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from pm4py_bonita.errors import ModelError
from pm4py_bonita.model.nets.marked_net import (
    MarkedNet,
    Tokens,
    Transition,
    check_arc_type,
    marked_net,
    tokens_of,
)
from pm4py_bonita.model.xml_tree import Xml, root_of, tag_of

_Arcs = dict[str, list[tuple[str, str]]]  # by transition, its places with their weights


def read_net(path: Path) -> MarkedNet:
    nets = root_of(path, "PNML", "pnml").findall("{*}net")
    if len(nets) != 1:
        raise ModelError(f"{str(path)!r} holds {len(nets)} nets. Give a file with exactly one.")
    by_tag: dict[str, dict[str, Xml]] = defaultdict(dict)
    objects = list(_objects(nets[0]))
    for xml in objects:
        by_tag[tag_of(xml)][xml.get("id", "")] = xml
    takes, puts = _arcs([xml for xml in objects if tag_of(xml) == "arc"], by_tag)
    transitions = (
        Transition(id_, _label(xml), tokens_of(takes[id_]), tokens_of(puts[id_]))
        for id_, xml in by_tag["transition"].items()
    )
    initial = ((id_, _text(xml, "initialMarking") or 0) for id_, xml in by_tag["place"].items())
    return marked_net(transitions, tokens_of(initial), _final_marking(nets[0]))


def _objects(parent: Xml) -> Iterator[Xml]:
    for xml in parent:
        yield from _objects(xml) if tag_of(xml) == "page" else [xml]


def _arcs(arcs: list[Xml], by_tag: dict[str, dict[str, Xml]]) -> tuple[_Arcs, _Arcs]:
    """Those into transitions, and those out of them."""
    references = by_tag["referencePlace"] | by_tag["referenceTransition"]

    def original(id_: str) -> str:
        seen = set()
        while id_ in references and id_ not in seen:
            seen.add(id_)
            id_ = references[id_].get("ref", "")
        return id_

    takes: _Arcs = defaultdict(list)
    puts: _Arcs = defaultdict(list)
    for arc in arcs:
        source, target = original(arc.get("source", "")), original(arc.get("target", ""))
        kinds = (each.get("value") for each in arc.findall("{*}type"))
        check_arc_type(_text(arc, "arctype") or next(kinds, None), source, target)
        weight = _text(arc, "inscription") or "1"
        if source in by_tag["place"] and target in by_tag["transition"]:
            takes[target].append((source, weight))
        elif source in by_tag["transition"] and target in by_tag["place"]:
            puts[source].append((target, weight))
        else:
            raise ModelError(
                f"The arc from {source!r} to {target!r} does not join a place and a transition. "
                "Connect it, or delete it."
            )
    return takes, puts


def _label(transition: Xml) -> str | None:
    """As in pm4py, a transition with no name is called by its id."""
    for tool in transition.findall("{*}toolspecific"):
        stated = tool.findtext("{*}property[@key='invisible']", "").strip().lower()
        if "invisible" in tool.get("activity", "") or stated == "true":
            return None
    return _text(transition, "name") or transition.get("id")


def _final_marking(net: Xml) -> Tokens:
    markings = {
        tokens_of((place.get("idref", ""), place.findtext("{*}text") or 0) for place in marking)
        for marking in net.findall(".//{*}finalmarkings/{*}marking")
    } - {()}
    if len(markings) > 1:
        raise ModelError(
            f"The net has {len(markings)} final markings. Lead each to one place by a silent step."
        )
    return next(iter(markings), ())


def _text(xml: Xml, label: str) -> str | None:
    return xml.findtext(f"{{*}}{label}/{{*}}text")
