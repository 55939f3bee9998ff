"""Builds the data for one position of the report's detail slider: a model and its sections."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.notation import Level, Shape
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import drawing_of, legend_of
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.direction import reading_order
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.case_lists import packed_rows
from pm4py_bonita.report.details import detail_data
from pm4py_bonita.report.sections import (
    activities,
    choices,
    deviations,
    handovers,
    loops,
    quality,
    variants,
)
from pm4py_bonita.writers.group_overlays import group_overlays
from pm4py_bonita.writers.sketch import Sketch

_CANVAS = 1750  # the widest model whose names are legible on a common screen
_SIGNS = {
    Kind.EXCLUSIVE: "<b>&times;</b> is a choice of one branch.",
    Kind.PARALLEL: "<b>+</b> runs all branches.",
    Kind.INCLUSIVE: "<b>○</b> runs one branch or several.",
}


@dataclass(frozen=True)
class Stop:
    """One position of the slider."""

    tables: Tables
    sketch: Sketch
    times: Overlay | None  # to show in place of the sketch's counts
    roles: pd.Series | None  # of each event, if the model has lanes
    bpmn: bytes | None = None  # to download, unless the user gave the model
    reasons: Reasons | None = None
    is_default: bool = False
    call: str = ""  # that gives this model again


def stop_data(stop: Stop, with_ids: bool) -> dict[str, Any]:
    """The stop as the page's script reads it."""
    tables, log, sketch = stop.tables, stop.tables.log, stop.sketch
    overlays = {"frequency": sketch.overlay} | ({"performance": stop.times} if stop.times else {})
    level = sketch.notation if isinstance(sketch.notation, Level) else None
    overlays |= dict(group_overlays(tables, level) if stop.is_default else ())
    stages = level.stages if level else []
    views = sketch.views(_CANVAS)
    diagrams = [views[None], *sketch.stages.values()]
    details = {
        **activities.task_details(tables),
        **activities.stage_details(tables, stages),
        **handovers.handover_details(log, stop.roles),
        **choices.choice_details(tables),
        **loops.loop_details(tables),
        **variants.variant_details(tables),
        **deviations.deviation_details(tables),
    }
    sections = [
        handovers.handovers_section(log, stop.roles),
        choices.choices_section(tables),
        choices.conditions_section(tables, stop.reasons),
        loops.loops_section(tables),
        variants.variants_section(tables),
        deviations.deviations_section(tables),
        activities.activities_section(tables),
        activities.copies_section(tables),
        activities.left_out_section(tables, stop.reasons),
        activities.given_up_section(stop.reasons),
        quality.quality_section(tables),
    ]
    kinds = {node.kind for node in tables.graph.nodes}
    fitting = percent(tables.fitting_share)
    return {
        "summary": f"{fitting} of cases fit · {counted(len(tables.tasks), 'task')}",
        "origin": _origin(stop),
        "verdict": "" if stop.bpmn else deviations.verdict_of(tables),
        "call": stop.call,
        "isDefault": stop.is_default,
        "views": {
            "" if key is None else str(key): {
                "size": view.size,
                "drawings": {kind: drawing_of(view, overlay) for kind, overlay in overlays.items()},
            }
            for key, view in views.items()
        },
        "stages": {
            stage.key: [s.key for s in stage.inner.shapes] for stage in stages if stage.inner
        },
        "legends": {kind: legend_of(diagrams, overlay) for kind, overlay in overlays.items()},
        "signs": " ".join(words for kind, words in _SIGNS.items() if kind in kinds),
        "fit": fitting,
        "bpmn": None if stop.bpmn is None else b64encode(stop.bpmn).decode(),
        "sections": "\n".join(filter(None, sections)),
        "details": detail_data(details, log, with_ids, stop.roles),
        "rows": _rows(tables.replay) if with_ids else {},
        "order": _tab_order(tables.graph, tables.replay.loads, stages),
        "loops": loops.loops_by_flow(tables),
        "tasks": list(zip(tables.tasks.index.tolist(), tables.tasks[ACTIVITY], strict=True)),
    }


def _tab_order(graph: FlowGraph, loads: Sequence[int], stages: Sequence[Shape]) -> list[str]:
    """Each shape as the process comes to it, and after a choice its branches."""
    stage_of = {s.key: stage.key for stage in stages if stage.inner for s in stage.inner.shapes}
    order = []
    for node in reading_order(graph, loads):
        branches = sorted(graph.choices.get(node, ()), key=lambda flow: -loads[flow])
        order += [
            f"node:{stage_of.get(node, node)}",
            f"node:{node}",
            *(f"flow:{f}" for f in branches),
        ]
    return list(dict.fromkeys(order))


def _origin(stop: Stop) -> str:
    if stop.bpmn:
        return "Discovered from"
    pool = stop.tables.replay.aligned.process.pool
    return f"The pool “{pool}” of a given model against" if pool else "A given model against"


def _rows(replay: Replay) -> dict[str, dict[str, str]]:
    """The rows, as `case_lists.py` means them, of each task and of each flow."""
    placed, arrivals = replay.events[replay.events["task"] >= 0], replay.arrivals
    reached = replay.offsets[arrivals["variant"]] + arrivals["position"].to_numpy()
    return {
        "task": packed_rows(placed["task"].to_numpy(), placed.index.to_numpy()),
        "flow": packed_rows(arrivals["flow"].to_numpy(), reached),
    }
