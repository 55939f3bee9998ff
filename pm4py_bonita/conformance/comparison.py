"""Run several miners on one log and measure their models, in a process with a time limit."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import permutations
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pm4py_bonita.conformance.accuracy import Accuracy
from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.conformance.measures import Evaluation, evaluation_of, measure
from pm4py_bonita.conformance.token_replay import by_token_replay, event_log_of
from pm4py_bonita.conformance.worker import (
    SECONDS_TO_START,
    CallFailed,
    Worker,
    called_here,
    can_be_sent,
)
from pm4py_bonita.errors import ModelError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, TIMESTAMP
from pm4py_bonita.logs.variants import Variants, variants_from_counts
from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.labels import matched_names
from pm4py_bonita.model.drawn.reading.from_object import document_of, plain_process
from pm4py_bonita.model.drawn.translation import translated
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.nets.marked_net import MarkedNet
from pm4py_bonita.model.nets.translation import process_of_net
from pm4py_bonita.model.process import Process, process_of
from pm4py_bonita.model.sources import opened_model
from pm4py_bonita.progress import progress_bar

if TYPE_CHECKING:
    from pm4py_bonita.model.sources import Model

Miner = Callable[[Any], "Model"]
_Sendable = FlowGraph | Document | MarkedNet
Row = dict[str, Any]

_MEASURES = [field.name for field in fields(Evaluation) if field.name != "flaw"]
_TYPES = dict.fromkeys([*_MEASURES, "seconds"], "float64") | {
    "size": "Int64",
    "cfc": "Int64",
    "sound": "boolean",
    "problem": "object",
}
# Mined before the clock starts, so that imports and compiling are in nobody's time.
# It is too large to be mined uncompiled, and has a condition, so the tuned variant does all it can.
_WARM_UP = variants_from_counts(
    {(first, *middle, last): 9 for first, last in ("ay", "bz") for middle in permutations("klmn")}
)


@dataclass(frozen=True)
class Discovery:
    """What a miner gave, in a form that can be sent to another process."""

    seconds: float
    nodes: int | None
    model: _Sendable


def compare_miners(
    variants: Variants, miners: Mapping[str, Miner | Discovery], method: str, timeout: float | None
) -> pd.DataFrame:
    rows = []
    with Worker() as worker, progress_bar("comparing", len(miners)) as advance:
        for miner in miners.values():
            try:
                found = _discovery(miner, variants, worker, timeout)
            except CallFailed as failure:
                rows.append({"problem": f"mining {failure}"})
            else:
                rows.append(row_of(found, variants, method, worker, timeout))
            advance(1)
    table = pd.DataFrame(rows, index=pd.Index(list(miners), name="miner"), columns=list(_TYPES))
    return table.astype(_TYPES)


def _discovery(
    miner: Miner | Discovery, variants: Variants, worker: Worker, timeout: float | None
) -> Discovery:
    if isinstance(miner, Discovery):
        return miner
    if not can_be_sent(miner):
        return called_here(timed_discovery, miner, variants)
    warm_up(worker, miner, timeout)
    return worker.call(timed_discovery, miner, variants, timeout=timeout)


def warm_up(worker: Worker, miner: Miner, timeout: float | None) -> None:
    limit = None if timeout is None else timeout + SECONDS_TO_START
    worker.call(timed_discovery, miner, _WARM_UP, timeout=limit)


def row_of(
    found: Discovery, variants: Variants, method: str, worker: Worker, timeout: float | None
) -> Row:
    """Every figure that can be had of a model, and the reason for any that cannot."""
    row: Row = {"seconds": found.seconds, "size": found.nodes}
    try:
        return row | worker.call(_measures, found.model, variants, method, timeout=timeout)
    except CallFailed as failure:
        if isinstance(found.model, FlowGraph):
            row |= _row_of(evaluation_of(process_of(found.model), Accuracy()))
        return row | {"problem": f"measuring {failure}"}


def timed_discovery(
    miner: Miner, variants: Variants, clock: Callable[[], float] = time.perf_counter
) -> Discovery:
    log = log_of(variants)
    began = clock()
    model = miner(log)
    return discovery_of(model, seconds=clock() - began)


def discovery_of(model: Model, seconds: float = nan) -> Discovery:
    source = opened_model(model)
    if isinstance(source, Document | MarkedNet):
        return Discovery(seconds, None, source)
    plain = plain_process(source)
    return Discovery(
        seconds, len(source.get_nodes()), plain.graph if plain else document_of(source)
    )


def as_process(model: _Sendable, activities: Iterable[str] = ()) -> Process:
    """Names that differ from the log's `activities` in their spelling alone are matched."""
    events = dict.fromkeys(activities, 1)
    if isinstance(model, MarkedNet):
        return process_of_net(model.renamed(matched_names(model.labels, events, {})))
    if isinstance(model, Document):
        return translated(model, events, {}, None)
    return process_of(model)


def _measures(model: _Sendable, variants: Variants, method: str) -> Row:
    """The figures of `evaluate`."""
    try:
        process = as_process(model, variants.activities)
        if method == "token_replay":
            return _row_of(evaluation_of(process, by_token_replay(process, variants)))
    except ModelError as error:
        return {"problem": f"not measured: {error}"}
    if process.core is None:
        return _row_of(evaluation_of(process, Accuracy()))
    return _row_of(measure(align_log(process, variants)))


def _row_of(result: Evaluation) -> Row:
    row = {name: getattr(result, name) for name in _MEASURES}
    return row | {"problem": "" if result.sound else f"not sound: {result.flaw}"}


def log_of(variants: Variants) -> Any:
    """The cases in a form that all of pm4py's miners accept, whatever the user's log was like."""
    if () in variants.traces:  # a frame cannot hold an empty case
        return event_log_of(variants)
    pairs = zip(variants.traces, variants.counts, strict=True)
    codes = np.concatenate([np.tile(trace, count) for trace, count in pairs])
    lengths = np.repeat([len(trace) for trace in variants.traces], variants.counts)
    width = len(str(len(lengths)))
    return pd.DataFrame(
        {
            CASE_ID: np.repeat([f"{case:0{width}}" for case in range(len(lengths))], lengths),
            ACTIVITY: np.array(variants.activities, dtype=object)[codes],
            TIMESTAMP: pd.date_range("2000-01-01", periods=len(codes), freq="s", tz="UTC"),
        }
    )
