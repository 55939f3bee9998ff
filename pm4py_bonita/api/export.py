"""The calls that write files: check the options, project the log, and write."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.analysis.working_hours import working_hours_of
from pm4py_bonita.api.discovery import mine_log
from pm4py_bonita.api.outputs import Outputs
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.key_signatures import takes_keys
from pm4py_bonita.logs.keys import KeyOptions, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.timeline import project, timeline_of
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.miner import check_options
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.overlays import OVERLAYS
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES

REPORT_TITLE = "Process report"


@takes_keys(KeyOptions)
def write_bpmn(
    model: BPMN,
    path: str | os.PathLike[str],
    log: Any = None,
    **keys: Unpack[KeyOptions],
) -> None:
    """Write the model as BPMN 2.0 with a layout, the same byte for byte on each run.

    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways. It is not changed.
    :param path: the file to write. If writing fails, what was there stays whole.
    :param log: if given, each flow out of a choice is named by how often the log takes it.
    """
    graph = from_bpmn(model)
    check_writable(path)
    variants = None if log is None else variants_of(log, Keys(**keys))
    write_whole(path, Outputs(graph, variants).bpmn(with_counts=log is not None))


@takes_keys(KeyOptions)
def save_vis(
    model: BPMN,
    path: str | os.PathLike[str],
    log: Any = None,
    overlay: str = "frequency",
    *,
    working_hours: str | None = None,
    **keys: Unpack[KeyOptions],
) -> None:
    """Draw the model in BPMN notation. No other program is needed.

    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways. It is not changed.
    :param path: the file to write. Its suffix picks the format: `.svg`, `.png` or `.pdf`.
    :param log: the log to replay on the model. Without one the picture is plain.
    :param overlay: `"frequency"` shows counts, and `"performance"` median times.
    :param working_hours: for those times, count only these hours, as in `"Mon-Fri 9-17"`.
    """
    graph = from_bpmn(model)
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise OptionError(f"Cannot tell the format of {str(path)!r}. End it in .svg, .png or .pdf.")
    if overlay not in OVERLAYS:
        raise OptionError(f"Unknown overlay {overlay!r}. Use 'frequency' or 'performance'.")
    hours = working_hours_of(working_hours)
    check_writable(path)
    if log is None:
        picture = Outputs(graph).picture(suffix, None)
    else:
        variants, timeline = project(log, Keys(**keys), with_timeline=overlay == "performance")
        picture = Outputs(graph, variants, timeline, working_hours=hours).picture(suffix, overlay)
    write_whole(path, picture)


@takes_keys(KeyOptions)
def write_report(
    log: Any,
    path: str | os.PathLike[str],
    *,
    title: str = REPORT_TITLE,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    duplicate_tasks: bool = True,
    working_hours: str | None = None,
    case_ids: bool = True,
    **keys: Unpack[KeyOptions],
) -> None:
    """Discover a model and write one HTML page about it, which works offline.

    :param path: the file to write. If writing fails, what was there stays whole.
    :param title: the heading of the page.
    :param variant: as in `discover`, and so are `noise_threshold` and `duplicate_tasks`.
    :param working_hours: count only these hours, in the log's own zone, as in `"Mon-Fri 9-17"`.
    :param case_ids: `False` leaves the ids of cases out of the page.
    """
    check_options(variant, noise_threshold, duplicate_tasks)
    if not isinstance(title, str):
        raise TypeError(f"title must be a string, not {type(title).__name__}.")
    if not isinstance(case_ids, bool | np.bool_):
        raise OptionError(f"case_ids must be True or False, not {case_ids!r}.")
    hours = working_hours_of(working_hours)
    check_writable(path)
    timeline = timeline_of(log, Keys(**keys))
    _, mined = mine_log(timeline.variants, variant, noise_threshold, duplicate_tasks, Keys())
    reasons = reasons_for(timeline.variants, mined)
    outputs = Outputs(mined.graph, timeline.variants, timeline, working_hours=hours)
    page = outputs.report(
        reasons, title, case_ids=case_ids, variant=variant, duplicate_tasks=duplicate_tasks
    )
    write_whole(path, page)
