"""The calls that write files: check the options, project the log, and write."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.working_hours import working_hours_of
from pm4py_bonita.api.models import check_model_options, given_model, opened_model, optional_model
from pm4py_bonita.api.outputs import Outputs, discovered
from pm4py_bonita.api.reporting import report_of
from pm4py_bonita.conformance.vocabulary import warn_if_unrelated
from pm4py_bonita.drawing.authored import authored_diagram
from pm4py_bonita.drawing.layout import lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import AnyDiagram, svg_of
from pm4py_bonita.errors import ModelError, OptionError, recording_warnings
from pm4py_bonita.logs.files.reading import name_of_log
from pm4py_bonita.logs.key_signatures import takes_keys
from pm4py_bonita.logs.keys import KeyOptions, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.timeline import project, timeline_of
from pm4py_bonita.mining.options import check_unused, checked_options
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.pools import chosen_pool
from pm4py_bonita.model.drawn.translation import sheet_of
from pm4py_bonita.model.process import Process, process_of
from pm4py_bonita.phrases import listed
from pm4py_bonita.report.page import REPORT_TITLE, Cover
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.overlays import OVERLAYS
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES, picture_bytes

if TYPE_CHECKING:
    from pm4py_bonita.api.models import Model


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
    if variants is not None:
        warn_if_unrelated(graph, variants.activities)
    process = Process(graph, None) if variants is None else process_of(graph)
    write_whole(
        path, Outputs(process, variants, is_log_optional=True).bpmn(with_counts=log is not None)
    )


@takes_keys(KeyOptions)
def save_vis(
    model: Model,
    path: str | os.PathLike[str],
    log: Any = None,
    overlay: str = "frequency",
    *,
    working_hours: str | None = None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    **keys: Unpack[KeyOptions],
) -> None:
    """Draw the model in BPMN notation. No other program is needed.

    :param model: a pm4py BPMN, or the path of a BPMN file, which keeps its author's layout.
    :param path: the file to write. Its suffix picks the format: `.svg`, `.png` or `.pdf`.
    :param log: the log to replay on the model. Without one the picture is plain.
    :param overlay: `"frequency"` shows counts, `"deviations"` also each kind of deviation, and
        `"performance"` median times.
    :param working_hours: for those times, count only these hours, as in `"Mon-Fri 9-17"`.
    :param labels: as in `check_conformance`, and so is `pool`.
    """
    source = opened_model(model)
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise OptionError(f"Cannot tell the format of {str(path)!r}. End it in .svg, .png or .pdf.")
    if overlay not in OVERLAYS:
        raise OptionError(f"Unknown overlay {overlay!r}. Use one of {listed(OVERLAYS)}.")
    hours = working_hours_of(working_hours)
    check_writable(path)
    if log is None:
        picture = picture_bytes(svg_of(_plain_diagram(source, labels, pool), Overlay()), suffix)
    else:
        variants, timeline = project(log, Keys(**keys), with_timeline=overlay == "performance")
        process = given_model(source, variants, labels, pool)
        tables = LogTables(timeline, hours) if timeline else None
        outputs = Outputs(process, variants, tables, is_log_optional=True)
        picture = outputs.picture(suffix, overlay)
    write_whole(path, picture)


def _plain_diagram(
    source: BPMN | Document, labels: Mapping[str, str] | None, pool: str | None
) -> AnyDiagram:
    """Without a log, a model is drawn as it stands, even one that no log could be replayed on."""
    check_model_options(labels, pool)
    if isinstance(source, Document):
        if sheet := sheet_of(source, chosen_pool(source.pools, {}, pool)):
            return authored_diagram(sheet)
    elif pool is None and not labels:
        with suppress(ModelError):
            return lay_out(from_bpmn(source))
    return lay_out(given_model(source, None, labels, pool).graph)


@takes_keys(KeyOptions)
def write_report(
    log: Any,
    path: str | os.PathLike[str],
    model: Model | None = None,
    *,
    title: str = REPORT_TITLE,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    duplicate_tasks: bool = True,
    coverage: float | None = None,
    keep: Iterable[str] | None = None,
    working_hours: str | None = None,
    case_ids: bool = True,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    **keys: Unpack[KeyOptions],
) -> None:
    """Write one HTML page about the log and a model of it, which works offline.

    :param path: the file to write. If writing fails, what was there stays whole.
    :param model: a pm4py BPMN, or the path of a BPMN file. Without one, it is discovered.
    :param title: the heading of the page.
    :param variant: as in `discover`, and so are `noise_threshold`, `duplicate_tasks`, `coverage`
        and `keep`.
    :param working_hours: count only these hours, in the log's own zone, as in `"Mon-Fri 9-17"`.
    :param case_ids: `False` leaves the ids of cases out of the page.
    :param labels: as in `check_conformance`, and so is `pool`.
    """
    options = checked_options(variant, noise_threshold, duplicate_tasks, coverage, keep)
    if not isinstance(title, str):
        raise TypeError(f"title must be a string, not {type(title).__name__}.")
    if not isinstance(case_ids, bool | np.bool_):
        raise OptionError(f"case_ids must be True or False, not {case_ids!r}.")
    hours, source = working_hours_of(working_hours), optional_model(model, labels, pool)
    if source is not None:
        check_unused(options)
    check_writable(path)
    with recording_warnings() as doubts:
        tables = LogTables(timeline_of(log, Keys(**keys)), hours)
        variants = tables.timeline.variants
        if source is None:
            outputs = discovered(variants, options, tables)
        else:
            outputs = Outputs(given_model(source, variants, labels, pool), variants, tables)
    write_whole(path, report_of(outputs, Cover(title, name_of_log(log), doubts, case_ids)))
