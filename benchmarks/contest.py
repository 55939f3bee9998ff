"""The Process Discovery Contest: does a net accept a hidden process's traces, and reject others?"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import harmonic_mean, mean

import pandas as pd
from trials import OURS, frames_in, told

import pm4py_bonita
from pm4py_bonita.conformance.worker import CallFailed, Worker
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID

ROLE = "role"
ROLES = ("train", "true", "false")


def read_contest(folder: Path) -> dict[str, pd.DataFrame]:
    logs = dict(frames_in(folder))
    for name, log in logs.items():
        if ROLE in log:
            log[ROLE] = log[ROLE].astype(str).str.lower()
        if ROLE not in log or set(log[ROLE]) != set(ROLES):
            raise pm4py_bonita.LogError(
                f"The log {name} needs a column {ROLE!r} that has each of {', '.join(ROLES)}."
            )
    return logs


def scores(logs: dict[str, pd.DataFrame], miners: list[str], timeout: float) -> pd.DataFrame:
    """Of our variants. A net that cannot be had or judged in time scores 0."""
    rows = []
    with Worker() as worker:
        for name, log in logs.items():
            for miner in (miner for miner in miners if miner in OURS):
                try:
                    row = worker.call(score, miner, log, timeout=timeout) | {"problem": ""}
                except CallFailed as failure:
                    row = {"score": 0.0, "problem": str(failure)}
                rows.append(told(name, miner, row))
    return pd.DataFrame(rows, columns=["log", "miner", "accepted", "rejected", "score", "problem"])


def score(miner: str, log: pd.DataFrame) -> dict[str, float]:
    train, true, false = (log[log[ROLE] == role] for role in ROLES)
    fits = _language(*pm4py_bonita.discover_petri_net_bonita(train, variant=miner))
    accepted = mean(fits(trace) for _, trace in true.groupby(CASE_ID)[ACTIVITY])
    rejected = mean(not fits(trace) for _, trace in false.groupby(CASE_ID)[ACTIVITY])
    return {
        "accepted": accepted,
        "rejected": rejected,
        "score": harmonic_mean([accepted, rejected]),
    }


def _language(net, initial, final) -> Callable[[pd.Series], bool]:
    """Follows every marking that a trace may lead to. pm4py's alignments are far slower."""
    arcs: dict[str | None, list[tuple[Counter, Counter]]] = {}
    for each in net.transitions:
        takes = Counter({arc.source: arc.weight for arc in each.in_arcs})
        puts = Counter({arc.target: arc.weight for arc in each.out_arcs})
        arcs.setdefault(each.label, []).append((takes, puts))

    @cache
    def fired(marking: frozenset, label: str | None) -> set[frozenset]:
        tokens = Counter(dict(marking))
        return {
            frozenset((tokens - takes + puts).items())
            for takes, puts in arcs.get(label, ())
            if all(tokens[place] >= count for place, count in takes.items())
        }

    def with_silent_steps(markings: set[frozenset]) -> frozenset:
        pending = list(markings)
        for marking in pending:
            pending += (fresh := fired(marking, None) - markings)
            markings |= fresh
        return frozenset(markings)

    @cache
    def after(markings: frozenset, label: str) -> frozenset:
        return with_silent_steps(set().union(*(fired(marking, label) for marking in markings)))

    start = with_silent_steps({frozenset(initial.items())})

    def fits(trace: pd.Series) -> bool:
        markings = start
        for label in trace:
            markings = after(markings, label)
        return frozenset(final.items()) in markings

    return fits
