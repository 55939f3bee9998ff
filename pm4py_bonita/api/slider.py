"""The models on either side of the default one, for the report's detail slider."""

from __future__ import annotations

from collections.abc import Iterator

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.main_paths import coarser_models
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.api.aligning import checked_alignment
from pm4py_bonita.drawing.layout import COMPACT, lay_out
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.report.stops import Stop
from pm4py_bonita.writers.bpmn import bpmn_of

_NEARLY_ALL = 0.98  # of the cases fit; no more detail is looked for
_MOST_FLOWS = 400  # nobody reads a larger model, and it takes long to lay out


def stops_around(default: Stop, mined: Mined) -> Iterator[Stop]:
    """From the main path to nearly every case. At each stop, more cases fit than at the last."""
    log, fitting = default.tables.log, -1.0
    for graph in coarser_models(default.tables.replay.aligned):
        tables = _tables(graph, log)
        if fitting < tables.fitting_share < default.tables.fitting_share:
            fitting = tables.fitting_share
            yield _stop(tables)
    yield default
    fitting = default.tables.fitting_share
    if fitting >= _NEARLY_ALL or len(mined.graph.flows) > _MOST_FLOWS:
        return
    for finer in mined.finer():
        if len(finer.graph.flows) > _MOST_FLOWS:
            return
        tables = _tables(finer.graph, log)
        if tables.fitting_share > fitting:
            fitting = tables.fitting_share
            yield _stop(tables, reasons_for(log.timeline.variants, finer))
        if fitting >= _NEARLY_ALL:
            return


def _tables(graph: FlowGraph, log: LogTables) -> Tables:
    return Tables(
        log, Replay(checked_alignment(Process(graph, Core(graph)), log.timeline.variants))
    )


def _stop(tables: Tables, reasons: Reasons | None = None) -> Stop:
    diagram = lay_out(tables.graph, tables.replay.loads, COMPACT)
    bpmn = bpmn_of(diagram, tables.flows["count"].tolist())
    return Stop(tables, diagram, bpmn, reasons)
