"""Where time goes: the waits between events, and how long cases last."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report import charts
from pm4py_bonita.report.details import Detail, Groups, case_durations, opening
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
    seconds = log.cases["seconds"].dropna().to_numpy()
    opens = opening("all", 0) if with_ids else None
    return section(
        "time",
        "Where time goes",
        lead,
        '<div class="columns"><div><h3>The waits, by their total</h3>'
        f"{waits if rows else '<p>None: no case has a second event.</p>'}</div>"
        f"<div><h3>How long a case lasts</h3>{charts.figures(charts.quantiles(seconds, log))}"
        f"{charts.histogram(seconds, log, opens, most_bars=11)}</div></div>",
    )


def wait_details(log: LogTables) -> Iterator[tuple[str, Detail]]:
    if not log.has_times:
        return
    variants = np.arange(len(log.variants))
    yield "all", Detail("Cases", "All cases", {}, variants, (case_durations(log, variants),))
    steps = Groups(log.steps.assign(step=step_keys(log.steps, log)), "step")
    for rank, wait in _listed(log):
        key = step_keys(dict(zip(("previous", "activity"), wait.Index, strict=True)), log)
        yield (
            f"wait:{rank}",
            Detail(
                "Wait",
                step((wait.source, wait.target)),
                {"Times": f"{wait.count:,}", "Total": log.span(wait.total_seconds)},
                steps.column("variant", key),
                (steps.spread("Wait", "wait", key),),
                steps.index(key),
                activities=(wait.source, wait.target),
            ),
        )


def step_keys(events: Any, log: LogTables) -> Any:
    """A number for the `previous` activity of an event together with its own."""
    return events["previous"] * len(log.timeline.variants.activities) + events["activity"]


def _listed(log: LogTables) -> Iterator[tuple[int, Any]]:
    return enumerate(log.waits.head(_LISTED).itertuples())
