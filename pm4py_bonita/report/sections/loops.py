"""The report's section on loops and rework."""

from __future__ import annotations

from typing import Any

import numpy as np

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.model.direction import ways_back
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.details import Detail, RowsByKey, Spread
from pm4py_bonita.report.markup import (
    link,
    long_table,
    name,
    names,
    of_cases,
    rows_of,
    section,
    with_note,
)


def loops_section(tables: Tables) -> str:
    title = "Loops and rework"
    repeating = sum(
        variant.cases
        for variant in rows_of(tables.variants)
        if len(set(variant.activities)) < len(variant.activities)
    )
    in_all = f" In the whole log, an activity recurs in {counted(repeating, 'case')}."
    if not len(tables.loops):
        return section("loops", title, "The model has no loops." + (in_all if repeating else ""))
    lead = (
        "A repeat is a round in which a case goes back along a loop of the model and does an "
        "activity that it has done before."
    )
    headings = ["Loop", "Cases with repeats", "Repeats"]
    if tables.log.has_times:
        lead += (
            " Rework is the time that leads up to the events done again. "
            "That of a loop includes the loops inside it."
        )
        headings += ["Rework per case", "Rework in all"]
    rows = [_row(loop, tables) for loop in rows_of(tables.loops)]
    return section("loops", title, lead + in_all, long_table(headings, rows))


def loop_details(tables: Tables) -> dict[str, Detail]:
    graph, rework = tables.graph, RowsByKey(tables.rework.cases, "loop")
    again = RowsByKey(tables.rework.events, "loop")
    details = {}
    for loop in rows_of(tables.loops):
        body = tables.loop_shapes[loop.Index].body
        figures = {"Repeats": f"{loop.repeats:,}", "Most in one case": f"{loop.most_repeats:,}"}
        if not np.isnan(loop.total_seconds):
            figures["Rework in all"] = tables.log.span(loop.total_seconds)
        seconds = rework.column("seconds", loop.Index)
        details[f"loop:{loop.Index}"] = Detail(
            "Loop",
            _words(loop, tables),
            figures,
            rework.column("variant", loop.Index),
            (Spread("Rework per case", seconds, rework.column("case", loop.Index)),),
            again.column("event", loop.Index),
            _as_branch(loop.Index, tables),
            nodes=body,
            flows=[flow for flow, ends in enumerate(graph.flows) if body.issuperset(ends)],
        )
    return details


def loops_by_flow(tables: Tables) -> dict[int, int]:
    """A click on any flow of a way back shows its loop."""
    graph = tables.graph
    return {
        flow: loop for loop in tables.loop_shapes for flow in ways_back(graph, frozenset([loop]))
    }


def _as_branch(loop: int, tables: Tables) -> str:
    turn = tables.loop_shapes[loop].turn
    if turn not in tables.choices.index:
        return ""
    times = counted(tables.choices["count"][turn], "time")
    return f"<p>Cases take {link(f'flow:{turn}', 'the branch back')} {times}.</p>"


def _row(loop: Any, tables: Tables) -> list[str]:
    log = tables.log
    per_case = f"{loop.repeats / (loop.cases or 1):.1f} per case, {loop.most_repeats:,} at most"
    row = [
        link(f"loop:{loop.Index}", _words(loop, tables)),
        of_cases(loop.cases, len(log.cases)),
        with_note(f"{loop.repeats:,}", per_case if loop.cases else ""),
    ]
    if not log.has_times:
        return row
    if not loop.cases:
        return [*row, "none", "none"]
    share = loop.total_seconds / (log.time_so_far.sum() or 1)
    return [
        *row,
        with_note(log.span(loop.median_seconds), "median of those cases"),
        with_note(log.span(loop.total_seconds), f"{percent(share)} of case time"),
    ]


def _words(loop: Any, tables: Tables) -> str:
    if not loop.activities:
        return "A loop with no task in it"
    if len(loop.activities) == 1:
        return f"{name(loop.activities[0])} again"
    if loop.after and loop.after == loop.back_to:
        return f"Another round of {names(loop.after, 'or')}"
    graph = tables.graph
    way_back = (graph.flows[flow][1] for flow in ways_back(graph, frozenset([loop.Index])))
    if {graph.nodes[node].label for node in way_back}.issuperset(loop.activities):
        return f"A round of {names(loop.activities, 'and')}"
    if not (loop.after and loop.back_to) or loop.activities in (loop.after, loop.back_to):
        return f"Another round of {names(loop.activities, 'or')}"
    return f"From {names(loop.after, 'or', 3)} back to {names(loop.back_to, 'or', 3)}"
