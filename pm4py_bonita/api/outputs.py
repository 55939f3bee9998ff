"""Makes the files for one model and one log, and shares the alignment between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.counts import flow_counts
from pm4py_bonita.analysis.drivers import Driver, drivers_of
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.roles import roles_of, usual_roles, work_by_task
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.analysis.working_hours import WorkingHours
from pm4py_bonita.api.running import checked_alignment, mine_log
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.drawing.authored import AuthoredDiagram, authored_diagram
from pm4py_bonita.drawing.notation import Level, level_of
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.errors import LogError, OptionError
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.tables.table import kind_of
from pm4py_bonita.logs.timeline import Timeline, timeline_of
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.explain import reasons_for
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.options import Options, check_flag
from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.writers.overlays import frequency_overlay, left_out_line, performance_overlay
from pm4py_bonita.writers.pnml import pnml_of
from pm4py_bonita.writers.sketch import Evidence, Sketch, notation_of

if TYPE_CHECKING:
    from pm4py_bonita.report.stops import Stop


@dataclass(frozen=True)
class Look:
    """How a model is to be drawn. Make it with `checked_look` from what a user gives."""

    lanes: str | bool = False
    compact: bool | None = None  # None is the default of each kind of file
    title: str = ""
    selection: str = ""  # a sentence, if the log is only a part of its file


def checked_look(lanes: Any, compact: Any, title: Any = "", *, has_log: bool = True) -> Look:
    if lanes is not None and not isinstance(lanes, str | bool | np.bool_):
        raise OptionError(f"lanes must be True or the name of a column, not {lanes!r}.")
    if compact is not None:
        check_flag("compact", compact)
    if not isinstance(title, str):
        raise TypeError(f"title must be a string, not {type(title).__name__}.")
    lanes = lanes if isinstance(lanes, str) else bool(lanes)
    if lanes is not False and not has_log:
        raise OptionError("lanes come from a column of the log. Pass the log, or leave out lanes.")
    return Look(lanes, None if compact is None else bool(compact), title)


@dataclass(frozen=True)
class MinerRun:
    """What the miner found, and the options that it was given."""

    mined: Mined
    options: Options


@dataclass(frozen=True)
class Outputs:
    """The log is aligned when a file first needs that, and only once.

    For counts, the variants of the `log` will do. Times, rules and lanes need its tables.
    """

    process: Process
    log: LogTables | Variants | None = None
    discovery: MinerRun | None = None  # None for a model that was given
    look: Look = field(default_factory=Look)
    is_log_optional: bool = False  # for the message about a model that is not sound
    _sketches: dict[str, Sketch] = field(default_factory=dict, init=False)  # by overlay

    @property
    def graph(self) -> FlowGraph:
        return self.process.graph

    @property
    def variants(self) -> Variants:
        assert self.log is not None
        return _variants_of(self.log)

    @cached_property
    def aligned(self) -> AlignedLog:
        return checked_alignment(self.process, self.variants, is_optional=self.is_log_optional)

    @cached_property
    def replay(self) -> Replay:
        return Replay(self.aligned)

    @cached_property
    def tables(self) -> Tables:
        assert isinstance(self.log, LogTables)
        return Tables(self.log, self.replay)

    @cached_property
    def reasons(self) -> Reasons:
        assert self.discovery is not None
        return reasons_for(
            self.variants, self.discovery.mined, lambda: flow_counts(self.replay)["cases"].tolist()
        )

    @cached_property
    def roles(self) -> pd.Series | None:
        """The lane of each event, if lanes were asked for."""
        return None if self.look.lanes is False else roles_of(self.tables.log, self.look.lanes)

    @cached_property
    def any_roles(self) -> pd.Series | None:
        """Those of the lanes, or else those that `lanes=True` would take."""
        return usual_roles(self.tables.log) if self.roles is None else self.roles

    @cached_property
    def drivers(self) -> list[Driver]:
        return drivers_of(self.tables, self.any_roles)

    def bpmn(self, *, with_counts: bool) -> bytes:
        is_compact = bool(self.look.compact)
        level = notation_of(self.graph, self._evidence, is_compact=is_compact, is_terse=False)
        about = self._about(most=None)
        sketch = self._with_figures(
            Sketch(level, about=about, is_compact=is_compact),
            "frequency" if with_counts else "none",
        )
        return sketch.bpmn(self.look.title)

    def pnml(self) -> bytes:
        guards = self.discovery.mined.guards if self.discovery else ()
        return pnml_of(self.graph, guards, self.look.selection)

    def sketch(self, overlay: str) -> Sketch:
        """For a picture or the report."""
        if overlay not in self._sketches:
            self._sketches[overlay] = self._with_figures(self._plain_sketch, overlay)
        return self._sketches[overlay]

    def stop(self, call: str = "", *, is_default: bool = False) -> Stop:
        """The model as the report shows it. A given one has each kind of deviation on it."""
        from pm4py_bonita.report.stops import Stop  # late, so that other files need not wait

        sketch = self.sketch("frequency" if self.discovery else "deviations")
        times = self.sketch("performance").overlay if self.tables.log.has_times else None
        stop = Stop(self.tables, sketch, times, self.roles, is_default=is_default, call=call)
        if self.discovery is None:
            return stop
        return replace(stop, bpmn=self.bpmn(with_counts=True), reasons=self.reasons)

    def of_other(self, mined: Mined) -> Outputs:
        """For another model of the same log."""
        assert self.discovery is not None
        process = Process(mined.graph, Core(mined.graph))
        return replace(self, process=process, discovery=replace(self.discovery, mined=mined))

    @cached_property
    def _evidence(self) -> Evidence:
        if self.log is None:
            return Evidence()
        if isinstance(self.log, Variants):
            return Evidence(self.replay.loads)
        rules = {flow: rule.condition for flow, rule in self.tables.rules.items() if rule.decides}
        work = {} if self.roles is None else work_by_task(self.tables.events["task"], self.roles)
        return Evidence(self.replay.loads, rules, work)

    @cached_property
    def _plain_sketch(self) -> Sketch:
        """An author's layout is kept, unless it is to get lanes of ours."""
        about = self._about(most=8)
        if self.process.sheet and self.look.lanes is False:
            return Sketch(authored_diagram(self.process.sheet, self.process), about=about)
        is_compact = self.look.compact is not False
        level = notation_of(self.graph, self._evidence, is_compact=is_compact, is_terse=True)
        return Sketch(level, about=about, is_compact=is_compact)

    def _about(self, most: int | None) -> str:
        if self.log is None:
            return ""
        return f"{self.look.selection} {left_out_line(self.aligned, most)}".lstrip()

    def _with_figures(self, sketch: Sketch, overlay: str) -> Sketch:
        if overlay == "none" or self.log is None:
            return sketch
        level = sketch.notation if isinstance(sketch.notation, Level) else None
        if overlay != "performance":
            marks = frequency_overlay(self.replay, level, by_kind=overlay == "deviations")
        elif self.tables.log.has_times:
            marks = performance_overlay(self.tables, level)
        else:
            raise LogError(
                "The log has no times, so there is no performance to show. "
                "Name the column that has them with timestamp_key, or use overlay='frequency'."
            )
        return replace(sketch, overlay=marks, loads=self.replay.loads)


def discovered(log: LogTables | Variants, options: Options, look: Look | None = None) -> Outputs:
    look = look or Look()
    if isinstance(log, LogTables) and look.lanes is not False:
        roles_of(log, look.lanes)  # bad lanes are refused now, and not after the mining
    mined = mine_log(_variants_of(log), options, Keys())
    return Outputs(Process(mined.graph, Core(mined.graph)), log, MinerRun(mined, options), look)


def projected(log: Any, keys: Keys, *, needs_events: bool) -> Timeline | Variants:
    """A Polars or Spark log gives only its variants, unless the caller `needs_events`."""
    if not needs_events and kind_of(log) in ("polars", "spark"):
        return variants_of(log, keys)
    return timeline_of(log, keys)


def with_tables(
    log: Timeline | Variants, hours: WorkingHours | None = None, by: str | None = None
) -> LogTables | Variants:
    """Variants have no times or attributes, so they stay as they are."""
    return LogTables(log, hours, by) if isinstance(log, Timeline) else log


def _variants_of(log: LogTables | Variants) -> Variants:
    return log.timeline.variants if isinstance(log, LogTables) else log


def _svg(
    authored: AuthoredDiagram | None, graph: FlowGraph, loads: Sequence[int], overlay: Overlay
) -> str:
    """An `Analysis` that release 0.2 pickled draws itself by this name."""
    return Sketch(authored or level_of(graph), overlay, loads, is_compact=False).svg()
