"""Align a log and a model that come from the user, and so may not be sound."""

from __future__ import annotations

from pm4py_bonita.conformance.aligned_log import AlignedLog, align_log
from pm4py_bonita.conformance.vocabulary import warn_if_unrelated
from pm4py_bonita.errors import ModelError
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.process import Process, process_of
from pm4py_bonita.progress import progress_bar


def checked_alignment(
    model: FlowGraph | Process, variants: Variants, *, is_optional: bool = False
) -> AlignedLog:
    """`is_optional` says that the caller can do without a log."""
    process = process_of(model) if isinstance(model, FlowGraph) else model
    if process is not model:
        warn_if_unrelated(process.graph, variants.activities)
    if process.flaw:
        raise ModelError(
            f"A log cannot be replayed on this model, which is not sound: {process.flaw}."
            + " Repair the model, or leave out the log to get it without figures." * is_optional
        )
    with progress_bar("aligning", len(variants.traces)) as advance:
        return align_log(process, variants, advance)
