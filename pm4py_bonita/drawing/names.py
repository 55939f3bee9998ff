"""Generate labels for events, gateways and stages. Where none would be accurate, there is none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import networkx as nx

from pm4py_bonita.drawing.notation import Level
from pm4py_bonita.model.direction import back_flows, forward_network
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.nearest_tasks import STOPS, nearest_tasks

YES, NO = "yes", "no"

_LONGEST_QUESTION, _SHORT_QUESTION = 60, 40
_MOST_OPTIONS = 3
_SHARED_BY = 0.7  # of a stage's tasks must begin with the words that it is named by
_CHOSEN = re.compile(r"if ((?:(?! and ).)+) was (?:not )?(chosen(?: last time)?)", re.DOTALL)


def named(level: Level, loads: Sequence[int], rules: Mapping[int, str]) -> Level:
    """`loads` are by link. `rules` has the conditions under which cases take some model flows."""
    graph, shapes, links = level.graph, list(level.shapes), list(level.links)
    back = back_flows(graph, loads)
    network = forward_network(graph, back)
    names = _outcomes(graph) | {graph.start: "Case begins"}
    for choice, flows in graph.choices.items():
        if graph.nodes[choice].kind is not Kind.EXCLUSIVE:
            continue
        words = {flow: links[flow].words for flow in flows}
        ruled = {flow: rules[links[flow].key] for flow in flows if links[flow].key in rules}
        names[choice], answers = _question(graph, words, ruled, back, network)
        for flow, answer in answers.items():
            links[flow] = replace(links[flow], words=words[flow] or answer)
    for node, name in names.items():
        shapes[node] = replace(shapes[node], name=name)
    return Level(tuple(shapes), tuple(links))


def _question(
    graph: FlowGraph,
    conditions: Mapping[int, str],
    rules: Mapping[int, str],
    back: frozenset[int],
    network: nx.DiGraph,
) -> tuple[str, dict[int, str]]:
    """The name of a choice, and the answers of its flows. `conditions` has each of its flows."""
    nexts = {flow: _next_activities(graph, graph.flows[flow][1]) for flow in conditions}
    single = {flow: own[0] for flow, own in nexts.items() if len(own) == 1}
    subjects = {m and m.groups() for m in map(_CHOSEN.fullmatch, filter(None, conditions.values()))}
    if len(subjects) == 1 and (subject := subjects.pop()):
        return _if_short("Was {} {}?".format(*subject)), {}
    for yes, no in [(*nexts,), (*reversed(nexts),)] if len(nexts) == 2 else ():
        if yes in rules and not any(conditions.values()) and _if_short(rules[yes]):
            return f"{rules[yes]}?", {yes: YES, no: NO}
    for yes, no in [(*nexts,), (*reversed(nexts),)] if len(nexts) == 2 else ():
        activity, (first, other) = single.get(yes), (graph.flows[f][1] for f in (yes, no))
        if not activity or activity in nexts[no] or no in back:
            continue
        is_optional = nexts[no] == [""] or (first != other and nx.has_path(network, first, other))
        question = _if_short(f"{activity} again?" if yes in back else f"{activity}?")
        if question and (yes in back or is_optional) and not any(conditions.values()):
            return question, {yes: YES, no: NO}
    uses = Counter(activity for own in nexts.values() for activity in own)
    answers = {flow: activity or "end" for flow, activity in single.items() if uses[activity] == 1}
    if len(answers) < len(nexts) or len(answers) > _MOST_OPTIONS:
        return "", answers
    if len("".join(answers.values())) > _SHORT_QUESTION:
        answers = dict(zip(answers, _differences(list(answers.values())), strict=True))
    *others, last = sorted(answers.values(), key=lambda answer: (answer == "end", answer))
    return _if_short(f"{', '.join(others)} or {last}?"), answers


def _if_short(question: str) -> str:
    return question if len(question) <= _LONGEST_QUESTION else ""


def _next_activities(graph: FlowGraph, node: int) -> list[str]:
    """The end is an empty name."""
    tasks = {node}
    if graph.nodes[node].kind not in STOPS:
        tasks = nearest_tasks(graph, node, is_done=lambda _: True)
    return sorted({graph.nodes[task].label for task in tasks})


def _differences(names: Sequence[str]) -> list[str]:
    """Without the words that all begin or end with, unless that leaves nothing of one.

    >>> _differences(["Permit approved by clerk", "Permit rejected by clerk"])
    ['approved', 'rejected']
    """
    words = [name.split() for name in names]
    head, tail = (
        len(list(takewhile(lambda column: len(set(column)) == 1, zip(*own, strict=False))))
        for own in (words, [each[::-1] for each in words])
    )
    short = [" ".join(each[head : len(each) - tail]) for each in words]
    return short if all(short) else list(names)


def _outcomes(graph: FlowGraph) -> dict[int, str]:
    """An end is named by what its cases do last, but for steps that cases also do on their way."""
    before, ends = graph.predecessors, [i for i, n in enumerate(graph.nodes) if n.kind is Kind.END]
    tails = {end: [end] for end in ends}
    for tail in tails.values():  # back for as long as every case has come the same way
        while len(before[tail[-1]]) == 1 and len(graph.successors[before[tail[-1]][0]]) == 1:
            tail.append(before[tail[-1]][0])
    final = {node for tail in tails.values() for node in tail}
    elsewhere = {node.label for index, node in enumerate(graph.nodes) if index not in final}
    names = {}
    for end, tail in tails.items():
        own = [label for node in tail if (label := graph.nodes[node].label) not in elsewhere | {""}]
        nearest = nearest_tasks(graph, end, backwards=True, is_done=lambda _: True)
        last = own[:1] or sorted({graph.nodes[task].label for task in nearest})
        is_clear = 0 < len(last) <= 2 and all(last)
        names[end] = f"Ended after {' or '.join(last)}" if is_clear else "Case ends"
    return names


def shared_words(labels: Sequence[str]) -> str:
    """The most words that most of the labels begin with.

    >>> shared_words(["Pay request sent", "Pay request checked", "Pay request refused", "Call"])
    'Pay request'
    """
    starts = Counter(
        label[: gap.start()] for label in labels for gap in re.finditer(r"[\s_:-]+|$", label)
    )
    shared = [start for start, count in starts.items() if count >= _SHARED_BY * len(labels)]
    longest = max(shared, key=len, default="")
    return longest if len(set(labels)) > 1 and re.search(r"[^\W\d_]{3}", longest) else ""
