"""All the files about one model and one log. However many are made, they share the work."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from pm4py_bonita.analysis.counts import flow_counts, task_counts
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.analysis.working_hours import WorkingHours
from pm4py_bonita.api.aligning import checked_alignment
from pm4py_bonita.api.discovery import mine_log
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.drawing.authored import AuthoredDiagram, authored_diagram
from pm4py_bonita.drawing.layout import Diagram, lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.options import Options
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.overlays import frequency_overlay, performance_overlay
from pm4py_bonita.writers.pictures import picture_bytes
from pm4py_bonita.writers.pnml import pnml_of

REPORT_TITLE = "Process report"


@dataclass(frozen=True)
class Discovery:
    mined: Mined
    reasons: Reasons
    options: Options

    @property
    def process(self) -> Process:
        return Process(self.mined.graph, Core(self.mined.graph))


@dataclass(frozen=True)
class Outputs:
    """Aligning and layout are done when a file first needs them, and then kept.

    Counts need the `variants` of a log. Times and the report also need its `timeline`.
    """

    process: Process
    variants: Variants | None = None
    timeline: Timeline | None = None
    working_hours: WorkingHours | None = None
    discovery: Discovery | None = None  # None for a model that was given
    is_log_optional: bool = False  # for the message about a model that is not sound

    @property
    def graph(self) -> FlowGraph:
        return self.process.graph

    @cached_property
    def aligned(self) -> AlignedLog:
        assert self.variants is not None
        return checked_alignment(self.process, self.variants, is_optional=self.is_log_optional)

    @cached_property
    def tables(self) -> Tables:
        assert self.timeline is not None
        return Tables(LogTables(self.timeline, self.working_hours), self._replay)

    def bpmn(self, *, with_counts: bool) -> bytes:
        if not with_counts:
            return bpmn_of(self._plain_diagram)
        return bpmn_of(self._counted_diagram, self._flows["count"].tolist())

    def pnml(self) -> bytes:
        return pnml_of(self.graph, self.discovery.mined.guards if self.discovery else ())

    def picture(self, suffix: str, overlay: str | None) -> bytes:
        if overlay is None:
            return picture_bytes(svg_of(self._authored or self._plain_diagram, Overlay()), suffix)
        marks = self._frequency if overlay == "frequency" else self._performance
        return picture_bytes(svg_of(self._authored or self._counted_diagram, marks), suffix)

    def frequency_sketch(self) -> Callable[[], str]:
        """Draws the picture with counts when it is called, and holds on to no log."""
        return partial(_svg, self._authored, self.graph, self._replay.loads, self._frequency)

    def report(self, title: str, *, case_ids: bool = True) -> bytes:
        """The page of a given model has that model alone, and no slider."""
        from pm4py_bonita.api.slider import stops_around  # late, so that other files need not wait
        from pm4py_bonita.report.page import report_of
        from pm4py_bonita.report.stops import Stop

        stop = Stop(self.tables, self._authored or self._counted_diagram, is_default=True)
        stops: Iterable[Stop] = [stop]
        if found := self.discovery:
            stop = replace(stop, bpmn=self.bpmn(with_counts=True), reasons=found.reasons)
            stops = stops_around(stop, found.mined, found.options)
        return report_of(self.tables.log, stops, title, case_ids)

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self.aligned)

    @cached_property
    def _flows(self) -> pd.DataFrame:
        return flow_counts(self._replay)

    @cached_property
    def _authored(self) -> AuthoredDiagram | None:
        return authored_diagram(self.process.sheet, self.process) if self.process.sheet else None

    @cached_property
    def _plain_diagram(self) -> Diagram:
        return lay_out(self.graph)

    @cached_property
    def _counted_diagram(self) -> Diagram:
        return lay_out(self.graph, self._replay.loads)

    @cached_property
    def _frequency(self) -> Overlay:
        tasks = task_counts(self._replay)
        return frequency_overlay(tasks, self._flows, self.aligned.variants.cases)

    @cached_property
    def _performance(self) -> Overlay:
        if not self.tables.log.has_times:
            raise LogError(
                "The log has no times, so there is no performance to show. "
                "Name the column that has them with timestamp_key, or use overlay='frequency'."
            )
        return performance_overlay(self.tables)


def _svg(
    authored: AuthoredDiagram | None, graph: FlowGraph, loads: Sequence[int], overlay: Overlay
) -> str:
    return svg_of(authored or lay_out(graph, loads), overlay)


def discovery_of(variants: Variants, options: Options) -> Discovery:
    _, mined = mine_log(variants, options, Keys())
    return Discovery(mined, reasons_for(variants, mined), options)
