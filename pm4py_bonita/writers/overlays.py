"""The counts or the times of a log, worded as the overlay of a picture."""

from __future__ import annotations

from collections.abc import Mapping

from pm4py_bonita.analysis.counts import Counts
from pm4py_bonita.analysis.times import Times
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.phrases import counted, duration

OVERLAYS = ("frequency", "performance")


def frequency_overlay(graph: FlowGraph, counts: Counts) -> Overlay:
    done = _strengths(dict(enumerate(counts.done)))
    nodes = {
        node: Mark(
            f"{counts.done[node]:,}",
            f"{counts.skipped[node]:,} skipped" if counts.skipped[node] else "",
            done[node],
        )
        for node, element in enumerate(graph.nodes)
        if element.kind is Kind.TASK
    }
    flows = {
        flow: Mark(f"{counts.flows[flow]:,}", strength=strength)
        for flow, strength in _strengths(dict(enumerate(counts.flows))).items()
    }
    legend = (
        f"Frequency over {counted(counts.cases, 'case')}. Numbers say how often a task was done "
        "and how often a branch was taken. Darker and thicker means more often."
    )
    if any(counts.skipped):
        legend += " “Skipped” counts the times that a case lacks a task which the model expects."
    return Overlay(nodes, flows, ("#f7fafe", "#a3c8f0"), legend)


def performance_overlay(graph: FlowGraph, counts: Counts, times: Times) -> Overlay:
    spent = {
        task: times.waiting.get(task, 0) + times.working.get(task, 0)
        for task in {*times.waiting, *times.working}
    }
    nodes = {}
    for task, strength in _strengths(spent).items():
        figures = [f"takes {duration(times.working[task])}"] if task in times.working else []
        figures += [f"after {duration(times.waiting[task])}"] if task in times.waiting else []
        nodes[task] = Mark(figures[0], "".join(figures[1:]), strength)
    waits = _strengths(times.flows)
    flows = {
        flow: Mark(duration(times.flows[flow]), strength=waits[flow]) if flow in waits else Mark()
        for flow in range(len(graph.flows))
    }
    legend = (
        f"Median times over {counted(counts.cases, 'case')}. On a task: "
        f"{'how long it takes, and the wait' if times.working else 'the time'} since the step "
        "before it. On a branch: the time between the tasks at its ends. "
        "Darker and thicker means slower."
    )
    return Overlay(nodes, flows, ("#fffaf3", "#f7b678"), legend)


def _strengths(values: Mapping[int, float]) -> dict[int, float]:
    """Each value against the largest, on a curve that keeps the small ones apart."""
    largest = max(values.values(), default=0) or 1
    return {key: (max(value, 0) / largest) ** 0.6 for key, value in values.items()}
