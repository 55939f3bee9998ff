"""What each command does. All that can be checked is checked before the log is read.

What `discover` does not need is imported late: pm4py alone takes as long as a usual discovery.
"""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from pathlib import Path

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.working_hours import WorkingHours, working_hours_of
from pm4py_bonita.api.outputs import Look, Outputs, discovered, projected, with_tables
from pm4py_bonita.cli import results
from pm4py_bonita.cli.results import Result
from pm4py_bonita.cli.wording import Teller
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.files.merging import files_of
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.files.reading import name_of_file
from pm4py_bonita.logs.opening import OpenedLog, open_log
from pm4py_bonita.logs.selection import Selection
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.mining.options import checked_options
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES
from pm4py_bonita.writers.spreadsheets import csv_of, workbook_of

_SUFFIXES = (".bpmn", ".pnml", *PICTURE_SUFFIXES, ".html")
_TABLE_SUFFIXES = (".csv", ".xlsx")
_CHECK_SUFFIXES = (*_TABLE_SUFFIXES, *PICTURE_SUFFIXES, ".html")


def discover(arguments: Namespace, tell: Teller) -> Result:
    files = list(dict.fromkeys(file.expanduser() for file in arguments.output))
    for file in files:
        _check_output(file, _SUFFIXES, log=files_of(arguments.log))
    options = checked_options(
        arguments.variant,
        arguments.noise_threshold,
        arguments.duplicate_tasks,
        arguments.coverage,
        arguments.keep,
    )
    hours = _check_display_flags(arguments, files)

    needs_events = arguments.overlay == "performance" or ".html" in _suffixes(files)
    needs_events |= arguments.lanes is not False
    opened = _open(arguments, tell, lazy=not needs_events)
    log = projected(opened.log, opened.keys, needs_events=needs_events)
    outputs = discovered(with_tables(log, hours, arguments.by), options, _look(arguments, opened))
    for file in files:
        with _status("writing"):
            write_whole(file, _content(file.suffix.lower(), outputs, arguments, tell))
    return results.of_discovery(outputs.graph, outputs.reasons, files)


def _look(arguments: Namespace, opened: OpenedLog) -> Look:
    title = arguments.title or name_of_file(arguments.log)
    return Look(arguments.lanes, arguments.compact, title, opened.selection)


def _suffixes(files: Sequence[Path]) -> set[str]:
    return {file.suffix.lower() for file in files}


def _check_display_flags(arguments: Namespace, files: Sequence[Path]) -> WorkingHours | None:
    """Refuse a flag that none of the files would heed."""
    has_report, shows_times = ".html" in _suffixes(files), arguments.overlay == "performance"
    if shows_times and _suffixes(files).isdisjoint(PICTURE_SUFFIXES):
        raise OptionError("--overlay performance is for pictures. Add -o with .svg, .png or .pdf.")
    if arguments.title is not None and not (has_report or ".bpmn" in _suffixes(files)):
        raise OptionError("--title is for the report and BPMN files. Add -o with .html or .bpmn.")
    is_drawn = not _suffixes(files).isdisjoint((".bpmn", ".html", *PICTURE_SUFFIXES))
    if not is_drawn and (arguments.lanes is not False or arguments.compact is not None):
        raise OptionError(
            "--lanes and --compact are for drawings. Add -o with .bpmn, .svg or .html."
        )
    if arguments.by is not None and not has_report:
        raise OptionError("--by is for the report. Add -o with .html.")
    if not arguments.case_ids and not has_report:
        raise OptionError("--no-case-ids is for the report. Add -o with .html.")
    if arguments.working_hours is not None and not (has_report or shows_times):
        raise OptionError(
            "--working-hours is for times. Add -o with .html, or --overlay performance."
        )
    return working_hours_of(arguments.working_hours, arguments.holidays)


def _check_output(file: Path, suffixes: Sequence[str], **inputs: list[Path]) -> None:
    for role, path in ((role, path) for role, paths in inputs.items() for path in paths):
        if file.exists() and path.expanduser().exists() and file.samefile(path.expanduser()):
            raise OptionError(f"{str(file)!r} is the {role} itself. Write to another file.")
    check_writable(file)
    if file.suffix.lower() not in suffixes:
        raise OptionError(
            f"Cannot tell the format of {str(file)!r}. End it in one of {', '.join(suffixes)}."
        )


def _content(suffix: str, outputs: Outputs, arguments: Namespace, tell: Teller) -> bytes:
    if suffix == ".bpmn":
        return outputs.bpmn(with_counts=arguments.overlay != "none")
    if suffix == ".pnml":
        return outputs.pnml()
    if suffix == ".html":
        from pm4py_bonita.api.reporting import report_of
        from pm4py_bonita.report.page import REPORT_TITLE, Cover

        name = name_of_file(arguments.log) if arguments.log[1:] else arguments.log[0].name
        title = arguments.title or f"{REPORT_TITLE}: {name}"
        notes = [tell.selection, *tell.notes] if tell.selection else tell.notes
        cover = Cover(title, name_of_file(arguments.log), notes, arguments.case_ids)
        return report_of(outputs, cover)
    return outputs.sketch(arguments.overlay).picture(suffix)


def check(arguments: Namespace, tell: Teller) -> Result:
    from pm4py_bonita.api.checking import conformance_of
    from pm4py_bonita.api.models import model_and_log
    from pm4py_bonita.model.sources import opened_model

    inputs = {"log": files_of(arguments.log), "model": [arguments.model]}
    files = list(dict.fromkeys(file.expanduser() for file in arguments.output))
    for file in files:
        _check_output(file, _CHECK_SUFFIXES, **inputs)
    if deviations := arguments.deviations and arguments.deviations.expanduser():
        _check_output(deviations, _TABLE_SUFFIXES, **inputs)
        if deviations.resolve() in map(Path.resolve, files):
            raise OptionError("-o and --deviations name the same file. Give each its own.")
        files.append(deviations)
    hours = _check_display_flags(arguments, files)
    model = opened_model(arguments.model)

    opened = _open(arguments, tell, lazy=False)
    timeline = timeline_of(opened.log, opened.keys)
    process, timeline = model_and_log(
        model, timeline, dict(arguments.labels), arguments.pool, arguments.ignore_unmodelled
    )
    log = LogTables(timeline, hours, arguments.by)
    outputs = Outputs(process, log, look=_look(arguments, opened))
    result = conformance_of(outputs.aligned, timeline)
    sheets = {"Cases": result.cases, "Deviations": result.deviations, "Summary": result.summary}
    for file in files:
        tables = {"Deviations": result.deviations} if file is deviations else sheets
        if opened.selection:
            tables = {name: own.assign(selection=opened.selection) for name, own in tables.items()}
        with _status("writing"):
            if file.suffix.lower() == ".csv":
                write_whole(file, csv_of(next(iter(tables.values()))))
            elif file.suffix.lower() == ".xlsx":
                write_whole(file, workbook_of(tables))
            else:
                write_whole(file, _content(file.suffix.lower(), outputs, arguments, tell))
    return results.of_check(result, files, arguments.fail_under)


def evaluate(arguments: Namespace, tell: Teller) -> Result:
    from pm4py_bonita.api import evaluation
    from pm4py_bonita.model.sources import opened_model

    model = opened_model(arguments.model)
    opened = _open(arguments, tell)
    options = {"method": arguments.method, "labels": dict(arguments.labels), "pool": arguments.pool}
    options["ignore_unmodelled"] = arguments.ignore_unmodelled
    result = evaluation.evaluate(opened.log, model, **options, **asdict(opened.keys))
    return results.of_evaluation(result)


def compare(arguments: Namespace, tell: Teller) -> Result:
    from pm4py_bonita.api import evaluation

    evaluation.check_timeout(arguments.timeout)
    opened = _open(arguments, tell)
    table = evaluation.compare(
        opened.log, method=arguments.method, timeout=arguments.timeout, **asdict(opened.keys)
    )
    return results.of_comparison(table)


COMMANDS = {"discover": discover, "check": check, "evaluate": evaluate, "compare": compare}


def _open(arguments: Namespace, tell: Teller, lazy: bool = True) -> OpenedLog:
    if not arguments.durations and (arguments.start_timestamp_key or arguments.lifecycle_key):
        raise OptionError("--no-durations is at odds with a flag that names them. Drop one.")
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    options |= {k: v[0] for k, v in options.items() if isinstance(v, list) and len(v) == 1}
    selection = Selection(*(getattr(arguments, field.name) for field in fields(Selection)))
    with _status("reading"):
        opened = open_log(
            arguments.log, durations=arguments.durations, lazy=lazy, selection=selection, **options
        )
    for note in opened.notes:
        tell(note)
    tell.selection = opened.selection
    return replace(opened, keys=replace(opened.keys, finished_by=arguments.finished_by or None))


@contextmanager
def _status(activity: str) -> Iterator[None]:
    """On a terminal, a word for work of unknown length. Whatever is printed next covers it."""
    text = f"{activity}..."
    if sys.stderr.isatty():
        print(text, end="\r", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if sys.stderr.isatty():
            print(" " * len(text), end="\r", file=sys.stderr, flush=True)
