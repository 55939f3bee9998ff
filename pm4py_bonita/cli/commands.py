"""What each command does. All that can be checked is checked before the log is read."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields
from pathlib import Path

from pm4py_bonita.api import discovery, evaluation, export
from pm4py_bonita.api.outputs import Outputs
from pm4py_bonita.cli import results
from pm4py_bonita.cli.results import Result
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.opening import OpenedLog, open_log
from pm4py_bonita.logs.timeline import project
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.miner import check_options
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.bpmn_file import read_model
from pm4py_bonita.writers.files import check_writable, write_whole
from pm4py_bonita.writers.pictures import PICTURE_SUFFIXES

Tell = Callable[[str], None]

_SUFFIXES = (".bpmn", ".pnml", *PICTURE_SUFFIXES, ".html")


def discover(arguments: Namespace, tell: Tell) -> Result:
    files = list(dict.fromkeys(file.expanduser() for file in arguments.output))
    for file in files:
        _check_output(file, arguments.log.expanduser())
    options = arguments.variant, arguments.noise_threshold, arguments.duplicate_tasks
    check_options(*options)
    suffixes = {file.suffix.lower() for file in files}
    shows_times = arguments.overlay == "performance"
    if shows_times and suffixes.isdisjoint(PICTURE_SUFFIXES):
        raise OptionError("--overlay performance is for pictures. Add -o with .svg, .png or .pdf.")
    if arguments.title is not None and ".html" not in suffixes:
        raise OptionError("--title is for the report. Add -o with .html.")

    needs_times = shows_times or ".html" in suffixes
    opened = _open(arguments, tell, lazy=not needs_times)
    variants, timeline = project(opened.log, opened.keys, with_timeline=needs_times)
    _, mined = discovery.mine_log(variants, *options, opened.keys)
    reasons = reasons_for(variants, mined)
    outputs = Outputs(mined.graph, variants, timeline, mined.guards)
    for file in files:
        with _status("writing"):
            write_whole(file, _content(file.suffix.lower(), outputs, reasons, arguments))
    return results.of_discovery(outputs.graph, reasons, files)


def _check_output(file: Path, log: Path) -> None:
    if file.exists() and log.exists() and file.samefile(log):
        raise OptionError(f"{str(file)!r} is the log itself. Give -o another file.")
    check_writable(file)
    if file.suffix.lower() not in _SUFFIXES:
        raise OptionError(
            f"Cannot tell the format of {str(file)!r}. End it in one of {', '.join(_SUFFIXES)}."
        )


def _content(suffix: str, outputs: Outputs, reasons: Reasons, arguments: Namespace) -> bytes:
    overlay = None if arguments.overlay == "none" else arguments.overlay
    if suffix == ".bpmn":
        return outputs.bpmn(with_counts=overlay is not None)
    if suffix == ".pnml":
        return outputs.pnml()
    if suffix == ".html":
        title = arguments.title or f"{export.REPORT_TITLE}: {arguments.log.name}"
        return outputs.report(reasons, title)
    return outputs.picture(suffix, overlay)


def evaluate(arguments: Namespace, tell: Tell) -> Result:
    model = read_model(arguments.model.expanduser())
    opened = _open(arguments, tell)
    result = evaluation.evaluate(opened.log, model, method=arguments.method, **asdict(opened.keys))
    return results.of_evaluation(result)


def compare(arguments: Namespace, tell: Tell) -> Result:
    evaluation.check_timeout(arguments.timeout)
    opened = _open(arguments, tell)
    table = evaluation.compare(
        opened.log, method=arguments.method, timeout=arguments.timeout, **asdict(opened.keys)
    )
    return results.of_comparison(table)


COMMANDS = {"discover": discover, "evaluate": evaluate, "compare": compare}


def _open(arguments: Namespace, tell: Tell, lazy: bool = True) -> OpenedLog:
    if not arguments.durations and (arguments.start_timestamp_key or arguments.lifecycle_key):
        raise OptionError("--no-durations is at odds with a flag that names them. Drop one.")
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    with _status("reading"):
        opened = open_log(arguments.log, durations=arguments.durations, lazy=lazy, **options)
    for note in opened.notes:
        tell(note)
    return opened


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
