"""Align a log and a model that come from the user, and so may not belong together."""

from __future__ import annotations

from pm4py_bonita.conformance.aligned_log import AlignedLog, align_log
from pm4py_bonita.errors import ModelError, warn
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.soundness import flaw
from pm4py_bonita.progress import progress_bar


def checked_alignment(graph: FlowGraph, variants: Variants) -> AlignedLog:
    if reason := flaw(graph):
        raise ModelError(
            f"A log cannot be replayed on this model, which is not sound: {reason}. "
            "Repair the model, or leave out the log to get it without figures."
        )
    warn_if_unrelated(graph, variants)
    return align_with_progress(graph, variants)


def align_with_progress(graph: FlowGraph, variants: Variants) -> AlignedLog:
    with progress_bar("aligning", len(variants.traces)) as advance:
        return align_log(graph, variants, advance)


def warn_if_unrelated(graph: FlowGraph, variants: Variants) -> None:
    tasks = {node.label for node in graph.nodes if node.kind is Kind.TASK}
    if tasks and tasks.isdisjoint(variants.activities):
        warn(
            f"No task of the model, such as {min(tasks)!r}, is an activity of the log. "
            "Check that the two belong together, and that activity_key names the right column."
        )
