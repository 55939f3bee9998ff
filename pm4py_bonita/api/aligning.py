"""Align a log and a model that come from the user, and so may not be sound."""

from __future__ import annotations

from pm4py_bonita.conformance.aligned_log import AlignedLog, align_log
from pm4py_bonita.conformance.measures import Evaluation, measure
from pm4py_bonita.errors import ModelError
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.process import Process
from pm4py_bonita.progress import progress_bar


def checked_alignment(
    process: Process, variants: Variants, *, is_optional: bool = False
) -> AlignedLog:
    """`is_optional` says that the caller can do without a log."""
    if process.core is None:
        raise ModelError(
            f"A log cannot be replayed on this model, which is not sound: {process.flaw}."
            + (
                " Repair the model, or leave out the log to get it without figures."
                if is_optional
                else ""
            )
        )
    with progress_bar("aligning", len(variants.traces)) as advance:
        return align_log(process, variants, advance)


def measured(aligned: AlignedLog) -> Evaluation:
    with progress_bar("measuring", len(aligned.alignments)) as advance:
        return measure(aligned, advance)
