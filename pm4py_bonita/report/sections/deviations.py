"""The report's verdict on a given model, and its section on deviations."""

from __future__ import annotations

from typing import Any

import numpy as np

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.conformance.deviations import AT_THE_WRONG_POINT
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.details import Detail, RowsByKey, case_durations
from pm4py_bonita.report.markup import (
    OPEN_ROWS,
    link,
    long_table,
    name,
    names,
    of_cases,
    open_rows,
    rows_of,
    section,
)
from pm4py_bonita.report.sections.variants import chip, path_of

_IN_THE_VERDICT, _LISTED, _MOST_OPEN = 3, 100, 20
_COVERED = 0.8  # of the deviating cases, by the rows that are open
_MEANINGS = {
    "missing": "The case never does a step that was due.",
    "too few times": "It does the step, but less often than was due.",
    "extra": "It does a step that the model does not expect there.",
    "out of order": "It does two steps the wrong way round.",
    "other way": "It goes down a way that the model lacks, which begins with this step.",
}


def verdict_of(tables: Tables) -> str:
    """What the first screen of a check says: how many cases fit, and what most others do."""
    cases = len(tables.log.cases)
    fitting = round(tables.fitting_share * cases)
    items = "".join(
        f"<li>{_link(each)} <small>{counted(each.cases, 'case')}</small></li>"
        for each in rows_of(tables.deviations.head(_IN_THE_VERDICT))
    )
    unlogged = sorted({each.activity for each in rows_of(tables.tasks) if not each.events})
    return (
        f"<h2>{fitting:,} of {counted(cases, 'case')} fit{'s' if fitting == 1 else ''} the model "
        f"({escaped(percent(tables.fitting_share))})</h2>"
        + (f'<ul class="commonest">{items}</ul>' if items else "")
        + (f"<p>The log never has {names(unlogged, 'or')}.</p>" if unlogged else "")
    )


def deviations_section(tables: Tables) -> str:
    title, table, cases = "Deviations", tables.deviations, len(tables.log.cases)
    if not len(table):
        return section("deviations", title, "None: every case follows the model exactly.")
    deviating, tasks = table["covered"].iloc[-1], {node.label for node in tables.graph.nodes}
    unknown = '<small class="note">The model has no task for it</small>'
    rows = [
        [
            _link(each) + ("" if each.activity in tasks else unknown),
            of_cases(each.cases, cases),
            f"{each.times:,}",
            escaped(percent(each.covered / deviating)),
        ]
        for each in rows_of(table.head(_LISTED))
    ]
    needed = int(np.searchsorted(table["covered"], _COVERED * deviating)) + 1
    wanted = min(max(needed, OPEN_ROWS), _MOST_OPEN)
    shown = open_rows(len(rows), wanted)
    lead = (
        link("deviating", f"{deviating:,} of {counted(cases, 'case')}")
        + f" {'deviates' if deviating == 1 else 'deviate'} from the nearest path through the model."
    )
    if shown < len(table):
        lead += f" The {shown} commonest kinds cover {table['covered'].iloc[shown - 1]:,} of them."
    kinds = set(table["kind"])
    lead += "".join(f" {chip(k, k)} {meaning}" for k, meaning in _MEANINGS.items() if k in kinds)
    headings = ["Deviation", "Cases", "Times", "Deviating cases, down to this row"]
    return section("deviations", title, lead, long_table(headings, rows, len(table), wanted))


def deviation_details(tables: Tables) -> dict[str, Detail]:
    log, by_rank = tables.log, RowsByKey(tables.deviating_variants, "rank")
    details = {}
    for each in rows_of(tables.deviations.head(_LISTED)):
        variants = by_rank.column("variant", each.Index)
        commonest = variants.min()
        cases = counted(tables.variants["cases"][commonest], "case")
        details[f"deviation:{each.Index}"] = Detail(
            "Deviation",
            f"{each.kind.capitalize()}: {_subject(each)}",
            {"Times": f"{each.times:,}"},
            variants,
            (case_durations(log, variants),),
            html_note=f"<p>{_MEANINGS[each.kind]} Most often ({cases}):</p>"
            + path_of(commonest, tables),
            activities=list(filter(None, [each.activity, each.before])),
        )
    if len(variants := np.flatnonzero(~tables.variants["fits"])):
        spreads = (case_durations(log, variants),)
        figures = {"Variants": f"{len(variants):,}"}
        details["deviating"] = Detail(
            "Deviations", "All deviating cases", figures, variants, spreads
        )
    return details


def _link(deviation: Any) -> str:
    return link(
        f"deviation:{deviation.Index}",
        f"{chip(deviation.kind, deviation.kind)} {_subject(deviation)}",
    )


def _subject(deviation: Any) -> str:
    words = " before ".join(map(name, filter(None, [deviation.activity, deviation.before])))
    return words + (AT_THE_WRONG_POINT if deviation.allowed_elsewhere else "")
