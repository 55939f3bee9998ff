"""One stop of the detail slider: a model, and all that the page says about it."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.folding import folded
from pm4py_bonita.drawing.layout import COMPACT, Diagram, lay_out
from pm4py_bonita.drawing.svg import AnyDiagram, drawing_of, legend_of
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.details import detail_data
from pm4py_bonita.report.sections import activities, choices, deviations, loops, quality, variants
from pm4py_bonita.writers.overlays import frequency_overlay, performance_overlay

WINDOW = (1400, 800)  # the canvas on a common screen
_MOST_SHAPES_READ_WHOLE = 80
_SIGNS = {
    Kind.EXCLUSIVE: "<b>&times;</b> is a choice of one branch.",
    Kind.PARALLEL: "<b>+</b> runs all branches.",
    Kind.INCLUSIVE: "<b>○</b> runs one branch or several.",
}


@dataclass(frozen=True)
class Stop:
    tables: Tables
    diagram: AnyDiagram
    bpmn: bytes | None = None  # to download, unless the user gave the model
    reasons: Reasons | None = None
    is_default: bool = False
    call: str = ""  # that gives this model again


def stop_data(stop: Stop, with_ids: bool) -> dict[str, Any]:
    """The stop as the page's script reads it."""
    tables, log = stop.tables, stop.tables.log
    overlays = {"frequency": frequency_overlay(tables.tasks, tables.flows, len(log.cases))}
    if log.has_times:
        overlays["performance"] = performance_overlay(tables)
    details = {
        **dict(activities.task_details(tables)),
        **dict(choices.choice_details(tables)),
        **dict(loops.loop_details(tables)),
        **dict(variants.variant_details(tables)),
        **dict(deviations.deviation_details(tables)),
    }
    sections = [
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
    diagram = _for_the_screen(stop.diagram, tables.replay.loads)
    kinds = {node.kind for node in tables.graph.nodes}
    fitting = percent(tables.fitting_share)
    return {
        "summary": f"{fitting} of cases fit · {counted(len(tables.tasks), 'task')}",
        "origin": _origin(stop),
        "call": stop.call,
        "isDefault": stop.is_default,
        "size": diagram.size,
        "drawings": {kind: drawing_of(diagram, overlay) for kind, overlay in overlays.items()},
        "legends": {kind: legend_of(diagram, overlay) for kind, overlay in overlays.items()},
        "signs": " ".join(words for kind, words in _SIGNS.items() if kind in kinds),
        "bpmn": None if stop.bpmn is None else b64encode(stop.bpmn).decode(),
        "sections": "\n".join(filter(None, sections)),
        "details": detail_data(details, log, with_ids),
        "loops": loops.loops_by_flow(tables),
        "tasks": list(zip(tables.tasks.index.tolist(), tables.tasks[ACTIVITY], strict=True)),
    }


def _origin(stop: Stop) -> str:
    if stop.bpmn:
        return "Discovered from"
    pool = stop.tables.replay.aligned.process.pool
    return f"The pool “{pool}” of a given model against" if pool else "A given model against"


def _for_the_screen(diagram: AnyDiagram, loads: Sequence[int]) -> AnyDiagram:
    """A model that may be read whole is laid out anew, more tightly than a modeller would."""
    if not isinstance(diagram, Diagram):
        return diagram
    if diagram.style != COMPACT and len(diagram.shapes) <= _MOST_SHAPES_READ_WHOLE:
        diagram = lay_out(diagram.graph, loads, COMPACT)
    return folded(diagram, WINDOW)
