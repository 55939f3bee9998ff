"""The calls that write files: check the options, project the log, and write."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.analysis.usage import count_use, time_use
from pm4py_bonita.conformance.aligner import Alignment, align, warn_if_unrelated
from pm4py_bonita.drawing.layout import lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.errors import LogError, ModelError, OptionError
from pm4py_bonita.explanation import Explanation
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.miner import check_options, mine
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.soundness import flaw
from pm4py_bonita.progress import progress_bar
from pm4py_bonita.report.page import report_of
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.overlays import OVERLAYS, frequency_overlay, performance_overlay
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES, picture_bytes

REPORT_TITLE = "Process report"


def write_bpmn(
    model: BPMN,
    path: str | os.PathLike[str],
    log: Any = None,
    *,
    activity_key: str = ACTIVITY,
    timestamp_key: str = TIMESTAMP,
    case_id_key: str = CASE_ID,
    start_timestamp_key: str | None = None,
    lifecycle_key: str | None = None,
) -> None:
    """Write the model as BPMN 2.0 with a layout, the same byte for byte on each run.

    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways. It is not changed.
    :param path: the file to write. If writing fails, what was there stays whole.
    :param log: if given, each flow out of a choice is named by how often the log takes it.
        The key options name its columns, as in `discover`.
    """
    graph = from_bpmn(model)
    check_writable(path)
    counts = None
    if log is not None:
        keys = Keys(activity_key, timestamp_key, case_id_key, start_timestamp_key, lifecycle_key)
        variants = variants_of(log, keys)
        counts = count_use(graph, variants, _replay(graph, variants)).flows
    write_whole(path, bpmn_of(lay_out(graph, counts), counts))


def save_vis(
    model: BPMN,
    path: str | os.PathLike[str],
    log: Any = None,
    overlay: str = "frequency",
    *,
    activity_key: str = ACTIVITY,
    timestamp_key: str = TIMESTAMP,
    case_id_key: str = CASE_ID,
    start_timestamp_key: str | None = None,
    lifecycle_key: str | None = None,
) -> None:
    """Draw the model in BPMN notation. No other program is needed.

    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways. It is not changed.
    :param path: the file to write. Its suffix picks the format: `.svg`, `.png` or `.pdf`.
    :param log: the log to replay on the model. Without one the picture is plain.
        The key options name its columns, as in `discover`.
    :param overlay: `"frequency"` shows counts, and `"performance"` median times.
    """
    graph = from_bpmn(model)
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise OptionError(f"Cannot tell the format of {str(path)!r}. End it in .svg, .png or .pdf.")
    if overlay not in OVERLAYS:
        raise OptionError(f"Unknown overlay {overlay!r}. Use 'frequency' or 'performance'.")
    check_writable(path)
    if log is None:
        svg = svg_of(lay_out(graph), Overlay())
    else:
        keys = Keys(activity_key, timestamp_key, case_id_key, start_timestamp_key, lifecycle_key)
        draw = _frequency_svg if overlay == "frequency" else _performance_svg
        svg = draw(graph, log, keys)
    write_whole(path, picture_bytes(svg, suffix))


def write_report(
    log: Any,
    path: str | os.PathLike[str],
    *,
    title: str = REPORT_TITLE,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    activity_key: str = ACTIVITY,
    timestamp_key: str = TIMESTAMP,
    case_id_key: str = CASE_ID,
    start_timestamp_key: str | None = None,
    lifecycle_key: str | None = None,
) -> None:
    """Discover a model and write one HTML page about it, which works offline.

    :param path: the file to write. If writing fails, what was there stays whole.
    :param title: the heading of the page. The other options are those of `discover`.
    """
    check_options(variant, noise_threshold)
    if not isinstance(title, str):
        raise TypeError(f"title must be a string, not {type(title).__name__}.")
    check_writable(path)
    keys = Keys(activity_key, timestamp_key, case_id_key, start_timestamp_key, lifecycle_key)
    timeline = timeline_of(log, keys)
    with progress_bar("mining", total=1.0) as advance:
        mined = mine(timeline.variants, variant, noise_threshold, advance)
    reasons = reasons_for(timeline.variants, mined)
    write_whole(path, report_of(mined.graph, timeline, reasons, title))


def write_explained_report(
    explanation: Explanation,
    log: Any,
    path: str | os.PathLike[str],
    keys: Keys,
    title: str = REPORT_TITLE,
) -> None:
    """`write_report` for the command line, which has already called `explain` on this log."""
    graph = from_bpmn(explanation.model)
    write_whole(path, report_of(graph, timeline_of(log, keys), explanation, title))


def _frequency_svg(graph: FlowGraph, log: Any, keys: Keys) -> str:
    variants = variants_of(log, keys)
    counts = count_use(graph, variants, _replay(graph, variants))
    return svg_of(lay_out(graph, counts.flows), frequency_overlay(graph, counts))


def _performance_svg(graph: FlowGraph, log: Any, keys: Keys) -> str:
    timeline = timeline_of(log, keys)
    alignments = _replay(graph, timeline.variants)
    counts = count_use(graph, timeline.variants, alignments)
    times = time_use(graph, timeline, alignments)
    if times is None:
        raise LogError(
            "The log has no times, so there is no performance to show. "
            "Name the column that has them with timestamp_key, or use overlay='frequency'."
        )
    return svg_of(lay_out(graph, counts.flows), performance_overlay(graph, counts, times))


def _replay(graph: FlowGraph, variants: Variants) -> tuple[Alignment, ...]:
    """Alignments for a model and a log that may not belong together."""
    if reason := flaw(graph):
        raise ModelError(
            f"A log cannot be replayed on this model, which is not sound: {reason}. "
            "Repair the model, or leave out the log to get it without figures."
        )
    warn_if_unrelated(graph, variants)
    return align(graph, variants)
