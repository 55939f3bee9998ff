"""The report: one HTML page that needs nothing else, not even a network.

All words and figures are made here, and the script only shows them. The page holds its default
model as plain HTML, and every stop of the slider as compressed JSON.
"""

from __future__ import annotations

import json
import re
import zlib
from base64 import b64encode
from collections.abc import Iterable
from importlib.resources import files
from string import Template

import pandas as pd

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped, storable
from pm4py_bonita.report import charts
from pm4py_bonita.report.case_lists import ids_by_variant
from pm4py_bonita.report.details import detail_data
from pm4py_bonita.report.sections.activities import activity_details
from pm4py_bonita.report.sections.time import time_section, wait_details
from pm4py_bonita.report.stops import Stop, stop_data

# Numbers in this range, as seconds since 1970, are taken for dates.
_DATES = (1e8, 7e9)
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)


def report_of(log: LogTables, stops: Iterable[Stop], title: str, with_ids: bool) -> bytes:
    """The stops run from the least detail to the most, and one is the default."""
    data = [stop_data(stop, with_ids) for stop in stops]
    opening = next(index for index, stop in enumerate(data) if stop["isDefault"])
    default = data[opening]
    details = dict(wait_details(log)) | dict(activity_details(log))
    ids = ids_by_variant(log.timeline) if with_ids else None
    page = Template(_asset("report.html")).substitute(
        title=escaped(title),
        style=_asset("report.css"),
        script=_script("main.js", set()),
        origin=escaped(f"{default['origin']} the event log{_period(log)}"),
        facts=_facts(log),
        slider=_slider(len(data), opening),
        summary=escaped(default["summary"]),
        call=escaped(default["call"]),
        no_times="" if log.has_times else ' disabled title="The log has no times"',
        download='<button id="download" type="button">Download BPMN</button>'
        * bool(default["bpmn"]),
        width=default["size"][0],
        height=default["size"][1],
        drawing=default["drawings"]["frequency"],
        legend=escaped(default["legends"]["frequency"]),
        signs=default["signs"],
        time=time_section(log),
        sections=default["sections"],
        details=_packed(detail_data(details, log, with_ids)),
        stops="\n".join(
            f'<script class="stop" type="application/octet-stream">{_packed(stop)}</script>'
            for stop in data
        ),
        case_ids=_as_script_text(ids),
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


def _packed(value: object) -> str:
    return b64encode(zlib.compress(json.dumps(value).encode())).decode()


def _as_script_text(value: object) -> str:
    """JSON in which no text can end its element."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return storable(text).replace("<", "\\u003c")


def _slider(stops: int, opening: int) -> str:
    if stops == 1:
        return ""
    marks = "".join(f'<option value="{stop}"></option>' for stop in range(stops))
    return (
        '<label for="detail">Detail</label><input id="detail" type="range" autocomplete="off" '
        f'min="0" max="{stops - 1}" value="{opening}" list="stops">'
        f'<datalist id="stops">{marks}</datalist>'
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
        what = "Median case" + ", in working hours" * bool(log.working_hours)
        facts[what] = log.span(log.cases["seconds"].median())
    return charts.figures(facts)
