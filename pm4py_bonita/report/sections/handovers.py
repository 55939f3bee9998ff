"""The report's section on hand-overs of work between lanes."""

from __future__ import annotations

import pandas as pd

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.roles import handover_table, handovers_in
from pm4py_bonita.report.details import Detail, Spread
from pm4py_bonita.report.markup import link, long_table, rows_of, section, step

_LISTED = 30


def handovers_section(log: LogTables, roles: pd.Series | None) -> str:
    if not len(table := handover_table(log, roles)):
        return ""
    headings = ["From → to", "Times", "Cases", *(["Median wait", "Total"] if log.has_times else [])]
    rows = [
        [
            link(f"handover:{each.Index}", step((each.source, each.target))),
            f"{each.count:,}",
            f"{each.cases:,}",
        ]
        + ([log.span(each.median_seconds), log.span(each.total_seconds)] if log.has_times else [])
        for each in rows_of(table.head(_LISTED))
    ]
    lead = "A case is handed over when its next event is done by another lane."
    return section("handovers", "Hand-overs", lead, long_table(headings, rows, len(table)))


def handover_details(log: LogTables, roles: pd.Series | None) -> dict[str, Detail]:
    if roles is None:
        return {}
    steps = handovers_in(log, roles)
    details = {}
    for each in rows_of(handover_table(log, roles).head(_LISTED)):
        own = steps[(steps["source"] == each.source) & (steps["target"] == each.target)]
        waits = own.groupby("case")["wait"].sum(min_count=1)
        spread = Spread(
            "Wait at these hand-overs, per case", waits.to_numpy(), waits.index.to_numpy()
        )
        title, figures = step((each.source, each.target)), {"Times": f"{each.count:,}"}
        details[f"handover:{each.Index}"] = Detail(
            "Hand-over", title, figures, waits.index.to_numpy(), (spread,), is_by_case=True
        )
    return details
