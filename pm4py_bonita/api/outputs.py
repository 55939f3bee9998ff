"""All the files about one model and one log. However many are made, they share the work."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from pm4py_bonita.analysis.counts import Counts, counts_of
from pm4py_bonita.analysis.times import times_of
from pm4py_bonita.api.aligning import checked_alignment
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.drawing.layout import Diagram, lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.flags import Guard
from pm4py_bonita.report.findings import findings_of
from pm4py_bonita.report.page import report_of
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.overlays import frequency_overlay, performance_overlay
from pm4py_bonita.writers.pictures import picture_bytes
from pm4py_bonita.writers.pnml import pnml_of


@dataclass(frozen=True)
class Outputs:
    """Aligning and layout are done when a file first needs them, and then kept.

    Counts need the `variants` of a log. Times and the report also need its `timeline`.
    """

    graph: FlowGraph
    variants: Variants | None = None
    timeline: Timeline | None = None
    guards: tuple[Guard, ...] = ()

    @cached_property
    def aligned(self) -> AlignedLog:
        assert self.variants is not None
        return checked_alignment(self.graph, self.variants, is_optional=True)

    def bpmn(self, *, with_counts: bool) -> bytes:
        if not with_counts:
            return bpmn_of(self._plain_diagram)
        return bpmn_of(self._counted_diagram, self._counts.flows)

    def pnml(self) -> bytes:
        return pnml_of(self.graph, self.guards)

    def picture(self, suffix: str, overlay: str | None) -> bytes:
        if overlay is None:
            return picture_bytes(svg_of(self._plain_diagram, Overlay()), suffix)
        marks = self._frequency if overlay == "frequency" else self._performance
        return picture_bytes(svg_of(self._counted_diagram, marks), suffix)

    def report(self, reasons: Reasons, title: str) -> bytes:
        assert self.timeline is not None
        findings = findings_of(self.aligned, self._counts, self.timeline, reasons)
        return report_of(findings, self._counted_diagram, title)

    @cached_property
    def _counts(self) -> Counts:
        return counts_of(self.aligned)

    @cached_property
    def _plain_diagram(self) -> Diagram:
        return lay_out(self.graph)

    @cached_property
    def _counted_diagram(self) -> Diagram:
        return lay_out(self.graph, self._counts.flows)

    @cached_property
    def _frequency(self) -> Overlay:
        return frequency_overlay(self.graph, self._counts)

    @cached_property
    def _performance(self) -> Overlay:
        assert self.timeline is not None
        times = times_of(self.aligned, self.timeline)
        if times is None:
            raise LogError(
                "The log has no times, so there is no performance to show. "
                "Name the column that has them with timestamp_key, or use overlay='frequency'."
            )
        return performance_overlay(self.graph, self._counts, times)
