"""The tables of tasks and flows, worded as the overlay of a picture."""

from __future__ import annotations

from collections.abc import Mapping
from math import isnan

import pandas as pd

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.phrases import counted

OVERLAYS = ("frequency", "performance")


def placed_of_all(placed: int, events: int) -> str:
    """
    >>> placed_of_all(522, 1182), placed_of_all(7, 7)
    ('522 of 1,182', '7')
    """
    return f"{events:,}" if placed == events else f"{placed:,} of {events:,}"


def frequency_overlay(tasks: pd.DataFrame, flows: pd.DataFrame, cases: int) -> Overlay:
    placed, events, missing = (_values(tasks[name]) for name in ("placed", "events", "missing"))
    nodes = {
        task: Mark(
            placed_of_all(int(placed[task]), int(events[task])),
            f"{missing[task]:,} missing" if missing[task] else "",
            strength,
        )
        for task, strength in _strengths(placed).items()
    }
    counts = _values(flows["count"])
    marks = {f: Mark(f"{counts[f]:,}", "", strength) for f, strength in _strengths(counts).items()}
    legend = (
        f"Frequency over {counted(cases, 'case')}. Numbers say how often an activity was done "
        "and how often a branch was taken. Darker and thicker means more often."
    )
    if placed != events:
        legend += (
            " Of two numbers, the second counts all the events of the activity, and the first "
            "those that the model places on that task."
        )
    if any(missing.values()):
        legend += (
            " “Missing” counts the times that a task was due and the case has no event for it."
        )
    if flows["unclear"].any():
        legend += " A branch leaves out the cases that deviate at that point."
    return Overlay(nodes, marks, ("#f7fafe", "#a3c8f0"), legend)


def performance_overlay(tables: Tables) -> Overlay:
    waiting, working = (_values(tables.tasks[f"median_{k}_seconds"]) for k in ("wait", "work"))
    spent = {task: waiting.get(task, 0) + working.get(task, 0) for task in {*waiting, *working}}
    nodes, duration = {}, tables.log.span
    for task, strength in _strengths(spent).items():
        figures = [f"takes {duration(working[task])}"] if task in working else []
        figures += [f"after {duration(waiting[task])}"] if task in waiting else []
        nodes[task] = Mark(figures[0], "".join(figures[1:]), strength)
    waits = _values(tables.flows["median_wait_seconds"])
    flows = dict.fromkeys(range(len(tables.flows)), Mark())
    flows |= {f: Mark(duration(waits[f]), "", s) for f, s in _strengths(waits).items()}
    legend = (
        f"Median times over {counted(len(tables.log.cases), 'case')}. On a task: "
        f"{'how long it takes, and the wait' if working else 'the time'} since the event "
        "before it, not counting parallel branches. On a branch: the time until the next task. "
        "Darker and thicker means slower."
    )
    if hours := tables.log.working_hours:
        legend += f" Only working hours count: {hours.text}."
    return Overlay(nodes, flows, ("#fffaf3", "#f7b678"), legend)


def _values(column: pd.Series) -> dict[int, float]:
    pairs = zip(column.index.tolist(), column.tolist(), strict=True)
    return {key: value for key, value in pairs if not isnan(value)}


def _strengths(values: Mapping[int, float]) -> dict[int, float]:
    """Each value against the largest, on a curve that keeps the small ones apart."""
    largest = max(values.values(), default=0) or 1
    return {key: (max(value, 0) / largest) ** 0.6 for key, value in values.items()}
