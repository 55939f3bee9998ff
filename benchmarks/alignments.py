"""Time our aligner beside the Rust one of r4pm, on each log of a folder and its default model.

    python benchmarks/alignments.py LOGS

"Aligning" starts from variants and a model that each side has converted before. "From a frame"
starts from the DataFrame, and on our side is `evaluate`, with all its measures. r4pm uses every
core, and we use one, so the first is also given in processor time.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pm4py
import polars as pl
import r4pm
from r4pm.bindings.conformance.case_centric.alignments import align_variants

from pm4py_bonita import BonitaWarning, check_conformance, discover, evaluate, read_log
from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.model.convert import from_bpmn

_RUNS = 5
_UNIT_COSTS = {"log_move_cost": 1, "model_move_cost": 1, "silent_move_cost": 0, "sync_move_cost": 0}
_COLUMNS = ["case:concept:name", "concept:name"]


class Seconds(NamedTuple):
    wall: float
    processor: float


def side_by_side(log: pd.DataFrame, model: pm4py.BPMN) -> dict[str, object]:
    net = r4pm.petri_net.from_pm4py(*pm4py.convert_to_petri_net(model))

    def project() -> object:
        events = r4pm.import_item_from_df("EventLog", pl.from_pandas(log[_COLUMNS]))
        return r4pm.convert_item(events, "EventLogActivityProjection")

    def align(projection: object) -> list[dict]:
        return align_variants(net, projection, {"cost_fn": _UNIT_COSTS, "max_states": None})

    projection, variants, graph = project(), variants_of(log, Keys()), from_bpmn(model)
    their_cost = sum(each["frequency"] * each["result"]["Ok"]["cost"] for each in align(projection))
    ours, theirs = _medians(lambda: align_log(graph, variants), lambda: align(projection))
    all_ours, all_theirs = _medians(lambda: evaluate(log, model), lambda: align(project()))
    return {
        "aligning, ms": round(1000 * ours.wall),
        "ratio": round(ours.wall / theirs.wall, 2),
        "in processor time": round(ours.processor / theirs.processor, 2),
        "from a frame, ms": round(1000 * all_ours.wall),
        "its ratio": round(all_ours.wall / all_theirs.wall, 2),
        "same cost": len(check_conformance(log, model).deviations) == their_cost,
    }


def _medians(*works: Callable[[], object]) -> list[Seconds]:
    """The works take turns, so that a busy machine slows them alike."""
    runs = [[_seconds(work) for work in works] for _ in range(_RUNS)]
    return [Seconds(*each) for each in np.median(runs, axis=0)]


def _seconds(work: Callable[[], object]) -> Seconds:
    wall, processor = time.perf_counter(), time.process_time()
    work()
    return Seconds(time.perf_counter() - wall, time.process_time() - processor)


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
