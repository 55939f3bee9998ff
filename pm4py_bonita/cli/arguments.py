"""The commands, their flags and their help."""

from __future__ import annotations

from argparse import (
    Action,
    ArgumentParser,
    ArgumentTypeError,
    BooleanOptionalAction,
    Namespace,
    RawDescriptionHelpFormatter,
)
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NoReturn

from pm4py_bonita import __version__
from pm4py_bonita.cli.wording import printable
from pm4py_bonita.logs.keys import KeyOptions, meanings_of

_EXAMPLES = {
    "discover": (
        "bonita discover log.xes -o model.bpmn",
        "bonita discover log.csv -o report.html -o model.svg",
        "bonita discover log.csv -o times.png --overlay performance",
        "bonita discover log.xlsx -o model.bpmn --noise-threshold 0.05 --activity-key Step",
    ),
    "check": (
        "bonita check log.xes process.bpmn",
        "bonita check log.csv process.bpmn -o result.xlsx -o report.html",
        "bonita check log.csv process.bpmn -o cases.csv --deviations deviations.csv",
        "bonita check log.csv process.bpmn --label 'Pay' 'Payment made' --fail-under 95%",
    ),
    "evaluate": (
        "bonita evaluate log.xes model.bpmn",
        "bonita evaluate log.csv model.bpmn --method token_replay --json",
    ),
    "compare": ("bonita compare log.xes", "bonita compare log.csv --timeout 300 --json"),
}


class _Once(Action):
    """Stores a value. A second one would replace the first without a word, so it is refused."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, flag: str | None = None
    ) -> None:
        given = vars(namespace).setdefault("flags_given", set())
        if self.dest in given:
            parser.error(f"{flag} is given twice, and takes only one value. Drop one")
        given.add(self.dest)
        setattr(namespace, self.dest, values)


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bonita: error: {printable(message)}. See '{self.prog} --help'.\n")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="bonita",
        description="Discover a sound BPMN model from an event log, and judge it.",
        epilog=_examples(*(lines[0] for lines in _EXAMPLES.values()))
        + "\n\nEach command has its own --help.",
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"bonita {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, operands: str) -> ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            usage=f"bonita {name} {operands} [options]",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=_examples(*_EXAMPLES[name]),
            formatter_class=RawDescriptionHelpFormatter,
        )
        added.add_argument(
            "log",
            type=Path,
            nargs="+",
            metavar="LOG",
            help="XES, MXML, CSV, Excel, JSON, Parquet or a list of traces, compressed or not; "
            "several files, a folder or a pattern give one log",
        )
        return added

    discover = command("discover", "mine a model, and write it or a report", "LOG -o FILE")
    check = command("check", "find the cases that break a model, and how", "LOG MODEL")
    evaluate = command("evaluate", "measure a model against a log", "LOG MODEL")
    compare = command("compare", "measure both variants beside pm4py's miners", "LOG")
    _add_discovery_flags(discover)
    _add_check_flags(check)
    _add_display_flags(discover, overlay="frequency")
    _add_display_flags(check, overlay="deviations")
    for with_model in (check, evaluate):
        _add_model_flags(with_model)
    compare.add_argument(
        "--timeout",
        type=float,
        default=60,
        metavar="SECONDS",
        help="stop a miner, or the measuring of its model, after so long (default: %(default)s)",
    )
    for judging in (evaluate, compare):
        judging.add_argument(
            "--method",
            choices=("alignments", "token_replay"),
            default="alignments",
            help="exact alignments (default), or pm4py's token replay, as in the paper",
        )
    for each in (discover, check, evaluate, compare):
        each.add_argument("--json", action="store_true", help="print the result as JSON")
        each.add_argument("--traceback", action="store_true", help="show where an error arose")
        _add_selection_flags(each)
        _add_reading_flags(each)
    return parser


def _examples(*lines: str) -> str:
    return "\n  ".join(("examples:", *lines))


def _add_discovery_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="the suffix picks the format: .bpmn, .pnml, .svg, .png, .pdf, or .html for the "
        "report; may be given several times",
    )
    parser.add_argument(
        "--variant",
        choices=("tuned", "classic"),
        default="tuned",
        help="tuned (default) copes with noise; classic is the paper's algorithm",
    )
    parser.add_argument(
        "--noise-threshold",
        type=float,
        metavar="X",
        help="keep the fitness at 1 - X or more, so that with 0 every case fits "
        "(default: find the balance)",
    )
    parser.add_argument(
        "--coverage",
        type=float,
        metavar="SHARE",
        help="the simplest model in which at least this share of the cases fits, such as 0.8",
    )
    parser.add_argument(
        "--keep",
        action="extend",
        nargs="+",
        metavar="ACTIVITY",
        help="give these activities a task however rare they are; may be given several times",
    )
    parser.add_argument(
        "--no-duplicate-tasks",
        dest="duplicate_tasks",
        action="store_false",
        help="keep one task for each activity, even where it stands at several places",
    )


def _add_display_flags(parser: ArgumentParser, overlay: str) -> None:
    parser.add_argument(
        "--overlay",
        choices=("frequency", "deviations", "performance", "none"),
        default=overlay,
        help="what a picture shows: counts, those with each kind of deviation, median times, or "
        "nothing (default: %(default)s); none also keeps the counts out of a .bpmn file",
    )
    parser.add_argument(
        "--title", metavar="TEXT", help="the heading of the report, and the name of the process"
    )
    parser.add_argument(
        "--lanes",
        nargs="?",
        const=True,
        default=False,
        metavar="COLUMN",
        help="draw a lane for each role: the values of this column, or of one that is picked",
    )
    parser.add_argument(
        "--compact",
        action=BooleanOptionalAction,
        help="draw loop markers and stages (default: in pictures and the report, not in .bpmn)",
    )
    parser.add_argument(
        "--working-hours",
        metavar="WEEK",
        help="in times, count only these hours of the log's own zone, such as 'Mon-Fri 9-17'",
    )
    parser.add_argument(
        "--holidays", action="extend", nargs="+", metavar="DATE", help="days with no working hours"
    )
    parser.add_argument(
        "--by",
        metavar="COLUMN",
        help="in the report, compare cases by this column, or by year, quarter or month",
    )
    parser.add_argument(
        "--no-case-ids",
        dest="case_ids",
        action="store_false",
        help="leave the ids of cases out of the report",
    )


def _add_check_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the suffix picks the format: .csv for the cases; .xlsx for the cases, deviations "
        "and summary; .html for the report; .svg, .png or .pdf; may be given several times",
    )
    parser.add_argument(
        "--deviations", type=Path, metavar="FILE", help="write the deviations, as .csv or .xlsx"
    )
    parser.add_argument(
        "--fail-under",
        type=_share,
        metavar="SHARE",
        help="exit with 3 unless this share of the cases fits, such as 0.95 or 95%%",
    )


def _share(text: str) -> float:
    with suppress(ValueError, ZeroDivisionError):
        share = Fraction(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share <= 1:
            return float(share)
    raise ArgumentTypeError(f"{text!r} is no share. Write it as in 0.95 or 95%")


def _add_model_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model", type=Path, metavar="MODEL", help="a BPMN or PNML file from any tool"
    )
    parser.add_argument(
        "--label",
        dest="labels",
        nargs=2,
        action="append",
        default=[],
        metavar=("TASK", "ACTIVITY"),
        help="a task that the log calls something else; may be given several times",
    )
    parser.add_argument(
        "--ignore-unmodelled",
        action="store_true",
        help="leave out the activities that the model has no task for",
    )
    parser.add_argument(
        "--pool", metavar="NAME", help="the pool to take (default: the one that the log is about)"
    )


def _add_selection_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("selecting (* stands for any text)")
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="take the cases with this value; may be given several times",
    )
    group.add_argument("--since", metavar="DATE", help="take the cases that begin then or later")
    group.add_argument("--until", metavar="DATE", help="take the cases that begin then or earlier")
    for flag, meaning in {
        "--only": "keep only the events of these activities",
        "--ignore": "leave out the events of these activities",
        "--finished-by": "a case with none of these activities is still open",
    }.items():
        group.add_argument(
            flag, action="extend", nargs="+", default=[], metavar="ACTIVITY", help=meaning
        )


def _add_reading_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading the log (none is needed unless a message asks)")
    for option, meaning in meanings_of(KeyOptions).items():
        if option.endswith("_key"):
            flag = "--" + option.replace("_", "-")
            if option in ("case_id_key", "activity_key"):
                meaning += " if it is given several times"
                group.add_argument(flag, action="append", metavar="COLUMN", help=meaning)
            else:
                group.add_argument(flag, metavar="COLUMN", help=meaning)
    group.add_argument(
        "--no-durations",
        dest="durations",
        action="store_false",
        help="take each row as an event, even where the file says when activities began",
    )
    group.add_argument(
        "--date-format",
        metavar="FORMAT",
        help="such as '%%d/%%m/%%Y %%H:%%M'; for numbers s, ms, us, ns or excel",
    )
    order = group.add_mutually_exclusive_group()
    order.add_argument(
        "--day-first", action="store_const", const=True, help="01/02/2024 is 1 February"
    )
    order.add_argument(
        "--month-first",
        dest="day_first",
        action="store_const",
        const=False,
        help="01/02/2024 is January 2",
    )
    group.add_argument(
        "--row-order", action="store_true", help="ignore times, and take the rows as they stand"
    )
    group.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    group.add_argument("--separator", metavar="CHARACTER", help=r"of a CSV file; \t is a tab")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook that holds the log")
