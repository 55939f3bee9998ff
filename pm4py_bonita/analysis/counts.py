"""Counts how often a log uses each task and flow of a model, from its variants alone.

The counts balance: what enters a task is the events placed on it, plus the times that cases pass
it by. Events for which the model has no place stand apart from that sum.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.replay import Replay, totals
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.model.drawn.elements import Element
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.process import Process

CUT_OFF = "cut off"  # a task that an event interrupts, or that its loop marker lets a case skip
UNPLACED = "unplaced"  # an event of the task's activity, at a point where the model has no task
UNKNOWN_BEFORE, UNKNOWN_AFTER = "before", "after"  # an event next to it, whose activity has no task


def task_counts(replay: Replay) -> pd.DataFrame:
    """A row for each task. Each of an activity's `events` is `placed` or `unplaced` at a task."""
    variants, ids = replay.aligned.variants, replay.aligned.process.node_ids
    labels = {i: node.label for i, node in enumerate(replay.graph.nodes) if node.kind is Kind.TASK}
    in_log = totals(replay.events, "activity", range(len(variants.activities)))["count"]
    events = dict(zip(variants.activities, in_log, strict=True))
    placed, undone = totals(replay.events, "task", labels), undone_tasks(replay)
    strays = stray_events(replay)
    return pd.DataFrame(
        {
            ACTIVITY: list(labels.values()),
            "events": [events.get(label, 0) for label in labels.values()],
            "placed": placed["count"],
            "cases": placed["cases"],
            "missing": [undone[task]["missing"] for task in labels],
            "out_of_order": [undone[task]["out of order"] for task in labels],
            "passed_by": [undone[task].total() for task in labels],
            "unplaced": [strays[task][UNPLACED] for task in labels],
            "id": [ids[task] for task in labels],
        },
        index=placed.index,
    )


def undone_tasks(replay: Replay) -> Mapping[int, Counter[str]]:
    """For each task, the times that cases pass it by, for each kind of deviation and CUT_OFF."""
    found = defaultdict[int, Counter[str]](Counter)
    for deviations, cases in zip(replay.deviations, replay.aligned.variants.counts, strict=True):
        for deviation in deviations:
            if deviation.node is not None:
                found[deviation.node][deviation.kind] += cases
    for flow, tokens in replay.cancelled.items():
        found[replay.graph.flows[flow][1]][CUT_OFF] += tokens
    for flow, task, role in _undrawn_flows(replay.aligned.process):
        if role == "around" and replay.loads[flow]:
            found[task][CUT_OFF] += replay.loads[flow]
    return found


def stray_events(replay: Replay) -> Mapping[int, Counter[str]]:
    """The events that the model cannot place, each counted at one task.

    That is the task of its activity that is nearest in the case's run, or else the busiest. An
    event of an activity with no task is counted beside the nearest task that the case did.
    """
    nodes, found = replay.graph.nodes, defaultdict[int, Counter[str]](Counter)
    placed = totals(replay.events, "task", range(len(nodes)))["count"].sort_values(kind="stable")
    busiest = {nodes[node].label: node for node in placed.index if nodes[node].kind is Kind.TASK}
    names, traces = replay.aligned.variants.activities, replay.aligned.variants.traces
    for trace, (alignment, cases) in zip(traces, replay.aligned.weighted(), strict=True):
        moves = alignment.moves if alignment.cost else ()
        run = {index: node for index, (_, node) in enumerate(moves) if node is not None}
        last = None
        for index, (event, node) in enumerate(moves):
            if event is None or node is not None:
                last = last if event is None else node
            elif (label := names[trace[event]]) in busiest:
                own = [
                    (abs(at - index), task)
                    for at, task in run.items()
                    if nodes[task].label == label
                ]
                found[min(own)[1] if own else busiest[label]][UNPLACED] += cases
            elif last is not None:
                found[last][UNKNOWN_AFTER] += cases
            elif run:
                found[next(iter(run.values()))][UNKNOWN_BEFORE] += cases
    return found


def open_cases_by_task(replay: Replay) -> Counter[int]:
    """The open cases that stand after each task, which is the last that they did."""
    aligned, found = replay.aligned, Counter[int]()
    for variant in sorted(aligned.variants.open):
        tasks = [task for _, task in aligned.alignments[variant].moves if task is not None]
        found.update(dict.fromkeys(tasks[-1:], aligned.variants.counts[variant]))
    return found


def flow_counts(replay: Replay) -> pd.DataFrame:
    """A row for each flow: the `count` of the times that it is seen taken, and their `cases`.

    `unclear` counts the further times that an alignment infers it, in cases that deviate there.
    """
    table = totals(replay.passes, "flow", range(len(replay.graph.flows)))
    return table.assign(unclear=np.array(replay.loads) - table["count"])


def repeats_by_marker(replay: Replay) -> dict[int, int]:
    """For each task with a loop marker, the rounds that came by no drawn flow."""
    flows = _undrawn_flows(replay.aligned.process)
    return {task: replay.loads[flow] for flow, task, role in flows if role == "again"}


def rounds_of(replay: Replay, task: int, way_back: int) -> tuple[int, int]:
    """For a loop around one task: its further rounds, and the visits to it with no round at all."""
    flows, each = np.array(replay.graph.flows), replay.passages
    enters_task, enters_loop = flows[:, 1] == task, flows[:, 1] == flows[way_back, 1]
    own = np.flatnonzero((enters_task | enters_loop)[each.flow])
    again = own[1:][(each.flow[own[:-1]] == way_back) & enters_task[each.flow[own[1:]]]]
    repeats = int(np.array(replay.aligned.variants.counts)[each.variant[again]].sum())
    visits = int(enters_loop @ np.array(replay.loads)) - replay.loads[way_back]
    return repeats, visits - (int(enters_task @ np.array(replay.loads)) - repeats)


def sequence_flow_table(process: Process, flows: pd.DataFrame) -> pd.DataFrame:
    """`flow_counts` by the ids of the model. An undrawn way into a task has a row with no id."""
    ends: dict[int, tuple[str | None, str | None, str | None]] = {
        flow: (own.id, own.source, own.target)
        for flow, own in enumerate(process.sequence_flows)
        if own
    }
    ids = process.node_ids
    for flow, task, role in _undrawn_flows(process):
        if role != "around":
            ends[flow] = None, ids[process.graph.flows[flow][0]], ids[task]
    table = pd.DataFrame(ends.values(), list(ends), ["id", "source_id", "target_id"], dtype=object)
    return table.join(flows.rename(columns={"count": "seen", "unclear": "inferred"}))


def _undrawn_flows(process: Process) -> Iterator[tuple[int, int, str]]:
    """The flows of the graph that nobody drew, and that lead "into", "around" or "again" to a task.

    A task with a loop marker or a boundary event is translated into several nodes of one element.
    """
    graph, elements = process.graph, process.elements
    undrawn = {graph.flows[flow]: flow for flow, own in enumerate(process.drawn_flows) if not own}

    def helpers(node: int, element: Element | None) -> list[int]:
        return [
            n for n in graph.predecessors[node] if (n, node) in undrawn and elements[n] is element
        ]

    for task, node in enumerate(graph.nodes if undrawn else ()):
        if node.kind is not Kind.TASK:
            continue
        own, turns = [task], set(graph.successors[task])
        for member in own:
            for helper in helpers(member, elements[task]):
                if helper in turns:
                    yield undrawn[helper, member], task, "again"
                elif helper not in own:
                    own.append(helper)
        for member in own:
            for source in graph.predecessors[member]:
                if (source, member) in undrawn and elements[source] is not elements[task]:
                    yield undrawn[source, member], task, "into"
            is_choice = graph.nodes[member].kind is Kind.EXCLUSIVE
            for target in graph.successors[member] if is_choice else ():
                if target not in own:
                    yield undrawn[member, target], task, "around"
