"""Measure both variants beside pm4py's miners, and write the tables and a plot.

    python benchmarks/run.py                   # on logs that it simulates
    python benchmarks/run.py LOGS              # on every log in the folder LOGS
    python benchmarks/run.py LOGS --paper DIR  # and the paper's table, on the logs in DIR

docs/benchmark.md describes the method.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import contest
import plot
import search
import speed
import tables
import trials

from pm4py_bonita import LogError
from pm4py_bonita.writers.files import write_whole

PARTS = ("unseen", "contest", "paper", "search", "speed", "growth")


def parse(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("logs", nargs="?", type=Path, metavar="LOGS", help="a folder of logs")
    parser.add_argument("--paper", type=Path, metavar="DIR", help="a folder of the paper's logs")
    parser.add_argument(
        "--filter", action="store_true", help="apply the paper's 5%% filter to the logs in DIR"
    )
    parser.add_argument("--contest", type=Path, metavar="DIR", help="a folder of contest logs")
    parser.add_argument("--command", type=Path, metavar="LOG", help="a log to time `bonita` on")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="the parts to run (default: all)")
    parser.add_argument(
        "--miners",
        nargs="+",
        choices=list(trials.MINERS),
        default=list(trials.MINERS),
        help="the miners to run (default: all)",
    )
    parser.add_argument(
        "--timeout", type=float, default=30, help="seconds to mine, and to measure (default: 30)"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("build/benchmark"),
        help="the folder of benchmark.md, whose tables are replaced (default: %(default)s)",
    )
    options = parser.parse_args(argv)
    if options.paper is None and options.filter:
        parser.error("--filter needs --paper DIR")
    lacking = [part for part in ("paper", "contest") if getattr(options, part) is None]
    for part in set(lacking).intersection(options.only or ()):
        parser.error(f"the part {part} needs --{part} DIR")
    if options.command and not options.command.is_file():
        parser.error(f"--command needs a log, and {options.command} is no file")
    options.only = options.only or [part for part in PARTS if part not in lacking]
    return options


def main(argv: list[str] | None = None) -> None:
    options = parse(argv)
    miners, timeout, page = options.miners, options.timeout, options.out / "benchmark.md"
    # Everything is read first, so that a bad file stops the run at once.
    if {"unseen", "search", "speed"}.intersection(options.only):
        logs = dict(trials.frames_in(options.logs)) if options.logs else trials.simulated_logs()
    if "paper" in options.only:
        paper_logs = trials.read_folder(options.paper, options.filter)
    if "contest" in options.only:
        contest_logs = contest.read_contest(options.contest)
    (options.out / "images").mkdir(parents=True, exist_ok=True)

    def publish(part, figures, text):
        file = options.out / f"benchmark-{part}.csv"
        write_whole(file, figures.round(4).to_csv(index=False).encode())
        old = page.read_text(encoding="utf-8") if page.exists() else ""
        text += f"\n\n{tables.machine()} Every row is in [{file.name}]({file.name})."
        write_whole(page, tables.with_section(old, part, text).encode())

    if "unseen" in options.only:
        figures = trials.on_unseen_cases(logs, miners, timeout)
        write_whole(options.out / "images/benchmark.svg", plot.svg_of(figures))
        publish("unseen", figures, tables.unseen(figures, "images/benchmark.svg"))
    if "contest" in options.only:
        figures = contest.scores(contest_logs, miners, timeout)
        publish("contest", figures, tables.contest(figures))
    if "paper" in options.only:
        figures = trials.as_in_the_paper(paper_logs, miners, timeout)
        publish("paper", figures, tables.paper(figures))
    if "search" in options.only:
        figures = search.gaps(logs)
        publish("search", figures, tables.search(figures))
    if "speed" in options.only:
        figures = speed.waits(logs, options.command)
        publish("speed", figures, tables.speed(figures))
    if "growth" in options.only:
        figures = trials.growth(miners, timeout)
        publish("growth", figures, tables.growth(figures))
    print(f"The tables are in {page}, and the rows for each log beside it.")


if __name__ == "__main__":
    try:
        main()
    except (LogError, OSError) as error:
        sys.exit(f"error: {error}")
