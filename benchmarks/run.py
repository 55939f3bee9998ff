"""Measure both variants beside pm4py's miners, and write the tables and a plot.

    python benchmarks/run.py                   # on logs that it simulates
    python benchmarks/run.py LOGS              # on every log in the folder LOGS
    python benchmarks/run.py LOGS --paper DIR  # and the paper's table, on the logs in DIR

docs/benchmark.md describes the method.
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

import plot
import tables
import trials

from pm4py_bonita import LogError
from pm4py_bonita.writers.files import write_whole

PARTS = ("unseen", "paper", "growth")


def parse(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("logs", nargs="?", type=Path, metavar="LOGS", help="a folder of logs")
    parser.add_argument("--paper", type=Path, metavar="DIR", help="a folder of the paper's logs")
    parser.add_argument(
        "--filter", action="store_true", help="apply the paper's 5%% filter to the logs in DIR"
    )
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
        help="the folder for the raw figures, as CSV (default: %(default)s)",
    )
    parser.add_argument(
        "--page",
        type=Path,
        help="the Markdown page whose tables are replaced (default: benchmark.md in --out)",
    )
    options = parser.parse_args(argv)
    if options.paper is None and (options.filter or "paper" in (options.only or ())):
        parser.error("the paper's table needs --paper DIR")
    options.only = options.only or [part for part in PARTS if part != "paper" or options.paper]
    options.page = options.page or options.out / "benchmark.md"
    return options


def main(argv: list[str] | None = None) -> None:
    options = parse(argv)
    miners, timeout, page = options.miners, options.timeout, options.page
    # Everything is read first, so that a bad file stops the run at once.
    if "unseen" in options.only:
        logs = trials.read_folder(options.logs) if options.logs else trials.simulated_logs()
    if "paper" in options.only:
        paper_logs = trials.read_folder(options.paper, options.filter)
    for folder in (options.out, page.parent / "images"):
        folder.mkdir(parents=True, exist_ok=True)

    def publish(part, figures, text):
        write_whole(options.out / f"{part}.csv", figures.to_csv(index=False).encode())
        old = page.read_text(encoding="utf-8") if page.exists() else ""
        text += f"\n\n{tables.machine(timeout)}"
        write_whole(page, tables.with_section(old, part, text).encode())

    if "unseen" in options.only:
        figures = trials.on_unseen_cases(logs, miners, timeout)
        write_whole(page.parent / "images/benchmark.svg", plot.svg_of(figures))
        publish("unseen", figures, tables.unseen(figures, "images/benchmark.svg"))
    if "paper" in options.only:
        figures = trials.as_in_the_paper(paper_logs, miners, timeout)
        publish("paper", figures, tables.paper(figures))
    if "growth" in options.only:
        figures = trials.growth(miners, timeout)
        publish("growth", figures, tables.growth(figures))
    print(f"The tables are in {page}, and the raw figures in {options.out}{os.sep}.")


if __name__ == "__main__":
    try:
        main()
    except (LogError, OSError) as error:
        sys.exit(f"error: {error}")
