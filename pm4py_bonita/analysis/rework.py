"""The loops of a model, and the work that cases really do again in each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from pm4py_bonita.analysis.branches import neighbouring_activities
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import NONE, Replay
from pm4py_bonita.analysis.times import for_each_case, median_and_total
from pm4py_bonita.logs.tables.labels import Integers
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
    """Rework is the time from the event before to the completion of each event done again."""
    events = replay.events
    earliest = events.groupby(["variant", "activity"])["position"].transform("min").to_numpy()
    found = [np.empty((0, 3), np.int64), *(_done_again(replay, loop, earliest) for loop in loops)]
    loop, round_, row = np.concatenate(found).T
    again = events.iloc[row].assign(loop=loop, round=round_).sort_values("variant", kind="stable")
    each = for_each_case(again.drop(columns=["activity", "task"]), log.timeline)
    each["event"], completed = each["first"] + each["position"], log.times.completed
    seconds = completed[each["event"]] - completed[each["event"] - 1]
    groups = each.assign(seconds=np.maximum(seconds, 0)).groupby(["case", "variant", "loop"])
    cases = {"repeats": groups["round"].nunique(), "seconds": groups["seconds"].sum(min_count=1)}
    return Rework(pd.DataFrame(cases).reset_index(), each[["loop", "event"]])


def _done_again(replay: Replay, loop: Loop, earliest: Integers) -> Integers:
    """A row for each event done again: the loop, the round, and its row in the replay's events.

    A round counts if it redoes something from before the case went back. `earliest` has, for each
    event, the first position of its activity in the case.
    """
    round_, row = _further_rounds(replay, loop)
    position = replay.events["position"].to_numpy()[row]
    begins = position[np.searchsorted(round_, round_)]
    is_again = np.isin(round_, round_[earliest[row] < begins]) & (earliest[row] < position)
    return np.column_stack([np.full(len(row), loop.flow), round_, row])[is_again]


def _further_rounds(replay: Replay, loop: Loop) -> tuple[Integers, Integers]:
    """The round and the row of each event from going back until the next turn or the way out."""
    each = replay.passages
    from_body, to_body = np.isin(replay.graph.flows, list(loop.body)).T
    is_turn = each.flow == loop.turn
    marks = np.flatnonzero(is_turn | (from_body & ~to_body)[each.flow])
    inside = np.flatnonzero(to_body[each.flow] & (each.event != NONE))
    mark = np.append(marks, NONE)[np.searchsorted(marks, inside, side="right") - 1]
    is_further = (mark != NONE) & is_turn[mark] & (each.variant[mark] == each.variant[inside])
    inside = inside[is_further]
    return mark[is_further], replay.offsets[each.variant[inside]] + each.event[inside]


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
