"""The report: one HTML page that needs nothing else, not even a network."""

from __future__ import annotations

from base64 import b64encode
from datetime import UTC, datetime
from importlib.resources import files
from string import Template

import numpy as np

from pm4py_bonita.drawing.layout import Diagram
from pm4py_bonita.drawing.svg import drawing_of, legend_of
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import duration
from pm4py_bonita.report import sections
from pm4py_bonita.report.findings import Findings
from pm4py_bonita.writers.bpmn import bpmn_of
from pm4py_bonita.writers.overlays import frequency_overlay, performance_overlay

# Times outside these years, in seconds since 1970, are plain numbers rather than dates.
_DATES = (1e8, 7e9)


def report_of(findings: Findings, diagram: Diagram, title: str) -> bytes:
    """The page. The diagram must be laid out with the counts of the findings."""
    counts = findings.counts.flows
    page = Template(_asset("report.html")).substitute(
        title=escaped(title),
        style=_asset("report.css"),
        script=_asset("report.js"),
        period=_period(findings),
        facts=_facts(findings),
        bpmn=b64encode(bpmn_of(diagram, counts)).decode(),
        width=diagram.size[0],
        height=diagram.size[1],
        **_overlays(diagram, findings),
        quality=sections.quality(findings),
        conditions=sections.conditions(findings),
        copies=sections.copies(findings),
        loops=sections.loops(findings),
        left_out=sections.left_out(findings),
        deviations=sections.deviations(findings),
    )
    return page.encode()


def _asset(name: str) -> str:
    return files("pm4py_bonita.report").joinpath("assets", name).read_text(encoding="utf-8")


def _overlays(diagram: Diagram, findings: Findings) -> dict[str, str]:
    graph, counts, times = findings.graph, findings.counts, findings.times
    overlays = {"frequency": frequency_overlay(graph, counts)}
    if times is not None:
        overlays["performance"] = performance_overlay(graph, counts, times)
    drawings, legends = "", ""
    for kind, overlay in overlays.items():
        which = f'data-overlay="{kind}"' + ("" if kind == "frequency" else ' display="none"')
        drawings += f"<g {which}>{drawing_of(diagram, overlay)}</g>"
        legends += f'<p class="legend" {which}>{escaped(legend_of(diagram, overlay))}</p>'
    no_times = ' disabled title="The log has no times"' if times is None else ""
    return {"drawings": drawings, "legends": legends, "no_times": no_times}


def _period(findings: Findings) -> str:
    if findings.period is None or not all(_DATES[0] < t < _DATES[1] for t in findings.period):
        return ""
    first, last = (datetime.fromtimestamp(time, UTC).date() for time in findings.period)
    return f" of {first}" if first == last else f" of {first} to {last}"


def _facts(findings: Findings) -> str:
    variants = findings.variants
    events = sum(len(t) * cases for t, cases in zip(variants.traces, variants.counts, strict=True))
    facts = {
        "Cases": f"{variants.cases:,}",
        "Events": f"{events:,}",
        "Activities": f"{len(variants.activities):,}",
        "Distinct paths": f"{len(variants.traces):,}",
    }
    if findings.case_seconds is not None:
        facts["Median case"] = duration(float(np.median(findings.case_seconds)))
    return "".join(f"<div><dt>{what}</dt><dd>{value}</dd></div>" for what, value in facts.items())
