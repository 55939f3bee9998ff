"""The report: one HTML page that needs nothing else, not even a network.

All words and figures are made here, and the script only shows them. The page holds its default
model as plain HTML, and every stop of the slider as compressed JSON.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import chain
from string import Template

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.report import charts
from pm4py_bonita.report.case_lists import case_data, packed_json, packed_rows
from pm4py_bonita.report.details import detail_data
from pm4py_bonita.report.markup import time_or_none
from pm4py_bonita.report.sections.activities import activity_details
from pm4py_bonita.report.sections.findings import (
    Findings,
    findings_details,
    findings_sections,
    headlines_html,
)
from pm4py_bonita.report.sections.time import between_section, step_key, time_section, wait_details
from pm4py_bonita.report.stops import Stop, stop_data

REPORT_TITLE = "Process report"

# Numbers in this range, as seconds since 1970, are taken for dates.
_DATES = (1e8, 7e9)
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)


@dataclass(frozen=True)
class Cover:
    """The title of the page, its warnings, and whether it lists cases."""

    title: str
    log_name: str = ""  # which begins the name of each file that a reader saves
    notes: Sequence[str] = ()  # the warnings that came up while it was made
    has_case_ids: bool = True


def page_of(log: LogTables, stops: Iterable[Stop], cover: Cover, findings: Findings) -> bytes:
    """The stops run from the least detail to the most, and one is the default."""
    with_ids = cover.has_case_ids
    data = [stop_data(stop, with_ids) for stop in stops]
    opening = next(index for index, stop in enumerate(data) if stop["isDefault"])
    default = data[opening]
    details = wait_details(log) | activity_details(log) | findings_details(findings, log)
    shared = {
        "details": detail_data(details, log, with_ids),
        "name": cover.log_name or cover.title,
        "inDays": log.working_hours is None,
    }
    cases = case_data(log) | {"rows": _rows(log)} if with_ids else None
    notes = "".join(f"<li><bdi>{escaped(note)}</bdi></li>" for note in dict.fromkeys(cover.notes))
    top = default["verdict"] + (f'<ul class="warnings">{notes}</ul>' if notes else "")
    of_the_log = [  # the sections that do not change with the slider
        time_section(log, with_ids),
        between_section(log, with_ids),
        findings_sections(findings, log),
    ]
    overview = default["views"][""]
    page = Template(_asset("report.html")).substitute(
        title=escaped(cover.title),
        style=_asset("report.css"),
        script=_script("main.js", set()),
        origin=escaped(f"{default['origin']} the event log{_period(log)}"),
        facts=_facts(log),
        slider=_slider(len(data), opening),
        summary=escaped(default["summary"]),
        call=escaped(default["call"]),
        no_times="" if log.has_times else ' disabled title="The log has no times"',
        download=(
            '<button id="download" type="button">Download BPMN</button>' if default["bpmn"] else ""
        ),
        width=overview["size"][0],
        height=overview["size"][1],
        drawing=overview["drawings"]["frequency"],
        legend=escaped(default["legends"]["frequency"]),
        signs=default["signs"],
        findings=headlines_html(findings),
        groups=_group_switch(log),
        time="\n".join(of_the_log),
        sections=default["sections"],
        shared=packed_json(shared),
        verdict=f'<section id="verdict">{top}</section>' if top else "",
        stops="\n".join(
            f'<script class="stop" type="application/octet-stream">{packed_json(stop)}</script>'
            for stop in data
        ),
        cases=json.dumps(cases),
    )
    return page.encode()


def _asset(*path: str) -> str:
    return files("pm4py_bonita.report").joinpath("assets", *path).read_text(encoding="utf-8")


def _script(module: str, included: set[str]) -> str:
    """A module after those that it imports. One file cannot import, so all share one scope."""
    if module in included:
        return ""
    included.add(module)
    source = _asset("script", module)
    imported = "".join(_script(other, included) for other in _IMPORT.findall(source))
    return imported + re.sub(r"^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)


def _rows(log: LogTables) -> dict[str, dict[str, str]]:
    """The rows, as `case_lists.py` means them, of each activity and of each direct step."""
    traces = log.timeline.variants.traces
    activity = np.fromiter(chain.from_iterable(traces), np.int64)
    steps = np.flatnonzero([at > 0 for trace in traces for at in range(len(trace))])
    keys = step_key(activity[steps - 1], activity[steps], log)
    return {
        "activity": packed_rows(activity, np.arange(len(activity))),
        "step": packed_rows(keys, steps),
    }


def _slider(stops: int, opening: int) -> str:
    if stops == 1:
        return ""
    marks = "".join(f'<option value="{stop}"></option>' for stop in range(stops))
    return (
        '<label for="detail">Detail</label><input id="detail" type="range" autocomplete="off" '
        f'min="0" max="{stops - 1}" value="{opening}" list="stops">'
        f'<datalist id="stops">{marks}</datalist>'
    )


def _group_switch(log: LogTables) -> str:
    if log.groups is None:
        return ""
    names = enumerate(log.groups.cat.categories)
    options = "".join(f'<option value="{code}">{escaped(name)}</option>' for code, name in names)
    return (
        '<select id="group" aria-label="Group of cases" autocomplete="off">'
        f'<option value="">All cases</option>{options}</select>'
    )


def _period(log: LogTables) -> str:
    """The days from the first start to the last completion, in the log's own zone."""
    timeline, example = log.timeline, log.cases["first"].dropna()
    if timeline.completed is None or example.dtype.kind == "m":
        return ""
    started = timeline.completed if timeline.started is None else timeline.started
    ends = started.min(), timeline.completed.max()
    if example.dtype.kind != "M" and not all(_DATES[0] < end < _DATES[1] for end in ends):
        return ""
    zone = getattr(example.iloc[0], "tzinfo", None)
    first, last = (pd.Timestamp(int(end // 1), unit="s", tz=zone).date() for end in ends)
    days = f" of {first}" if first == last else f" of {first} to {last}"
    return days + (f" ({zone})" if zone else "")


def _facts(log: LogTables) -> str:
    tables = {"Cases": log.cases, "Events": log.events, "Activities": log.activities}
    facts = {what: f"{len(table):,}" for what, table in tables.items()}
    facts["Variants"] = f"{len(log.variants):,}"
    if log.has_times:
        what = "Median finished case" if log.timeline.variants.open else "Median case"
        what += ", in working hours" if log.working_hours else ""
        facts[what] = time_or_none(log.cases["seconds"].median(), log.span)
    return charts.figures(facts)
