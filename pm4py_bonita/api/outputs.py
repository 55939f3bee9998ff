"""All the files about one model and one log. However many are made, they share the work."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from pm4py_bonita.analysis.counts import flow_counts
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.api.aligning import checked_alignment
from pm4py_bonita.api.mining import mine_log
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.drawing.authored import AuthoredDiagram, authored_diagram
from pm4py_bonita.drawing.folding import folded
from pm4py_bonita.drawing.layout import COMPACT, Diagram, lay_out
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.options import Options
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.overlays import frequency_overlay, left_out_line, performance_overlay
from pm4py_bonita.writers.pictures import picture_bytes
from pm4py_bonita.writers.pnml import pnml_of

if TYPE_CHECKING:
    from pm4py_bonita.report.stops import Stop

_CANVAS = (1400, 800)  # of the report, on a common screen


@dataclass(frozen=True)
class Discovery:
    mined: Mined
    options: Options


@dataclass(frozen=True)
class Outputs:
    """The log is aligned when a file first needs that, and only once.

    Counts need the `variants` of a log. Times and the report also need the tables of the `log`.
    """

    process: Process
    variants: Variants | None = None
    log: LogTables | None = None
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
    def replay(self) -> Replay:
        return Replay(self.aligned)

    @cached_property
    def tables(self) -> Tables:
        assert self.log is not None
        return Tables(self.log, self.replay)

    @cached_property
    def reasons(self) -> Reasons:
        assert self.variants is not None and self.discovery is not None
        return reasons_for(
            self.variants, self.discovery.mined, lambda: flow_counts(self.replay)["cases"].tolist()
        )

    def bpmn(self, *, with_counts: bool) -> bytes:
        marks = self._frequency if with_counts else Overlay()
        about = "" if self.variants is None else left_out_line(self.aligned, most=None)
        diagram = self._counted_diagram if with_counts else self._plain_diagram
        return bpmn_of(diagram, replace(marks, legend=about))

    def pnml(self) -> bytes:
        return pnml_of(self.graph, self.discovery.mined.guards if self.discovery else ())

    def picture(self, suffix: str, overlay: str | None) -> bytes:
        marks, diagram = self._overlay(overlay), self._authored
        if overlay == "deviations":
            return picture_bytes(self.sketch(overlay)(), suffix)
        own = diagram or (self._counted_diagram if overlay else self._plain_diagram)
        return picture_bytes(svg_of(own, marks, left_out_line(self.aligned)), suffix)

    def sketch(self, overlay: str | None) -> Callable[[], str]:
        """Draws the picture as SVG when it is called, and holds on to no log."""
        marks, loads = self._overlay(overlay), self.replay.loads if overlay else None
        return partial(_svg, self._authored, self.graph, loads, marks, left_out_line(self.aligned))

    def stop(self, call: str = "", *, is_default: bool = False) -> Stop:
        """The model as the report shows it. A given one has each kind of deviation on it."""
        from pm4py_bonita.report.stops import Stop  # late, so that other files need not wait

        first = "frequency" if self.discovery else "deviations"
        overlays = {"frequency": self._overlay(first)}
        if self.tables.log.has_times:
            overlays["performance"] = self._overlay("performance")
        diagram = self._authored or folded(
            lay_out(self.graph, self.replay.loads, COMPACT, overlays["frequency"]), _CANVAS
        )
        stop = Stop(self.tables, diagram, overlays, is_default=is_default, call=call)
        if self.discovery is None:
            return stop
        return replace(stop, bpmn=self.bpmn(with_counts=True), reasons=self.reasons)

    def of_other(self, mined: Mined) -> Outputs:
        """For another model of the same log."""
        assert self.discovery is not None
        process = Process(mined.graph, Core(mined.graph))
        return replace(self, process=process, discovery=replace(self.discovery, mined=mined))

    @cached_property
    def _authored(self) -> AuthoredDiagram | None:
        return authored_diagram(self.process.sheet, self.process) if self.process.sheet else None

    @cached_property
    def _plain_diagram(self) -> Diagram:
        return lay_out(self.graph)

    @cached_property
    def _counted_diagram(self) -> Diagram:
        return lay_out(self.graph, self.replay.loads, overlay=self._frequency)

    @cached_property
    def _frequency(self) -> Overlay:
        return frequency_overlay(self.replay)

    def _overlay(self, name: str | None) -> Overlay:
        if name == "performance" and not self.tables.log.has_times:
            raise LogError(
                "The log has no times, so there is no performance to show. "
                "Name the column that has them with timestamp_key, or use overlay='frequency'."
            )
        if name == "performance":
            return performance_overlay(self.tables)
        if name == "deviations":
            return frequency_overlay(self.replay, by_kind=True)
        return self._frequency if name else Overlay()


def _svg(
    authored: AuthoredDiagram | None,
    graph: FlowGraph,
    loads: Sequence[int] | None,
    overlay: Overlay,
    about: str,
) -> str:
    return svg_of(authored or lay_out(graph, loads, overlay=overlay), overlay, about)


def discovered(variants: Variants, options: Options, log: LogTables | None = None) -> Outputs:
    mined = mine_log(variants, options, Keys())
    process = Process(mined.graph, Core(mined.graph))
    return Outputs(process, variants, log, Discovery(mined, options))
