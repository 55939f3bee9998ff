"""Shows the result of `check_conformance` as text, and as HTML in a notebook."""

from __future__ import annotations

import pandas as pd

from pm4py_bonita.conformance.deviations import Finding
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.markup import NO_MATHJAX

_LISTED = 10
_BAR = 160  # pixels, for a deviation that every case has


def conformance_lines(cases: pd.DataFrame, summary: pd.DataFrame, pool: str | None) -> list[str]:
    rows = [("cases", "share", "kind", "activity"), *_rows(summary)]
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    table = [
        f"  {count:>{widths[0]}}  {share:>{widths[1]}}  {kind:{widths[2]}}  {activity}"
        for count, share, kind, activity in rows
    ]
    return [_verdict(cases, pool), *(table if len(summary) else []), *_rest(summary)]


def conformance_html(cases: pd.DataFrame, summary: pd.DataFrame, pool: str | None) -> str:
    left = ' style="text-align:left"'
    rows = "".join(
        f"<tr><td{left}>{kind}</td><td{left}><bdi>{escaped(activity)}</bdi></td><td>{count}</td>"
        f'<td>{escaped(shown)}</td><td style="width:{_BAR}px"><div style="height:10px;'
        f'width:{max(1, round(_BAR * share))}px;background:#c2552f"></div></td></tr>'
        for (count, shown, kind, activity), share in zip(
            _rows(summary), summary["share"], strict=False
        )
    )
    head = (
        f"<tr><th{left}>Kind</th><th{left}>Activity</th><th>Cases</th><th>Share</th><th></th></tr>"
    )
    table = f"<table><thead>{head}</thead><tbody>{rows}</tbody></table>" if rows else ""
    rest = "".join(f"<p>{line}</p>" for line in _rest(summary))
    return f"<div {NO_MATHJAX}><p>{escaped(_verdict(cases, pool))}</p>{table}{rest}</div>"


def _verdict(cases: pd.DataFrame, pool: str | None) -> str:
    fitting, model = int(cases["fits"].sum()), f"the pool '{pool}'" if pool else "the model"
    # Cut and not rounded, so that 1.000 means that nothing deviates.
    fitness = int(cases["fitness"].mean() * 1000 + 1e-9) / 1000
    return (
        f"{fitting:,} of {counted(len(cases), 'case')} fit{'s' if fitting == 1 else ''} {model} "
        f"({percent(fitting / len(cases))}). The mean fitness is {fitness:.3f}."
    ) + _open_cases(cases)


def _open_cases(cases: pd.DataFrame) -> str:
    if "open" not in cases or not cases["open"].any():  # a pickle of 0.2 lacks the column
        return ""
    fits = cases["fits"][cases["open"]]
    return f" Still open: {counted(len(fits), 'case')}, of which {fits.sum():,} fit so far."


def _rows(summary: pd.DataFrame) -> list[tuple[str, str, str, str]]:
    rows = []
    for row in summary.head(_LISTED).to_dict("records"):  # a pickle of 0.2 lacks the last columns
        finding = Finding(
            row["kind"], row[ACTIVITY], row.get("before"), row.get("allowed_elsewhere", False)
        )
        rows.append((f"{row['cases']:,}", percent(row["share"]), row["kind"], finding.subject))
    return rows


def _rest(summary: pd.DataFrame) -> list[str]:
    more = len(summary) - _LISTED
    return [f"And {counted(more, 'rarer kind')} of deviation."] if more > 0 else []
