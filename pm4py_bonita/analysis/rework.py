"""The loops of a model, and the work that cases really do again in each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import neighbouring_activities
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.passages import NONE
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.times import for_each_case, median_and_total
from pm4py_bonita.model.direction import back_flows, forward_network, ways_back
from pm4py_bonita.model.graph import FlowGraph, Kind


@dataclass(frozen=True)
class Loop:
    """After one of the activities `last`, a case may take `flow` back to one of `first`."""

    flow: int
    turn: int  # where the way back begins: the same flow, unless tasks lie on that way
    body: frozenset[int]
    first: tuple[str, ...]
    last: tuple[str, ...]


@dataclass(frozen=True)
class Rework:
    cases: pd.DataFrame  # for each `loop` and `case` that repeats work in it: `repeats`, `seconds`
    events: pd.DataFrame  # for each `loop`, each `event` that is done again in it


def loops_in(graph: FlowGraph, loads: Sequence[int]) -> list[Loop]:
    """One loop for each flow that the diagram draws backwards, given the same loads."""
    back = back_flows(graph, loads)
    forward, whole = forward_network(graph, back), forward_network(graph, frozenset())
    loops = []
    for flow in sorted(back):
        tail, head = graph.flows[flow]
        body = frozenset({head, tail})
        if tail != head:
            body |= nx.ancestors(whole.subgraph(nx.descendants(forward, head)), tail)
        inner = FlowGraph(graph.nodes, tuple(forward.subgraph(body).edges))
        first = neighbouring_activities(inner, head, in_a_branch=False)
        last = neighbouring_activities(inner, tail, backwards=True, in_a_branch=False)
        way = ways_back(graph, frozenset({flow}))
        passed = {graph.flows[each][1] for each in way}
        turn = next((each for each in way if graph.flows[each][0] not in passed), flow)
        loops.append(Loop(flow, turn, body, _sorted(first), _sorted(last)))
    return loops


def _sorted(activities: Sequence[str | None]) -> tuple[str, ...]:
    return tuple(sorted(filter(None, activities)))


def rework_of(replay: Replay, loops: Sequence[Loop], log: LogTables) -> Rework:
    """Rework takes the time that leads up to the events done again, each moment counted once."""
    by_turn = {loop.turn: loop for loop in loops}
    rounds, redone, stretches = [], [], []
    for variant, alignment in enumerate(replay.aligned.alignments):
        for turn in sorted(by_turn.keys() & alignment.flows):
            loop, placements = by_turn[turn], replay.placements[variant]
            if repeats := list(_repeats(replay, variant, loop)):
                rounds.append((variant, loop.flow, len(repeats)))
                again = [(placements[event][1], event) for events in repeats for event in events]
                redone += [(variant, loop.flow, event) for _, event in again]
                stretches += [(variant, loop.flow, *ends) for ends in _joined(again)]
    spans = for_each_case(replay.table(stretches, ["loop", "since", "until"]), log.timeline)
    since, until = (log.times.completed[spans["first"] + spans[end]] for end in ("since", "until"))
    spans["seconds"] = np.maximum(until - since, 0)
    seconds = spans.groupby(["case", "loop"])["seconds"].sum(min_count=1)
    cases = for_each_case(replay.table(rounds, ["loop", "repeats"]), log.timeline)
    events = for_each_case(replay.table(redone, ["loop", "position"]), log.timeline)
    events["event"] = events["first"] + events["position"]
    return Rework(cases.join(seconds, on=["case", "loop"]), events)


def _repeats(replay: Replay, variant: int, loop: Loop) -> Iterator[list[int]]:
    """The events done again in each round that redoes something from before the case went back."""
    trace = replay.aligned.variants.traces[variant]
    for events in _further_rounds(replay, variant, loop):
        if events and not set(trace[: events[0]]).isdisjoint(trace[event] for event in events):
            yield [event for event in events if trace.index(trace[event]) < event]


def _further_rounds(replay: Replay, variant: int, loop: Loop) -> list[list[int]]:
    """Each lasts from going back until the case goes back again or leaves the loop."""
    rounds: list[list[int]] = []
    is_inside, placements = False, replay.placements[variant]
    for flow, _, before, _ in replay.passages[variant]:
        source, target = replay.graph.flows[flow]
        if flow == loop.turn:
            rounds.append([])
            is_inside = True
        elif source in loop.body and target not in loop.body:
            is_inside = False
        if is_inside and before != NONE and placements[before][0] == target in loop.body:
            rounds[-1].append(before)
    return [sorted(set(events)) for events in rounds]


def _joined(stretches: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """
    >>> _joined([(1, 3), (1, 4), (6, 7)])
    [(1, 4), (6, 7)]
    """
    joined: list[tuple[int, int]] = []
    for since, until in sorted(stretches):
        if joined and since <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(until, joined[-1][1])
        else:
            joined.append((max(since, 0), until))
    return joined


def loop_table(graph: FlowGraph, loops: Sequence[Loop], rework: pd.DataFrame) -> pd.DataFrame:
    """A row for each loop, indexed by its flow back, the costliest first."""

    def activities(loop: Loop) -> tuple[str, ...]:
        nodes = (graph.nodes[node] for node in loop.body)
        return tuple(sorted({node.label for node in nodes if node.kind is Kind.TASK}))

    table = pd.DataFrame(
        [(loop.last, loop.first, activities(loop)) for loop in loops],
        index=pd.Index([loop.flow for loop in loops], dtype=int, name="loop"),
        columns=["after", "back_to", "activities"],
    )
    counts = rework.groupby("loop")["repeats"].agg(cases="size", repeats="sum", most_repeats="max")
    table = table.join(counts.reindex(table.index, fill_value=0))
    table = table.join(median_and_total(rework, "loop", "seconds"))
    return table.sort_values(["total_seconds", "repeats"], ascending=False, kind="stable")
