"""The trials on real and simulated logs. Each gives a frame with a row for every log and miner."""

from __future__ import annotations

import resource
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pm4py
from false_rules import false_rules
from large_logs import simulate

import pm4py_bonita
from pm4py_bonita.api.compared_miners import heuristics_miner
from pm4py_bonita.conformance.comparison import (
    Discovery,
    as_process,
    compare_miners,
    row_of,
    timed_discovery,
    warm_up,
)
from pm4py_bonita.conformance.worker import CallFailed, Worker
from pm4py_bonita.logs.keys import LIFECYCLE, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.variants import Variants, variants_from_counts
from pm4py_bonita.simulation import simulate_claims

MINERS = {
    "tuned": pm4py_bonita.discover,
    "classic": partial(pm4py_bonita.discover, variant="classic"),
    "split": pm4py.discover_bpmn_split_miner,
    "split-strict": partial(pm4py.discover_bpmn_split_miner, epsilon=0.0, eta=0.8),
    "inductive": pm4py.discover_bpmn_inductive,
    "inductive-0.2": partial(pm4py.discover_bpmn_inductive, noise_threshold=0.2),
    "heuristics": heuristics_miner,
}
OURS = ("tuned", "classic")
YARDSTICK = "split"  # times and memory are given as ratios to this peer's
IN_THE_PAPER = (*OURS, "split", "inductive", "heuristics")

GROWTH_EVENTS = 400_000
GROWTH = {"usual": (1_000, 30), "variants": (10_000, 30), "activities": (1_000, 300)}

_LOG_SUFFIXES = {".xes", ".csv", ".tsv", ".parquet", ".xlsx"}
_COLUMNS = [
    "fitness",
    "precision",
    "f_score",
    "fitting_cases",
    "false_rules",
    "size",
    "cfc",
    "sound",
    "seconds",
    "megabytes",
    "problem",
]


def frames_in(folder: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each row of a log is an event, as for the peers, whatever its lifecycle says."""
    names = set()
    for path in sorted(folder.iterdir()):
        plain = Path(path.name.removesuffix(".gz"))
        if plain.suffix.lower() not in _LOG_SUFFIXES:
            continue
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".* has start and complete rows")
                log = pm4py_bonita.read_log(path)
        except pm4py_bonita.LogError as error:
            raise pm4py_bonita.LogError(f"{path}: {error}") from error
        names.add(name := path.name if plain.stem in names else plain.stem)
        yield name, log.drop(columns=LIFECYCLE, errors="ignore")
    if not names:
        raise pm4py_bonita.LogError(f"{folder} holds no XES, CSV, TSV, Parquet or Excel file.")


def read_folder(folder: Path, filtered: bool = False) -> dict[str, Variants]:
    return {
        name: variants_of(pm4py_bonita.filter_rare_variants(log) if filtered else log, Keys())
        for name, log in frames_in(folder)
    }


def simulated_logs() -> dict[str, pd.DataFrame]:
    return {
        "claims, clean": simulate_claims(2000, noise=0),
        "claims, noisy": simulate_claims(2000, noise=0.2),
        "random walk": simulate(20_000),
    }


def halves(variants: Variants) -> tuple[Variants, Variants]:
    """The cases dealt at random into two piles, the same way each time."""
    if variants.cases < 2:
        raise pm4py_bonita.LogError("A log of one case cannot be cut in two.")
    traces = [tuple(variants.activities[a] for a in trace) for trace in variants.traces]
    cases = np.random.default_rng(0).permutation(np.repeat(range(len(traces)), variants.counts))
    seen, unseen = (Counter(traces[index] for index in pile) for pile in (cases[::2], cases[1::2]))
    return variants_from_counts(seen), variants_from_counts(unseen)


def on_unseen_cases(
    logs: dict[str, pd.DataFrame], miners: list[str], timeout: float
) -> pd.DataFrame:
    rows = []
    for name, log in logs.items():
        seen, unseen = halves(variants_of(log, Keys()))
        for miner in miners:
            rows.append(told(name, miner, _trial(MINERS[miner], seen, unseen, timeout)))
    return pd.DataFrame(rows, columns=["log", "miner", *_COLUMNS])


def as_in_the_paper(logs: dict[str, Variants], miners: list[str], timeout: float) -> pd.DataFrame:
    """No time is reported here, so two logs are measured at once."""
    chosen = {miner: MINERS[miner] for miner in miners if miner in IN_THE_PAPER}

    def rows_of(name: str) -> list[dict]:
        table = compare_miners(logs[name], chosen, "token_replay", timeout).drop(columns="seconds")
        return [told(name, miner, row) for miner, row in table.to_dict("index").items()]

    with ThreadPoolExecutor(2) as pool:
        return pd.DataFrame([row for rows in pool.map(rows_of, logs) for row in rows])


def growth(miners: list[str], timeout: float) -> pd.DataFrame:
    rows = []
    for name, (variant_count, activities) in GROWTH.items():
        variants = variants_of(simulate(GROWTH_EVENTS, variant_count, activities), Keys())
        shape = {"variants": len(variants.traces), "activities": len(variants.activities)}
        for miner in (miner for miner in miners if miner in (*OURS, YARDSTICK)):
            rows.append(told(name, miner, shape | _trial(MINERS[miner], variants, None, timeout)))
    columns = ["log", "miner", "variants", "activities", "seconds", "megabytes", "problem"]
    return pd.DataFrame(rows, columns=columns)


def _trial(miner, seen: Variants, unseen: Variants | None, timeout: float) -> dict:
    """Each trial has a process of its own, so that the peak of its memory is its own."""
    with Worker() as worker:
        try:
            warm_up(worker, miner, timeout)
            found = worker.call(timed_discovery, miner, seen, time.process_time, timeout=timeout)
        except CallFailed as failure:
            return {"problem": f"mining {failure}"}
        row = {"seconds": found.seconds, "megabytes": worker.call(peak_megabytes, timeout=None)}
        if unseen is None:
            return row | {"problem": ""}
        row |= row_of(found, unseen, "alignments", worker, timeout)
        if not row["problem"]:
            try:
                row["false_rules"] = worker.call(_false_rules, found, seen, unseen, timeout=timeout)
            except CallFailed as failure:
                row["problem"] = f"counting false rules {failure}"
        return row


def _false_rules(found: Discovery, *halves: Variants) -> int:
    """Both halves must refute a rule, so that no miner is blamed for the luck of the draw."""
    return len(false_rules(as_process(found.model).core.graph, *halves))


def peak_megabytes() -> float:
    if sys.platform == "linux":  # where getrusage would count the peak of the parent too
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # macOS counts bytes


def told(log: str, miner: str, row: dict) -> dict:
    figures = [f"{name} {row[name]:.3f}" for name in ("f_score", "score", "seconds") if name in row]
    print(f"{log}, {miner}:", *figures, row["problem"], file=sys.stderr, flush=True)
    return {"log": log, "miner": miner, **row}
