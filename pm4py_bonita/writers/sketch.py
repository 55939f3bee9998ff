"""Combines a model's notation with an overlay, and renders it as a picture or a BPMN file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

from pm4py_bonita.drawing.authored import AuthoredDiagram
from pm4py_bonita.drawing.lanes import in_lanes
from pm4py_bonita.drawing.layout import COMPACT, STANDARD, Diagram, lay_out
from pm4py_bonita.drawing.names import NO, YES, named
from pm4py_bonita.drawing.notation import Level, level_of, with_loop_markers, with_own_ends
from pm4py_bonita.drawing.opening import with_stage_open
from pm4py_bonita.drawing.overlay import Overlay
from pm4py_bonita.drawing.rows import in_rows
from pm4py_bonita.drawing.stages import in_stages
from pm4py_bonita.drawing.svg import svg_of
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.soundness import flaw
from pm4py_bonita.phrases import percent
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.pictures import picture_bytes

_SLIDE = 1920  # pixels. At this width a picture's smallest text is 11 high
_SHARED_FROM = 0.05  # of a task's events, for a role to be named as one that does it


@dataclass(frozen=True)
class Evidence:
    """What a log adds to the way in which a model is drawn."""

    loads: Sequence[int] | None = None
    rules: Mapping[int, str] = field(default_factory=dict)  # by flow: when cases take it
    work: Mapping[int, Counter[str]] = field(default_factory=dict)  # by task: events by lane


def notation_of(graph: FlowGraph, evidence: Evidence, *, is_compact: bool, is_terse: bool) -> Level:
    """The model as it is to be drawn: with names and lanes, and if compact in stages.

    With `is_terse`, no flow or boundary event has a label that only repeats where it leads. A model
    that is not sound, or that has inclusive gateways or intermediate events, only gets lanes.
    """
    level, loads = level_of(graph), evidence.loads
    is_plain = not any(node.kind in (Kind.INCLUSIVE, Kind.EVENT) for node in graph.nodes)
    if is_plain and not flaw(graph):
        keys = count(max(len(graph.nodes), len(graph.flows)))
        level = with_own_ends(with_loop_markers(level) if is_compact else level, keys)
        level = named(level, level.loads(loads), evidence.rules)
        shown = {YES, NO, *(words for _, words in graph.conditions)}
        links = [
            replace(k, words="") if is_terse and k.words not in shown else k for k in level.links
        ]
        shapes = [replace(s, documentation=_shares(evidence.work.get(s.key))) for s in level.shapes]
        level = Level(tuple(shapes), tuple(links))
        level = in_stages(level, loads, keys) if is_compact else level
        level = _without_exit_names(level) if is_terse else level
    return in_lanes(level, evidence.work, loads) if evidence.work else level


def _without_exit_names(level: Level) -> Level:
    """The name of a boundary event only repeats where its flow leads."""
    links = (
        replace(link, boundary=replace(link.boundary, name="")) if link.boundary else link
        for link in level.links
    )
    return replace(level, links=tuple(links))


def _shares(work: Counter[str] | None) -> str:
    """
    >>> _shares(Counter(clerk=70, manager=29, robot=1)), _shares(Counter(clerk=99, robot=1))
    ('Shared by clerk (70%), manager (29%).', '')
    """
    shares = [(role, events / work.total()) for role, events in work.most_common()] if work else []
    words = [f"{role} ({percent(share)})" for role, share in shares if share >= _SHARED_FROM]
    return (
        f"Shared by {', '.join(words)}."
        if shares and shares[0][1] <= 1 - _SHARED_FROM and words
        else ""
    )


@dataclass(frozen=True)
class Sketch:
    """A model that is ready to be drawn. It is laid out only when some output needs that."""

    notation: Level | AuthoredDiagram
    overlay: Overlay = field(default_factory=Overlay)
    loads: Sequence[int] | None = None  # None leaves no room for figures
    about: str = ""  # a line on what the model leaves out
    is_compact: bool = True

    def bpmn(self, title: str) -> bytes:
        top = self.notation
        assert isinstance(top, Level)
        stages = {
            s.key: lay_out(s.inner, self.loads, STANDARD, self.overlay)
            for s in top.shapes
            if s.inner
        }
        diagram = lay_out(top, self.loads, STANDARD, self.overlay)
        if self.is_compact and not diagram.lanes:  # a pool must stay in one piece
            diagram = in_rows(diagram, _SLIDE)
        return bpmn_of(diagram, stages, self.overlay, title, self.about)

    def svg(self) -> str:
        """The overview, with its stages below it."""
        return svg_of(self.overview(), self.overlay, self.about, stages=self._headed_stages)

    def picture(self, suffix: str) -> bytes:
        """A PDF has the overview, and then a page for each stage."""
        if suffix != ".pdf":
            return picture_bytes([self.svg()], suffix)
        stages = (svg_of(own, self.overlay, heading=name) for name, own in self._headed_stages)
        return picture_bytes([svg_of(self.overview(), self.overlay, self.about), *stages], suffix)

    def overview(self, width: int = _SLIDE) -> Diagram | AuthoredDiagram:
        """The top level, in rows of this width."""
        if isinstance(self.notation, AuthoredDiagram):
            return self.notation
        return in_rows(self._top, width)

    def views(self, width: int) -> dict[int | None, Diagram | AuthoredDiagram]:
        """The overview, and for each stage's key the overview with that stage open."""
        top = self.overview(width)
        views: dict[int | None, Diagram | AuthoredDiagram] = {None: top}
        if isinstance(top, Diagram):
            for key, inside in self.stages.items():
                views[key] = with_stage_open(top, key, in_rows(inside, width))
        return views

    @cached_property
    def _top(self) -> Diagram:
        assert isinstance(self.notation, Level)
        return self._laid_out(self.notation)

    @cached_property
    def stages(self) -> dict[int, Diagram]:
        shapes = self.notation.shapes if isinstance(self.notation, Level) else ()
        return {shape.key: self._laid_out(shape.inner) for shape in shapes if shape.inner}

    @property
    def _headed_stages(self) -> list[tuple[str, Diagram]]:
        shapes = self.notation.stages if isinstance(self.notation, Level) else ()
        return [
            (f"Stage: {shape.name}", in_rows(self.stages[shape.key], _SLIDE)) for shape in shapes
        ]

    def _laid_out(self, level: Level) -> Diagram:
        return lay_out(level, self.loads, COMPACT if self.is_compact else STANDARD, self.overlay)
