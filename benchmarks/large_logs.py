"""Measure the cost of large logs, on logs that this script simulates.

    python benchmarks/large_logs.py          # all but the last, in a few minutes
    python benchmarks/large_logs.py parquet  # 100 million events; needs Polars and 3 GB of disk

Times are CPU seconds summed over threads, the best of five runs. The Parquet run is made once.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

import pm4py_bonita
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, START_TIMESTAMP, TIMESTAMP, Keys
from pm4py_bonita.logs.opening import open_log
from pm4py_bonita.logs.projection import variants_of

EVENTS = 2_200_000
MINERS = ("tuned", "classic")
POOLS = []  # an Arrow pool must outlive everything that was allocated from it


def simulate(events: int, variants=250, activities=12, first_case=0) -> pd.DataFrame:
    """About `events` rows, sorted by case and time. A few variants hold most of the cases.

    A variant walks forward through the activities, with skips and now and then a step back.
    """
    random = np.random.default_rng(0)
    traces: dict[tuple[int, ...], None] = {}
    while len(traces) < variants:
        steps = random.choice([-2, 1, 2, 3], size=3 * activities, p=[0.1, 0.4, 0.3, 0.2])
        walk = np.abs(np.concatenate([[0], steps.cumsum()]))
        traces[tuple(walk[np.maximum.accumulate(walk) < activities].tolist())] = None
    lengths = np.array([len(trace) for trace in traces])
    weights = 1 / np.arange(1, variants + 1)
    weights /= weights.sum()

    random = np.random.default_rng(first_case)
    variant = random.choice(variants, size=round(events / (weights @ lengths)), p=weights)
    variant[:variants] = np.arange(variants)
    size = lengths[variant]
    case = np.repeat(np.arange(len(variant)), size)
    position = np.arange(len(case)) - (size.cumsum() - size)[case]
    activity = np.concatenate(list(traces))[(lengths.cumsum() - lengths)[variant][case] + position]
    hours = random.uniform(0, 8760, len(variant))[case] + position + random.random(len(case))
    ids = "case " + pd.Index(first_case + random.permutation(len(variant))).astype(str)
    return pd.DataFrame(
        {
            CASE_ID: ids.take(case),
            ACTIVITY: ("Activity " + pd.RangeIndex(activities).astype(str)).take(activity),
            TIMESTAMP: pd.to_datetime((1.7e12 + hours * 3.6e6).astype(int), unit="ms", utc=True),
        }
    )


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """An upper bound: the peak of Python, NumPy and pandas plus the peak of Arrow."""
    usual = pa.default_memory_pool()
    POOLS.append(pa.proxy_memory_pool(usual))
    pa.set_memory_pool(POOLS[-1])
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    pa.set_memory_pool(usual)
    return peak + POOLS[-1].max_memory()


def factorise(log: pd.DataFrame) -> None:
    pd.factorize(log[CASE_ID])
    pd.factorize(log[ACTIVITY])


def stages(log: pd.DataFrame) -> dict[str, float]:
    """Seconds to the variants, and to the model with each miner."""
    times = {"to variants": seconds(partial(variants_of, log, Keys()))}
    for miner in MINERS:
        times[miner] = seconds(partial(pm4py_bonita.discover, log, variant=miner))
    return times


def floor() -> Iterator[dict]:
    """Times as multiples of factorising two columns, and memory as a multiple of all three."""
    log = simulate(EVENTS)
    for rows, frame in {
        "by case and time": log,
        "by time": log.sort_values(TIMESTAMP, ignore_index=True),
        "shuffled": log.sample(frac=1, random_state=0, ignore_index=True),
    }.items():
        least = seconds(partial(factorise, frame))
        ratios = {stage: spent / least for stage, spent in stages(frame).items()}
        memory = peak_bytes(partial(pm4py_bonita.discover, frame))
        share = memory / frame.memory_usage(deep=True, index=False).sum()
        yield {"rows": rows, "factorising, s": least, **ratios, "peak memory": share}


def growth() -> Iterator[dict]:
    """Seconds for the usual log, and how they multiply with ten times as much of one thing."""
    usual = stages(simulate(EVENTS))
    yield {"log": "usual, s", **usual}
    for name, change in {
        "events x10": {"events": 10 * EVENTS},
        "variants x10": {"events": EVENTS, "variants": 2500},
        "activities x10": {"events": EVENTS, "activities": 120},
    }.items():
        log = simulate(**change)
        yield {"log": name, **{s: spent / usual[s] for s, spent in stages(log).items()}}


def durations() -> Iterator[dict]:
    """Seconds to variants and overlaps, where an activity lasts about as long as the gap to it."""
    for instances in (5_000, 500_000):
        log = simulate(instances)
        minutes = np.random.default_rng(0).exponential(60, len(log))
        log[START_TIMESTAMP] = log[TIMESTAMP] - pd.to_timedelta(minutes, unit="min")
        starts = log.assign(**{TIMESTAMP: log[START_TIMESTAMP], LIFECYCLE: "start"})
        rows = pd.concat([starts, log.assign(**{LIFECYCLE: "complete"})])
        yield {
            "instances": len(log),
            "start column": seconds(
                partial(variants_of, log, Keys(start_timestamp_key=START_TIMESTAMP))
            ),
            "lifecycle rows": seconds(partial(variants_of, rows, Keys(lifecycle_key=LIFECYCLE))),
        }


def write_parquet(path: Path, events: int) -> None:
    """In stretches of five million events, each in order of time, so that cases interleave."""
    stretch, writer = min(events, 5_000_000), None
    for first_case in range(0, events, stretch):
        log = simulate(stretch, first_case=first_case).sort_values(TIMESTAMP)
        table = pa.Table.from_pandas(log, preserve_index=False)
        writer = writer or pyarrow.parquet.ParquetWriter(path, table.schema)
        writer.write_table(table)
    writer.close()


def mine_file(path: Path) -> dict:
    """What the command line does, in a process of its own so that the peak is its alone."""
    began = time.perf_counter()
    opened = open_log(path)
    pm4py_bonita.discover(opened.log, **vars(opened.keys))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "events": pyarrow.parquet.ParquetFile(path).metadata.num_rows,
        "read as": type(opened.log).__name__,
        "CPU, s": time.process_time(),
        "clock, s": time.perf_counter() - began,
        "peak resident, GiB": peak / 2 ** (30 if sys.platform == "darwin" else 20),
    }


def parquet(events: int) -> Iterator[dict]:
    """From a Parquet file to the model, for a tenth of the events and for all of them."""
    fresh = {"mp_context": multiprocessing.get_context("spawn"), "max_tasks_per_child": 1}
    for size in (events // 10, events):
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, **fresh) as pool:
            path = Path(folder, "log.parquet")
            pool.submit(write_parquet, path, size).result()
            yield pool.submit(mine_file, path).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help="floor, growth, durations or parquet")
    parser.add_argument("--events", type=int, default=100_000_000, help="for parquet")
    arguments = parser.parse_args()
    parts = {"floor": floor, "growth": growth, "durations": durations, "parquet": parquet}
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore")  # that unsorted rows were sorted
    for name in arguments.parts or ["floor", "growth", "durations"]:
        rows = parts[name](arguments.events) if name == "parquet" else parts[name]()
        print(f"\n{name}: {parts[name].__doc__}")
        print(pd.DataFrame(rows).to_string(index=False, float_format="{:.2f}".format), flush=True)


if __name__ == "__main__":
    main()
