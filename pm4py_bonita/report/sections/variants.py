"""The report's section on the commonest variants."""

from __future__ import annotations

from itertools import groupby

import numpy as np

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.details import Detail, case_durations
from pm4py_bonita.report.markup import (
    link,
    long_table,
    name,
    of_cases,
    open_rows,
    rows_of,
    section,
    time_or_none,
)

_LISTED, _MOST_CHIPS = 30, 40
_CLASSES = {
    "missing": "missing",
    "too few times": "missing",
    "extra": "extra",
    "other way": "extra",
    "out of order": "misplaced",
}


def chip(kind: str, html_text: str) -> str:
    """The kind shows by its sign and colour, and by name to a screen reader."""
    if not kind:
        return f'<span class="chip">{html_text}</span>'
    return f'<span class="chip {_CLASSES[kind]}" title="{kind}">{html_text}</span>'


def variants_section(tables: Tables) -> str:
    log, listed = tables.log, tables.variants.head(_LISTED)
    rows = [
        [
            link(f"variant:{variant.Index}", f"Variant {variant.Index + 1}")
            + f" <small>{'fits' if variant.fits else 'deviates'}</small>"
            + path_of(variant.Index, tables),
            of_cases(variant.cases, len(log.cases)),
            *([time_or_none(variant.median_seconds, log.span)] if log.has_times else []),
        ]
        for variant in rows_of(listed)
    ]
    shown = open_rows(len(rows))
    lead = f"A variant is one order of activities. The log has {len(tables.variants):,}"
    if shown < len(tables.variants):
        share = escaped(percent(listed["share"].head(shown).sum()))
        lead += f", and the {shown} commonest cover {share} of the cases"
    lead += '.<span class="on-screen"> Click one to see it on the model.</span>'
    headings = ["Variant", "Cases", *(["Median duration"] if log.has_times else [])]
    return section("variants", "Variants", lead, long_table(headings, rows, len(tables.variants)))


def variant_details(tables: Tables) -> dict[str, Detail]:
    """A task is highlighted only if the variant has an event on it."""
    details = {}
    for variant in rows_of(tables.variants.head(_LISTED)):
        number, own = variant.Index, np.array([variant.Index])
        run = tables.replay.aligned.alignments[number]
        tasks = {node for event, node in run.moves if event is not None}
        passed = {node for flow in run.flows for node in tables.graph.flows[flow]}
        details[f"variant:{number}"] = Detail(
            "Variant",
            f"{number + 1}, which {'fits' if variant.fits else 'deviates from'} the model",
            {"Length": counted(len(variant.activities), "event")},
            own,
            (case_durations(tables.log, own),),
            html_note=path_of(number, tables),
            nodes=passed - (set(tables.tasks.index) - tasks),
            flows=run.flows,
        )
    return details


def path_of(variant: int, tables: Tables) -> str:
    """A chip for each event, and for each task that is missing. Repeats are counted."""
    steps = [("", activity) for activity in tables.variants["activities"][variant]]
    for deviation in reversed(tables.replay.deviations[variant]):
        if deviation.kind in ("missing", "too few times"):
            steps.insert(deviation.position, (deviation.kind, deviation.activity))
        elif deviation.node is None:
            steps[deviation.position] = deviation.kind, deviation.activity
    chips = []
    for (kind, activity), same in groupby(steps):
        times = len(list(same))
        chips.append(chip(kind, name(activity) + (f" &times;{times}" if times > 1 else "")))
    if len(chips) > _MOST_CHIPS:
        chips[_MOST_CHIPS:] = ['<span class="hint">and so on</span>']
    return f'<div class="path">{"".join(chips) or "No events"}</div>'
