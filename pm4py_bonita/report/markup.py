"""Small pieces of HTML for the report and for notebooks. `html_` arguments are not escaped."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isnan
from typing import Any

import pandas as pd

from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.mining.reasons import Step
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report.wording import joined

OPEN_ROWS = 8
# Keeps MathJax in a notebook from reading the dollar signs in a name as a formula.
NO_MATHJAX = 'class="tex2jax_ignore mathjax_ignore"'


def name(activity: str) -> str:
    """An activity as typed. `bdi` keeps a right-to-left name from reordering its neighbours."""
    return f'<bdi class="name">{escaped(activity)}</bdi>'


def names(
    activities: Sequence[str | None], conjunction: str, at_most: int = 4, nothing: str = "the end"
) -> str:
    shown = [nothing if activity is None else name(activity) for activity in activities]
    return joined(shown, conjunction, at_most)


def step(ends: Step) -> str:
    source, target = ends
    first = "<i>start</i>" if source is None else name(source)
    return f"{first} → {'<i>end</i>' if target is None else name(target)}"


def rows_of(frame: pd.DataFrame) -> Iterator[Any]:
    """Each row as a named tuple, with pm4py's column for the activity as `activity`."""
    return iter(frame.rename(columns={ACTIVITY: "activity"}).itertuples())


def section(id_: str, title: str, html_lead: str, html_body: str = "") -> str:
    return (
        f'<section id="{id_}"><h2>{title}</h2><p class="lead">{html_lead}</p>{html_body}</section>'
    )


def table(headings: Sequence[str], html_rows: Iterable[Sequence[str]]) -> str:
    """Each cell knows its heading, which a narrow screen shows in place of the first row."""
    titles = list(map(escaped, headings))
    head = "".join(f'<th scope="col">{title}</th>' for title in titles)
    rows = (
        "".join(f'<td data-label="{t}">{cell}</td>' for t, cell in zip(titles, row, strict=True))
        for row in html_rows
    )
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>"


def long_table(
    headings: Sequence[str],
    html_rows: Sequence[Sequence[str]],
    total: int | None = None,
    shown: int = OPEN_ROWS,
) -> str:
    """The first rows, and the others behind a click. Of `total` rows, not all need be given."""
    shown = open_rows(len(html_rows), shown)
    unlisted = (total or len(html_rows)) - len(html_rows)
    rest = table(headings, html_rows[shown:])
    rest += f'<p class="hint">And {unlisted:,} more, not listed.</p>' if unlisted else ""
    return table(headings, html_rows[:shown]) + more(len(html_rows[shown:]), rest)


def open_rows(rows: int, wanted: int = OPEN_ROWS) -> int:
    """A row or two are not worth a click."""
    return rows if rows <= wanted + 2 else wanted


def more(count: int, html_rest: str) -> str:
    return f"<details><summary>{count:,} more</summary>{html_rest}</details>" if count else ""


def link(key: str, html_text: str) -> str:
    """A button that shows the detail with this key."""
    return f'<button type="button" class="link" data-select="{key}">{html_text}</button>'


def with_note(figure: str, note: str) -> str:
    return f'{escaped(figure)}<small class="note">{escaped(note)}</small>'


def of_cases(part: int, cases: int) -> str:
    return with_note(f"{part:,}", percent(part / cases))


def times_in_cases(times: int, cases: int) -> str:
    """
    >>> times_in_cases(3, 2), times_in_cases(2, 2)
    ('3 times in 2 cases', '2 cases')
    """
    return (f"{counted(times, 'time')} in " if times != cases else "") + counted(cases, "case")


def time_or_none(seconds: float, span: Callable[[float], str]) -> str:
    return "none" if isnan(seconds) else span(seconds)


def svg_url(svg: str) -> str:
    """For an `img`. The HTML filters of notebook viewers would remove an inline SVG."""
    return f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"


def bar(share: float) -> str:
    return f'<span class="bar"><span style="width:{100 * share:.1f}%"></span></span>'
