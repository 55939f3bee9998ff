"""The report's sections on time: waits, case durations, and the time between two activities."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report import charts
from pm4py_bonita.report.details import Detail, RowsByKey, case_durations, opening
from pm4py_bonita.report.markup import bar, link, long_table, section, step, with_note

_LISTED = 50


def time_section(log: LogTables, with_ids: bool) -> str:
    if not log.has_times:
        return ""
    lead = "A wait runs from one event of a case to its next, here and on the model. "
    if log.times.has_durations:
        lead += "It leaves out the time that the next activity itself takes."
    else:
        lead += (
            "The log does not say when work began, so a wait includes the work on that next step. "
            "Together the waits make up all the time of all cases."
        )
    if log.working_hours:
        lead += f" <b>Only working hours count: {escaped(str(log.working_hours))}.</b>"
    if still_open := log.timeline.variants.open_cases:
        lead += f" How long a case lasts is told without the {counted(still_open, 'open case')}."
    shares = log.waits["share"].fillna(0)
    rows = [
        [
            link(f"wait:{rank}", step((wait.source, wait.target)))
            + bar(shares.iloc[rank] / (shares.max() or 1)),
            f"{wait.count:,}",
            log.span(wait.median_seconds),
            with_note(log.span(wait.total_seconds), f"{percent(shares.iloc[rank])} of case time"),
        ]
        for rank, wait in _listed(log)
    ]
    waits = long_table(["From → to", "Times", "Median", "Total"], rows, len(log.waits))
    return section(
        "time",
        "Where time goes",
        lead,
        '<div class="columns"><div><h3>The waits, by their total</h3>'
        f"{waits if rows else '<p>None: no case has a second event.</p>'}</div>"
        f"<div><h3>How long a case lasts</h3>{_durations(log, with_ids)}</div></div>",
    )


def _durations(log: LogTables, with_ids: bool) -> str:
    seconds = log.cases["seconds"].dropna().to_numpy()
    if not len(seconds):
        return "<p>Unknown: no finished case has an event.</p>"
    opens = opening("all", 0) if with_ids else None
    figures = charts.figures(charts.quantiles(seconds, log))
    return figures + charts.histogram(seconds, log, opens, most_bars=11)


def wait_details(log: LogTables) -> dict[str, Detail]:
    if not log.has_times:
        return {}
    variants = np.arange(len(log.variants))
    details = {"all": Detail("Cases", "All cases", {}, variants, (case_durations(log, variants),))}
    keys = step_key(log.steps["previous"], log.steps["activity"], log)
    steps = RowsByKey(log.steps.assign(step=keys), "step")
    for rank, wait in _listed(log):
        previous, activity = wait.Index
        key = step_key(previous, activity, log)
        details[f"wait:{rank}"] = Detail(
            "Wait",
            step((wait.source, wait.target)),
            {"Times": f"{wait.count:,}", "Total": log.span(wait.total_seconds)},
            steps.column("variant", key),
            (steps.spread("Wait", "wait", key),),
            steps.index(key),
            activities=(wait.source, wait.target),
        )
    return details


def between_section(log: LogTables, with_ids: bool) -> str:
    """A form, which `between.js` answers from the cases in the page."""
    if not (with_ids and log.has_times and len(log.waits)):
        return ""
    names = log.timeline.variants.activities

    def choice(id_: str, chosen: str) -> str:
        marks = {chosen: " selected"}
        options = (
            f'<option value="{code}"{marks.get(each, "")}>{escaped(each)}</option>'
            for code, each in enumerate(names)
        )
        return f'<select id="{id_}">{"".join(options)}</select>'

    first, days = log.waits.iloc[0], '<option value="86400">days</option>'
    form = (
        f'<form id="between-form"><label>From {choice("between-from", first["source"])}</label> '
        f"<label>to {choice('between-to', first['target'])}</label> "
        '<label>within <input id="deadline" type="number" min="0" step="any" value="7" required>'
        f'</label> <select id="deadline-unit" aria-label="Unit">{"" if log.working_hours else days}'
        '<option value="3600">hours</option><option value="60">minutes</option></select> '
        '<button>Show</button></form><p><output id="between-result"></output> '
        '<button type="button" class="link" id="late" hidden>'
        "List the late cases</button></p>"
    )
    lead = "From when a case first completes one activity, until it next completes the other."
    lead += " Only working hours count." if log.working_hours else ""
    return section("between", "Time between two activities", lead, form)


def step_key(previous: Any, activity: Any, log: LogTables) -> Any:
    """One number for a pair of activities. It takes arrays too."""
    return previous * len(log.timeline.variants.activities) + activity


def _listed(log: LogTables) -> Iterator[tuple[int, Any]]:
    return enumerate(log.waits.head(_LISTED).itertuples())
