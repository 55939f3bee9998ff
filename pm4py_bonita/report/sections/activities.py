"""The report's sections on activities, their tasks, and what the model leaves out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pm4py_bonita.analysis.branches import neighbouring_activities
from pm4py_bonita.analysis.counts import CUT_OFF, undone_tasks
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.notation import Shape
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report import wording
from pm4py_bonita.report.details import Detail, RowsByKey, Spread
from pm4py_bonita.report.markup import (
    link,
    long_table,
    name,
    names,
    of_cases,
    rows_of,
    section,
    step,
    time_or_none,
)

_LISTED = 500
_WHY_PASSED = {
    "missing": "… as the case never does it",
    "too few times": "… as it is done too few times",
    "out of order": "… as it is done earlier or later",
    "other way": "… as the case goes another way",
    CUT_OFF: "… as an event or a marker allows",
}


def activities_section(tables: Tables) -> str:
    log, cases = tables.log, len(tables.log.cases)
    modelled = set(tables.tasks[ACTIVITY])
    rows = [
        [
            link(f"activity:{each.Index}", name(each.activity)),
            f"{each.events:,}",
            f"{each.placed:,}" if each.activity in modelled else "no task",
            of_cases(each.cases, cases),
            f"{each.repeating_cases:,}",
            *([_wait(each, log)] if log.has_times else []),
            *(
                [time_or_none(each.median_work_seconds, log.span)]
                if log.times.has_durations
                else []
            ),
        ]
        for each in rows_of(tables.activities.head(_LISTED))
    ]
    headings = [
        "Activity",
        "Events",
        "Where the model expects them",
        "Cases",
        "Cases that repeat it",
        *(["Median wait"] if log.has_times else []),
        *(["Median work"] if log.times.has_durations else []),
    ]
    lead = "Every activity as the log has it."
    return section(
        "activities", "Activities", lead, long_table(headings, rows, len(log.activities))
    )


def activity_details(log: LogTables) -> dict[str, Detail]:
    events = RowsByKey(log.events, "activity")
    details = {}
    for each in rows_of(log.activities.nlargest(_LISTED, "events")):
        code = each.Index
        details[f"activity:{code}"] = Detail(
            "Activity",
            name(each.activity),
            {"Events": f"{each.events:,}", "Cases that repeat it": f"{each.repeating_cases:,}"},
            events.column("variant", code),
            _wait_and_work(events, code),
            events.index(code),
            activities=[each.activity],
        )
    return details


def task_details(tables: Tables) -> dict[str, Detail]:
    events = RowsByKey(tables.events, "task")
    undone = undone_tasks(tables.replay)
    details = {}
    for task in rows_of(tables.tasks):
        node = task.Index
        figures = {"Times done here": f"{task.placed:,}"}
        if task.passed_by:
            figures["Times passed by"] = f"{task.passed_by:,}"
            figures |= {_WHY_PASSED[why]: f"{times:,}" for why, times in undone[node].items()}
        if task.unplaced:
            figures["Times done out of place"] = f"{task.unplaced:,}"
        if task.placed != task.events:
            figures["Times in the whole log"] = f"{task.events:,}"
        details[f"node:{node}"] = Detail(
            "Task",
            name(task.activity),
            figures,
            events.column("variant", node),
            _wait_and_work(events, node),
            events.index(node),
            cases_label="Cases that do it here",
            nodes=[node],
        )
    return details


def stage_details(tables: Tables, stages: Sequence[Shape]) -> dict[str, Detail]:
    """A stage has the sum of the figures of its tasks."""
    details = {}
    for stage in stages:
        assert stage.inner is not None
        keys = [shape.key for shape in stage.inner.shapes]
        tasks = tables.tasks[tables.tasks.index.isin(keys)]
        events = tables.events[tables.events["task"].isin(keys)]
        sums = {"Steps done": "placed", "Steps passed by": "passed_by", "Out of place": "unplaced"}
        figures = {"Tasks": f"{len(tasks):,}"} | {w: f"{tasks[c].sum():,}" for w, c in sums.items()}
        seconds = events[["wait", "work"]].sum(axis=1, min_count=1)
        spent = seconds.groupby(events["case"]).sum(min_count=1)
        if spent.notna().any():
            figures["Time in all"] = tables.log.span(spent.sum())
        spread = Spread("Time of a case in this stage", spent.to_numpy(), spent.index.to_numpy())
        variants, rows = events["variant"].to_numpy(), events.index.to_numpy()
        details[f"node:{stage.key}"] = Detail(
            "Stage", name(stage.name), figures, variants, (spread,), rows, nodes=[stage.key]
        )
    return details


def copies_section(tables: Tables) -> str:
    log, graph, rows = tables.log, tables.graph, []
    copies = tables.tasks[tables.tasks.duplicated(ACTIVITY, keep=False)]
    for task in rows_of(copies.sort_values(ACTIVITY, kind="stable")):
        before = [
            activity
            for node in graph.predecessors[task.Index]
            for activity in neighbouring_activities(graph, node, backwards=True)
        ]
        rows.append(
            [
                link(f"node:{task.Index}", name(task.activity)),
                f"after {names(list(dict.fromkeys(before)), 'or', nothing='the start')}",
                f"{task.placed:,}",
                *([time_or_none(task.median_wait_seconds, log.span)] if log.has_times else []),
            ]
        )
    if not rows:
        return ""
    return section(
        "copies",
        "Activities with several tasks",
        "An activity that stands at several places has a task at each, with figures of its own.",
        long_table(
            ["Activity", "Place", "Times done here", *(["Median wait"] if log.has_times else [])],
            rows,
        ),
    )


def left_out_section(tables: Tables, reasons: Reasons | None) -> str:
    """Only a miner's `reasons` say which steps its model does not allow."""
    title, cases = "What the model leaves out", len(tables.log.cases)
    absent = tables.activities[~tables.activities[ACTIVITY].isin(tables.tasks[ACTIVITY])]
    absent = absent.sort_values("cases", ascending=False, kind="stable")
    steps = reasons.left_out_flows if reasons else {}
    if not len(absent) and not steps:
        lead = "The model has every activity of the log."
        if reasons and reasons.misfits:
            lead += (
                " It allows every step from one to the next somewhere. "
                f"But {wording.misfit_count(reasons)} as a whole."
            )
        return section("left-out", title, lead)
    lead = f"It has no task for {len(absent):,} of "
    lead += counted(len(tables.activities), "activity", "activities")
    rows = [[name(each.activity), of_cases(each.cases, cases)] for each in rows_of(absent)]
    lists = [long_table(["Activity", "Cases"], rows[:_LISTED], len(rows))] if rows else []
    if reasons and steps:
        share = percent(sum(steps.values()) / sum(reasons.directly_follows.values()))
        lead += f", and no way for {escaped(share)} of the steps from one activity to the next"
        rows = [[step(ends), f"{times:,}"] for ends, times in steps.items()]
        lists.append(long_table(["Step", "Times"], rows[:_LISTED], len(rows)))
    group = wording.left_out_group(reasons) if reasons else None
    columns = "".join(f"<div>{listing}</div>" for listing in lists)
    lead += f". <b>{group}</b>" if group else "."
    return section("left-out", title, lead, f'<div class="columns even">{columns}</div>')


def given_up_section(reasons: Reasons | None) -> str:
    """Only a model with a lower `coverage` than the default one has any."""
    if not reasons or not reasons.given_up:
        return ""
    rows = [[wording.given_up_words(each, name)] for each in reasons.given_up[:_LISTED]]
    listing = long_table(["What is given up"], rows, len(reasons.given_up))
    return section(
        "given-up", "What the model gets wrong", f"{wording.given_up_count(reasons)}.", listing
    )


def _wait_and_work(events: RowsByKey, key: int) -> tuple[Spread, Spread]:
    return events.spread("Wait", "wait", key), events.spread("How long it takes", "work", key)


def _wait(activity: Any, log: LogTables) -> str:
    """An activity that mostly comes first has few waits, which must not pass for its usual one."""
    median = time_or_none(activity.median_wait_seconds, log.span)
    if 0 < activity.waits < activity.events / 2:
        return f"{median} <small>(of {counted(activity.waits, 'event')})</small>"
    return median
