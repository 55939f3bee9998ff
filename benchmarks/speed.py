"""How long a user waits, by the clock, each time beside a yardstick from the same run."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np
import pandas as pd
from large_logs import EVENTS, factorise
from trials import MINERS, YARDSTICK, peak_megabytes

import pm4py_bonita
from pm4py_bonita.conformance.comparison import log_of
from pm4py_bonita.conformance.worker import Worker
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP
from pm4py_bonita.logs.limits import MAX_ACTIVITIES
from pm4py_bonita.logs.variants import variants_from_counts

COLUMNS = ["trial", "log", "ours", "yardstick", "theirs", "unit"]

_RUNS, _ENOUGH_SECONDS = 5, 6


def waits(logs: dict[str, pd.DataFrame], command_log: Path | None) -> pd.DataFrame:
    logs = {name: log[[CASE_ID, ACTIVITY, TIMESTAMP]] for name, log in logs.items()}
    largest = max(logs, key=lambda name: len(logs[name]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows = [
            *(_commands(command_log) if command_log else ()),
            *_calls(logs),
            *_many_events(largest, logs[largest]),
            *_many_activities(),
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _best_times(*works: Callable[[], object]) -> list[float]:
    """They take turns, so that a busy moment of the machine hits them alike."""
    rounds: list[list[float]] = []
    while len(rounds) < _RUNS and (not rounds or np.mean(rounds) * len(rounds) < _ENOUGH_SECONDS):
        rounds.append([])
        for work in works:
            began = time.perf_counter()
            work()
            rounds[-1].append(time.perf_counter() - began)
    return np.min(rounds, axis=0).tolist()


def _commands(log: Path) -> Iterator[tuple]:
    """Python keeps its bytecode for both sides, as after any installation."""
    with tempfile.TemporaryDirectory() as folder:
        settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}

        def python(*arguments: object, cache: str) -> None:
            command = [sys.executable, *map(str, arguments)]
            own = settings | {"NUMBA_CACHE_DIR": cache}
            subprocess.run(command, env=own, check=True, capture_output=True)

        discover = partial(python, "-m", "pm4py_bonita", "discover", log, "-o", f"{folder}/m.bpmn")
        later, yardstick = (
            partial(discover, cache=folder),
            partial(python, "-c", "import pm4py", cache=folder),
        )
        later(), yardstick()
        for trial, work in {
            "The command": later,
            "The command, first run": lambda: discover(cache=tempfile.mkdtemp(dir=folder)),
        }.items():
            ours, theirs = _best_times(work, yardstick)
            yield trial, log.name.partition(".")[0], ours, "import pm4py", theirs, "s"


def _calls(logs: dict[str, pd.DataFrame]) -> Iterator[tuple]:
    pm4py_bonita.discover(min(logs.values(), key=len))  # which loads the machine code
    for name, log in logs.items():
        calls = (partial(MINERS[miner], log) for miner in ("tuned", YARDSTICK))
        ours, theirs = _best_times(*calls)
        yield "A call", name, ours, YARDSTICK, theirs, "s"


def _many_events(name: str, log: pd.DataFrame) -> Iterator[tuple]:
    """Split Miner is left out for being far the slowest here."""
    copies = range(ceil(EVENTS / len(log)))
    log = pd.concat(
        [log.assign(**{CASE_ID: log[CASE_ID] + f"/{copy}"}) for copy in copies], ignore_index=True
    )
    by_time = log.sort_values(TIMESTAMP, kind="stable", ignore_index=True)
    for rows, frame in (("by case", log), ("by time", by_time)):
        trial, discover = f"{len(log):,} events, {rows}", partial(pm4py_bonita.discover, frame)
        peers = ("heuristics", "inductive-0.2")
        ours, floor = _best_times(discover, partial(factorise, frame))
        times = _best_times(*(partial(MINERS[peer], frame) for peer in peers))
        yield trial, name, ours, "factorising", floor, "s"
        yield trial, name, ours, peers[np.argmin(times)], min(times), "s"


def _many_activities() -> Iterator[tuple]:
    """Two cases go through all the activities, and each lacks a tenth of them."""
    names, random = np.arange(MAX_ACTIVITIES).astype(str), np.random.default_rng(0)
    lacks = random.integers(10, size=len(names))
    log = log_of(variants_from_counts({tuple(names[lacks != case].tolist()): 1 for case in (0, 1)}))
    with Worker() as worker:
        idle = worker.call(peak_megabytes, timeout=None)
        peak = worker.call(_peak_of_mining, log, timeout=None)
    yield f"{MAX_ACTIVITIES:,} activities", "simulated", peak, "import pm4py", idle, "MB"


def _peak_of_mining(log: pd.DataFrame) -> float:
    pm4py_bonita.discover(log)
    return peak_megabytes()
