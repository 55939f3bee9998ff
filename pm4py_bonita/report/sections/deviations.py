"""Deviations by kind."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from pm4py_bonita.analysis.deviations import KIND
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.details import Detail, Groups, case_durations
from pm4py_bonita.report.markup import (
    OPEN_ROWS,
    link,
    long_table,
    name,
    of_cases,
    open_rows,
    rows_of,
    section,
)
from pm4py_bonita.report.sections.variants import chip, path_of

_LISTED, _MOST_OPEN = 100, 20
_COVERED = 0.8  # of the deviating cases, by the rows that are open


def deviations_section(tables: Tables) -> str:
    title, table, cases = "Deviations", tables.deviations, len(tables.log.cases)
    if not len(table):
        return section("deviations", title, "None: every case follows the model exactly.")
    deviating, kinds = table["covered"].iloc[-1], Groups(tables.deviating_variants, KIND)
    rows = [
        [
            link(f"deviation:{each.Index}", f"{chip(each.kind, each.kind)} {name(each.activity)}")
            + f'<small class="note">{_remark(each, kinds, tables)}</small>',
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
    lead += (
        f" An activity is {chip('missing', 'missing')} where it was due and the case has no event "
        f"for it, {chip('extra', 'extra')} where the model does not expect it, and "
        f"{chip('out of order', 'out of order')} where it happened, but earlier or later than due."
    )
    headings = ["Deviation", "Cases", "Times", "Deviating cases covered"]
    return section("deviations", title, lead, long_table(headings, rows, len(table), wanted))


def deviation_details(tables: Tables) -> Iterator[tuple[str, Detail]]:
    log, kinds = tables.log, Groups(tables.deviating_variants, KIND)
    for each in rows_of(tables.deviations.head(_LISTED)):
        variants = kinds.column("variant", (each.kind, each.activity))
        commonest = variants.min()
        cases = counted(tables.variants["cases"][commonest], "case")
        yield (
            f"deviation:{each.Index}",
            Detail(
                "Deviation",
                f"{name(each.activity)} is {each.kind}",
                {"Times": f"{each.times:,}"},
                variants,
                (case_durations(log, variants),),
                html_note=f"<p>Its commonest variant ({cases}):</p>{path_of(commonest, tables)}",
                activities=[each.activity],
            ),
        )
    if len(variants := np.flatnonzero(~tables.variants["fits"])):
        spreads = (case_durations(log, variants),)
        figures = {"Variants": f"{len(variants):,}"}
        yield "deviating", Detail("Deviations", "All deviating cases", figures, variants, spreads)


def _remark(deviation: Any, kinds: Groups, tables: Tables) -> str:
    """Whether the cases have the activity elsewhere, which the kind alone does not say."""
    key = deviation.kind, deviation.activity
    wholly = kinds.column("cases", key)[kinds.column("wholly", key)].sum()
    these = "All" if wholly == deviation.cases else f"{wholly:,}" if wholly else "None"
    if deviation.kind == "missing":
        return f"{these} of these cases {'lacks' if these == '1' else 'lack'} it altogether"
    if deviation.kind != "extra":
        return ""
    if all(node.label != deviation.activity for node in tables.graph.nodes):
        return "The model has no task for it"
    return f"In {these.lower()} of these cases it is no repeat, only misplaced" * bool(wholly)
