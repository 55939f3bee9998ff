"""`python -m pm4py_bonita.demo [FOLDER]`: mine a simulated log, and write what an analyst would."""

from __future__ import annotations

import sys
from argparse import ArgumentParser
from pathlib import Path

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.api.outputs import Look, discovered
from pm4py_bonita.api.reporting import report_of
from pm4py_bonita.cli.results import left_out_lines
from pm4py_bonita.cli.wording import error_line
from pm4py_bonita.conformance.measures import measure
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.mining.options import Options
from pm4py_bonita.report.page import Cover
from pm4py_bonita.simulation import simulate_claims
from pm4py_bonita.writers.files import write_whole


def run_demo(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        "Log": folder / "claims.csv",
        "Model": folder / "claims.bpmn",
        "Picture": folder / "claims.svg",
        "Report": folder / "claims.html",
    }
    log = simulate_claims(attributes=True)
    print(f"Mining {len(log):,} simulated events of insurance claims...", flush=True)
    timeline = timeline_of(log, Keys())
    outputs = discovered(
        LogTables(timeline),
        Options(),
        Look(lanes=True, title="Insurance claims"),
    )
    write_whole(files["Log"], log.to_csv(index=False).encode())
    write_whole(files["Model"], outputs.bpmn(with_counts=True))
    write_whole(files["Picture"], outputs.sketch("frequency").picture(".svg"))
    write_whole(files["Report"], report_of(outputs, Cover("Insurance claims", "claims")))

    result = measure(outputs.aligned)
    print(
        f"The model has {result.size} nodes and is {'sound' if result.sound else 'not sound'}. "
        f"{result.fitting_cases:.1%} of the {outputs.reasons.cases:,} cases fit exactly "
        f"(fitness {result.fitness:.3f}, precision {result.precision:.3f})."
    )
    print(*left_out_lines(outputs.reasons), "", sep="\n")
    for name, file in files.items():
        print(f"{name + ':':8} {file}")


def main() -> None:
    parser = ArgumentParser(prog="python -m pm4py_bonita.demo", description="Mine a simulated log.")
    parser.add_argument(
        "folder", nargs="?", type=Path, default="demo", help="where the files go (default: demo)"
    )
    try:
        run_demo(parser.parse_args().folder)
    except OSError as error:
        sys.exit(f"error: {error_line(error)}")


if __name__ == "__main__":
    main()
