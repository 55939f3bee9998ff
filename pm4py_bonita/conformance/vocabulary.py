"""Warns of activities that have no task in the model, and of tasks that the log lacks."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from pm4py_bonita.errors import warn
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.drawn.labels import nearest
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.phrases import counted, listed, quoted

_NAMED = 10


def tasks_of(graph: FlowGraph) -> set[str]:
    return {node.label for node in graph.nodes if node.kind is Kind.TASK}


def warn_if_unrelated(graph: FlowGraph, activities: Collection[str]) -> bool:
    tasks = tasks_of(graph)
    if is_unrelated := bool(tasks) and tasks.isdisjoint(activities):
        examples = _first_few(sorted(tasks), sorted(activities), 3)
        warn(
            f"No task of the model is an activity of the log. It has {examples}. Check that the "
            "two belong together and that activity_key names the right column, or pair the names "
            "with labels."
        )
    return is_unrelated


def warn_of_unmatched(graph: FlowGraph, events: Mapping[str, int]) -> None:
    """`events` has the number of events of each activity."""
    tasks = tasks_of(graph)
    unlogged = sorted(tasks - events.keys())
    unknown = sorted(events.keys() - tasks, key=lambda activity: (-events[activity], activity))
    advice = " If a task and an activity are the same, pair them with labels."
    if unlogged:
        warn(
            f"The log lacks {counted(len(unlogged), 'task')} of the model: "
            f"{_first_few(unlogged, unknown or sorted(events))}.{advice if unknown else ''}"
        )
    if unknown:
        warn(
            f"The model lacks {counted(len(unknown), 'activity', 'activities')} of the log: "
            f"{_first_few(unknown, unlogged or sorted(tasks))}. "
            f"{counted(sum(events[name] for name in unknown), 'event')} will count as deviations. "
            "To leave them out, pass ignore_unmodelled=True."
        )


def warn_of_ignored_activities(graph: FlowGraph, variants: Variants) -> None:
    tasks = tasks_of(graph)
    if unknown := [activity for activity in variants.activities if activity not in tasks]:
        warn(
            f"Token replay ignores the {counted(len(unknown), 'activity', 'activities')} that the "
            f"model lacks, so the fit looks better than it is: {listed(unknown, _NAMED)}. "
            "Alignments count them."
        )


def _first_few(names: Sequence[str], others: Sequence[str], most: int = _NAMED) -> str:
    shown = [
        quoted(name) + (f" (nearest: {quoted(near)})" if (near := nearest(name, others)) else "")
        for name in names[:most]
    ]
    return ", ".join(shown) + (f" and {len(names) - most:,} more" if len(names) > most else "")
