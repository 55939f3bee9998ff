"""The calls that write files: check the options, project the log, and write."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.working_hours import WorkingHours, working_hours_of
from pm4py_bonita.api.models import (
    check_model_options,
    given_model,
    model_and_log,
    optional_model,
)
from pm4py_bonita.api.outputs import Look, Outputs, checked_look, discovered, projected, with_tables
from pm4py_bonita.api.reporting import report_of
from pm4py_bonita.conformance.vocabulary import warn_if_unrelated
from pm4py_bonita.drawing.authored import authored_diagram
from pm4py_bonita.errors import ModelError, OptionError, recording_warnings
from pm4py_bonita.logs.files.reading import name_of_log
from pm4py_bonita.logs.keys import KeyOptions, Keys, takes_keys
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.mining.options import check_flag, check_unused, checked_options
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.preparing.pools import chosen_pool
from pm4py_bonita.model.drawn.translation import sheet_of
from pm4py_bonita.model.nets.marked_net import MarkedNet
from pm4py_bonita.model.process import Process, process_of
from pm4py_bonita.model.sources import opened_model
from pm4py_bonita.phrases import listed
from pm4py_bonita.report.notebook import picture_html
from pm4py_bonita.report.page import REPORT_TITLE, Cover
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.overlays import OVERLAYS
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES
from pm4py_bonita.writers.sketch import Sketch

if TYPE_CHECKING:
    from pm4py_bonita.model.sources import Model


@takes_keys(KeyOptions)
def write_bpmn(
    model: BPMN,
    path: str | os.PathLike[str],
    log: Any = None,
    *,
    title: str | None = None,
    counts: bool = True,
    lanes: str | bool | None = None,
    compact: bool = False,
    **keys: Unpack[KeyOptions],
) -> None:
    """Write the model as BPMN 2.0 with a layout, the same byte for byte on each run.

    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways. It is not changed.
    :param path: the file to write. If writing fails, what was there stays whole.
    :param log: if given, it adds counts to the branches, and names a choice by its rule.
    :param title: the name of the process. By default, that of the file that the log was read from.
    :param counts: `False` leaves the counts off, while the log still serves for the rest.
    :param lanes: the column that says who does each event, or `True` to pick one. Each task lies in
        the lane of the value that does most of it.
    :param compact: whether to draw loop markers, and to cut a large model into stages. The traces
        stay the same, but pm4py misreads both.
    """
    graph = from_bpmn(model)
    look = checked_look(
        lanes, compact, name_of_log(log) if title is None else title, has_log=log is not None
    )
    check_flag("counts", counts)
    check_writable(path)
    outputs = Outputs(Process(graph, None), look=look)
    if log is not None:
        own = with_tables(projected(log, Keys(**keys), needs_events=look.lanes is not False))
        outputs = Outputs(process_of(graph), own, look=look, is_log_optional=True)
        warn_if_unrelated(graph, outputs.variants.activities)
    write_whole(path, outputs.bpmn(with_counts=counts))


@takes_keys(KeyOptions)
def save_vis(
    model: Model,
    path: str | os.PathLike[str],
    log: Any = None,
    overlay: str = "frequency",
    *,
    lanes: str | bool | None = None,
    compact: bool = True,
    working_hours: str | None = None,
    holidays: Iterable[Any] | None = None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> None:
    """Draw the model in BPMN notation. No other program is needed.

    :param model: any model that `check_conformance` takes. A BPMN file keeps its author's layout.
    :param path: the file to write. Its suffix picks the format: `.svg`, `.png` or `.pdf`.
    :param log: the log to replay on the model. Without one the picture is plain.
    :param overlay: `"frequency"` shows counts, `"deviations"` also each kind of deviation, and
        `"performance"` median times. With `"none"`, the log serves only for names and lanes.
    :param lanes: as in `write_bpmn`, and so is `compact`.
    :param working_hours: for those times, count only these hours, as in `"Mon-Fri 9-17"`.
    :param holidays: the dates on which nobody works, as in `["2024-12-25"]`.
    :param labels: as in `check_conformance`, and so are `pool` and `ignore_unmodelled`.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURE_SUFFIXES:
        raise OptionError(f"Cannot tell the format of {str(path)!r}. End it in .svg, .png or .pdf.")
    check_writable(path)
    look = checked_look(lanes, compact, has_log=log is not None)
    hours = working_hours_of(working_hours, holidays)
    sketch = _sketch(model, log, overlay, look, hours, labels, pool, ignore_unmodelled, keys)
    write_whole(path, sketch.picture(suffix))


@dataclass(frozen=True, repr=False)
class Picture:
    """A picture that shows itself in a notebook. `svg` is its text."""

    svg: str

    def _repr_html_(self) -> str:
        return picture_html(self.svg, "The BPMN model")

    def _repr_svg_(self) -> str:
        return self.svg


@takes_keys(KeyOptions)
def view(
    model: Model,
    log: Any = None,
    overlay: str = "frequency",
    *,
    lanes: str | bool | None = None,
    compact: bool = True,
    working_hours: str | None = None,
    holidays: Iterable[Any] | None = None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> Picture:
    """The picture of `save_vis`, with the same options, for a notebook."""
    look = checked_look(lanes, compact, has_log=log is not None)
    hours = working_hours_of(working_hours, holidays)
    sketch = _sketch(model, log, overlay, look, hours, labels, pool, ignore_unmodelled, keys)
    return Picture(sketch.svg())


def _sketch(
    model: Model,
    log: Any,
    overlay: str,
    look: Look,
    hours: WorkingHours | None,
    labels: Mapping[str, str] | None,
    pool: str | None,
    ignore_unmodelled: bool,
    keys: KeyOptions,
) -> Sketch:
    """Without a log, a model is drawn as it stands, even one that no log could be replayed on."""
    source = opened_model(model)
    if overlay not in OVERLAYS:
        raise OptionError(f"Unknown overlay {overlay!r}. Use one of {listed(OVERLAYS)}.")
    if log is not None:
        needs_events = overlay == "performance" or look.lanes is not False
        whole = projected(log, Keys(**keys), needs_events=needs_events)
        process, part = model_and_log(source, whole, labels, pool, ignore_unmodelled)
        outputs = Outputs(process, with_tables(part, hours), look=look, is_log_optional=True)
        return outputs.sketch(overlay)
    check_model_options(labels, pool)
    if isinstance(source, Document):
        if sheet := sheet_of(source, chosen_pool(source.pools, {}, pool)):
            return Sketch(authored_diagram(sheet))
    elif pool is None and not labels and not isinstance(source, MarkedNet):
        with suppress(ModelError):
            return Outputs(Process(from_bpmn(source), None), look=look).sketch(overlay)
    return Outputs(given_model(source, None, labels, pool), look=look).sketch(overlay)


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
    by: str | None = None,
    lanes: str | bool | None = None,
    compact: bool = True,
    working_hours: str | None = None,
    holidays: Iterable[Any] | None = None,
    case_ids: bool = True,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> None:
    """Write one HTML page about the log and a model of it, which works offline.

    :param path: the file to write. If writing fails, what was there stays whole.
    :param model: any model that `check_conformance` takes. Without one, it is discovered.
    :param title: the heading of the page.
    :param variant: as in `discover`, and so are `noise_threshold`, `duplicate_tasks`, `coverage`
        and `keep`.
    :param by: as in `analyze`. The page can then show each group on the model.
    :param lanes: as in `write_bpmn`, and so is `compact`. The page then shows the hand-overs too.
    :param working_hours: count only these hours, in the log's own zone, as in `"Mon-Fri 9-17"`.
    :param holidays: the dates on which nobody works, as in `["2024-12-25"]`.
    :param case_ids: `False` leaves the ids of cases out of the page.
    :param labels: as in `check_conformance`, and so are `pool` and `ignore_unmodelled`.
    """
    options = checked_options(variant, noise_threshold, duplicate_tasks, coverage, keep)
    look = checked_look(lanes, compact, name_of_log(log) if title == REPORT_TITLE else title)
    check_flag("case_ids", case_ids)
    hours = working_hours_of(working_hours, holidays)
    source = optional_model(model, labels, pool, ignore_unmodelled)
    if source is not None:
        check_unused(options)
    check_writable(path)
    with recording_warnings() as doubts:
        timeline = timeline_of(log, Keys(**keys))
        if source is None:
            outputs = discovered(LogTables(timeline, hours, by), options, look)
        else:
            process, timeline = model_and_log(source, timeline, labels, pool, ignore_unmodelled)
            outputs = Outputs(process, LogTables(timeline, hours, by), look=look)
    write_whole(path, report_of(outputs, Cover(title, name_of_log(log), doubts, case_ids)))
