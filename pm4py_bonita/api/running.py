"""The long steps behind the public calls: mining, aligning and measuring, with progress bars."""

from __future__ import annotations

from typing import Any

from pm4py_bonita.conformance.aligned_log import AlignedLog, align_log
from pm4py_bonita.conformance.measures import Evaluation, measure
from pm4py_bonita.errors import ModelError
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.little_order import warn_of_little_order
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.miner import mine
from pm4py_bonita.mining.options import Options
from pm4py_bonita.model.process import Process
from pm4py_bonita.progress import progress_bar


def mine_log(log: Any, options: Options, keys: Keys) -> Mined:
    variants = variants_of(log, keys)
    if options.variant == "tuned":
        warn_of_little_order(variants)
    with progress_bar("mining", total=1.0) as advance:
        return mine(variants, options, advance)


def checked_alignment(
    process: Process, variants: Variants, *, is_optional: bool = False
) -> AlignedLog:
    """Refuses a model that is not sound. `is_optional`: the caller can do without a log."""
    if process.core is None:
        problem = f"A log cannot be replayed on this model, which is not sound: {process.flaw}."
        advice = " Repair the model, or leave out the log to get it without figures."
        raise ModelError(problem + advice if is_optional else problem)
    with progress_bar("aligning", len(variants.traces)) as advance:
        return align_log(process, variants, advance)


def measured(aligned: AlignedLog) -> Evaluation:
    with progress_bar("measuring", len(aligned.alignments)) as advance:
        return measure(aligned, advance)
