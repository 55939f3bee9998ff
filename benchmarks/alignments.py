"""Time `evaluate` beside the Rust aligner of r4pm, on each log of a folder and its default model.

    python benchmarks/alignments.py LOGS

Our time runs from the DataFrame to all measures. That of r4pm is `align_variants` alone, on a log
and a net that it has imported before. It uses every core.
"""

from __future__ import annotations

import argparse
import statistics
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pm4py
import polars as pl
import r4pm
from r4pm.bindings.conformance.case_centric.alignments import align_variants

from pm4py_bonita import BonitaWarning, check_conformance, discover, evaluate, read_log

_RUNS = 5
_UNIT_COSTS = {"log_move_cost": 1, "model_move_cost": 1, "silent_move_cost": 0, "sync_move_cost": 0}
_COLUMNS = ["case:concept:name", "concept:name"]


def side_by_side(log: pd.DataFrame, model: pm4py.BPMN) -> dict[str, object]:
    net = r4pm.petri_net.from_pm4py(*pm4py.convert_to_petri_net(model))
    events = r4pm.import_item_from_df("EventLog", pl.from_pandas(log[_COLUMNS]))
    projection = r4pm.convert_item(events, "EventLogActivityProjection")

    def theirs() -> list[dict]:
        return align_variants(net, projection, {"cost_fn": _UNIT_COSTS, "max_states": None})

    their_cost = sum(each["frequency"] * each["result"]["Ok"]["cost"] for each in theirs())
    our_cost = len(check_conformance(log, model).deviations)
    runs = [(_seconds(lambda: evaluate(log, model)), _seconds(theirs)) for _ in range(_RUNS)]
    our_seconds, their_seconds = map(statistics.median, zip(*runs, strict=True))
    return {
        "evaluate": f"{our_seconds:.3f} s",
        "r4pm": f"{their_seconds:.3f} s",
        "ratio": f"{our_seconds / their_seconds:.2f}",
        "same cost": our_cost == their_cost,
    }


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", type=Path, metavar="LOGS", help="a folder of logs")
    warnings.simplefilter("ignore", BonitaWarning)
    rows = {}
    for path in sorted(parser.parse_args().logs.iterdir()):
        log = read_log(path)
        rows[path.name.partition(".")[0]] = side_by_side(log, discover(log))
    print(pd.DataFrame.from_dict(rows, orient="index").to_string())


if __name__ == "__main__":
    main()
