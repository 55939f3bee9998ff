"""Builds overlays: the counts or times, with their colours, that go on top of a picture."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import isnan

import pandas as pd

from pm4py_bonita.analysis import counts
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.vocabulary import tasks_of
from pm4py_bonita.drawing.notation import Level
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.logs.variants import cases_per_activity
from pm4py_bonita.phrases import counted, percent

OVERLAYS = ("frequency", "deviations", "performance", "none")

_CURVE = 0.6
_PASSED_BY, _REPEATS, _OPEN = "passed by", "repeats", "open"
# For each note on a task: its words, and what the legend says of it. A plus adds to the figure.
_NOTES = {
    _REPEATS: ("{} are repeats", "“Repeats” are further rounds of a task, which came by no flow."),
    _PASSED_BY: ("+ {} passed by", "“Passed by”: the task was due, and not done at that point."),
    "missing": ("+ {} missing", "“Missing”: the case never does it."),
    "too few times": ("+ {} too few", "“Too few”: the case does it less often than due."),
    "out of order": ("+ {} out of order", "“Out of order”: it is done earlier or later."),
    "other way": ("+ {} other way", "“Other way”: the case takes a way that the model lacks."),
    counts.CUT_OFF: ("+ {} not needed", "“Not needed”: an event or a marker lets the case pass."),
    counts.UNPLACED: (
        "{} out of place",
        "“Out of place”: done where the model does not expect it, and so in no sum.",
    ),
    counts.UNKNOWN_BEFORE: ("{} unknown before", "“Unknown before”: earlier steps with no task."),
    counts.UNKNOWN_AFTER: ("{} unknown after", "“Unknown after”: next steps that have no task."),
    _OPEN: ("{} open here", "“Open here”: running cases, which have gone no further yet."),
}


def left_out_line(aligned: AlignedLog, most: int | None) -> str:
    """A line on how many cases fit, and which activities (`most` at most) have no task."""
    variants = aligned.variants
    tasks = tasks_of(aligned.graph)
    names = (variants.activities[code] for code, _ in cases_per_activity(variants).most_common())
    absent = [name for name in names if name not in tasks]
    more = f" and {len(absent[most:]):,} more" if most and absent[most:] else ""
    still_open = f"; {variants.open_cases:,} are still open" if variants.open else ""
    fitting = sum(cases for alignment, cases in aligned.weighted() if not alignment.cost)
    share = f"{percent(fitting / variants.cases)} of {counted(variants.cases, 'case')}"
    if not absent:
        return f"{share} fit{still_open}. Every activity has a task."
    return f"{share} fit{still_open}. No task for: {', '.join(absent[:most])}{more}."


def frequency_overlay(replay: Replay, level: Level | None, *, by_kind: bool = False) -> Overlay:
    """With `by_kind`, each kind of deviation has a line of its own on a task.

    `level` is the notation that the model is drawn in, unless its author drew it.
    """
    placed, flows = _values(counts.task_counts(replay)["placed"]), counts.flow_counts(replay)
    undone, strays = counts.undone_tasks(replay), counts.stray_events(replay)
    repeats, nodes, explained = counts.repeats_by_marker(replay), {}, set()
    skipped, standing = {}, counts.open_cases_by_task(replay)
    for shape in (shape for own in (level.with_stages() if level else ()) for shape in own.shapes):
        if shape.way_back is not None:
            repeats[shape.key], skipped[shape.key] = counts.rounds_of(
                replay, shape.key, shape.way_back
            )
    for task, strength in _strengths(placed).items():
        summed = {_PASSED_BY: undone[task].total(), counts.UNPLACED: strays[task][counts.UNPLACED]}
        notes = {
            _REPEATS: repeats.get(task, 0),
            _OPEN: standing[task],
            **(undone[task] + strays[task] if by_kind else summed),
        }
        notes[counts.CUT_OFF] = notes.get(counts.CUT_OFF, 0) + skipped.get(task, 0)
        kinds = [kind for kind in _NOTES if notes.get(kind)]
        lines = tuple(_NOTES[kind][0].format(f"{notes[kind]:,}") for kind in kinds)
        nodes[task] = Mark(f"{placed[task]:,}", lines, strength)
        explained.update(kinds)
    seen, inferred = (_by_link(_values(flows[name]), level) for name in ("count", "unclear"))
    loads = {flow: seen[flow] + inferred[flow] for flow in seen}
    for key, tasks, entries in _stages(level):
        inside: tuple[str, ...] = (f"{sum(placed.get(task, 0) for task in tasks):,} steps inside",)
        if waiting := sum(standing[task] for task in tasks):
            inside += (_NOTES[_OPEN][0].format(f"{waiting:,}"),)
        share = sum(loads[flow] for flow in entries) / max(loads.values())
        nodes[key] = Mark(f"{sum(loads[flow] for flow in entries):,}", inside, share**_CURVE)
    marks = {
        flow: Mark(
            f"{seen[flow]:,}",
            (f"+ {inferred[flow]:,} inferred",) if inferred[flow] else (),
            strength,
            is_faint=inferred[flow] > 0 == seen[flow],
        )
        for flow, strength in _strengths(loads).items()
    }
    legend = ["Numbers say how often a task was done and a branch was taken. Darker is more often."]
    legend += [words for kind, (_, words) in _NOTES.items() if kind in explained]
    if any(inferred.values()):
        legend.append("“Inferred”: the case deviates here, and this is its nearest way.")
    if any(mark.is_faint for mark in marks.values()):
        legend.append("A dashed flow is only inferred.")
    if any(inferred.values()):
        legend.append("With the figures that have a plus, what enters a shape leaves it.")
    return Overlay(nodes, marks, ("#f7fafe", "#a3c8f0"), " ".join(legend))


def performance_overlay(tables: Tables, level: Level | None) -> Overlay:
    """Median waiting and working times.

    A task that mostly comes first in a case shows no wait, since its few waits are not typical.
    """
    tasks, duration = tables.tasks, tables.log.span
    waiting = _values(tasks["median_wait_seconds"][2 * tasks["waits"] >= tasks["placed"]])
    working = _values(tasks["median_work_seconds"])
    spent = _values(tasks[["total_wait_seconds", "total_work_seconds"]].sum(axis=1))
    stages = {key: sum(spent.get(task, 0) for task in own) for key, own, _ in _stages(level)}
    nodes = {}
    for task, strength in _strengths(spent | stages).items():
        figures = [f"takes {duration(working[task])}"] if task in working else []
        figures += [f"after {duration(waiting[task])}"] if task in waiting else []
        nodes[task] = Mark("".join(figures[:1]), tuple(figures[1:]), strength)
    for key, _, entries in _stages(level):
        visits = sum(tables.replay.loads[flow] for flow in entries)
        figure = f"{duration(stages[key] / max(visits, 1))} a visit"
        nodes[key] = Mark(figure, (f"{duration(stages[key])} in all",), nodes[key].strength)
    arrivals = tables.arrivals["wait"].notna().groupby(tables.arrivals["flow"]).mean()
    usual = tables.flows.loc[arrivals.index[arrivals >= 0.5]]
    waits = _values(usual["median_wait_seconds"])
    flows = dict.fromkeys(_by_link(_values(tables.flows["count"]), level), Mark())
    for flow, strength in _strengths(_values(usual["total_wait_seconds"])).items():
        flows[flow] = Mark(duration(waits[flow]), (), strength)
    legend = (
        f"Median times. On a task: {'how long it takes, and ' if working else ''}the wait since "
        "the case's previous event. On a branch: that wait, for the cases that come this way. "
        "Darker is more time in total."
    )
    if stages:
        legend += (
            " A stage has the waits and the work of all its tasks, and their mean for a visit."
        )
    if hours := tables.log.working_hours:
        legend += f" Only working hours count: {hours}."
    return Overlay(nodes, flows, ("#fffaf3", "#f7b678"), legend)


def _stages(level: Level | None) -> Iterator[tuple[int, list[int], list[int]]]:
    """For each stage: its key, those of its shapes, and the model's flows into it."""
    for stage in level.stages if level else ():
        assert level and stage.inner
        entries = [flow for link in level.entering(stage.key) for flow in link.flows]
        yield stage.key, [shape.key for shape in stage.inner.shapes], entries


def _by_link(values: dict[int, float], level: Level | None) -> dict[int, float]:
    """With a sum for each link that stands for several flows."""
    links = [link for own in (level.with_stages() if level else ()) for link in own.links]
    return values | {link.key: sum(values[flow] for flow in link.flows) for link in links}


def _values(column: pd.Series) -> dict[int, float]:
    pairs = zip(column.index.tolist(), column.tolist(), strict=True)
    return {key: value for key, value in pairs if not isnan(value)}


def _strengths(values: Mapping[int, float]) -> dict[int, float]:
    """Each value against the largest, on a curve that keeps the small ones apart."""
    largest = max(values.values(), default=0) or 1
    return {key: (max(value, 0) / largest) ** _CURVE for key, value in values.items()}
