"""Small bar charts in plain HTML, so that they can be read aloud, copied and printed."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import percent, rounded_down
from pm4py_bonita.report.case_lists import coded
from pm4py_bonita.report.markup import bar

_FEWEST_EDGES = 3
_MINUTE, _HOUR, _DAY = 60, 3600, 86400
_SHORT = [0.01, 0.1, 1, 2, 5, 10, 30, *(_MINUTE * n for n in (1, 2, 5, 10, 20, 30))]
_CALENDAR_EDGES = [
    *_SHORT,
    *(_HOUR * n for n in (1, 2, 4, 8, 12)),
    *(_DAY * n for n in (1, 2, 4, 7, 14, 21, 30, 60, 90, 180, 365, 545)),
    *(_DAY * 365.25 * n for n in (2, 3, 5, 10)),
]
_WORKING_EDGES = [*_SHORT, *(_HOUR * n for n in (1, 2, 4, 8, 16, 24, 40, 80, 160, 400, 1000, 2000))]


def bars(html_labels: Sequence[str], counts: Sequence[int]) -> str:
    most, total = max(counts), sum(counts)
    rows = "".join(
        f"<li><span>{label}</span>{bar(count / most)}<b>{count:,}</b>"
        f"<small>{escaped(percent(count / total))}</small></li>"
        for label, count in zip(html_labels, counts, strict=True)
    )
    return f'<ul class="bars">{rows}</ul>'


def histogram(seconds: np.ndarray, log: LogTables, opens: str | None, most_bars: int = 7) -> str:
    """`opens` has the attributes by which a bar names its detail, if it can list its cases."""
    edges = _edges(seconds, log, most_bars)
    bounds = [1, *coded(edges).tolist(), 2**32]
    counts = np.histogram(coded(seconds), bounds)[0].tolist()
    words = list(map(log.span, edges))
    if not words:
        labels = [" to ".join(dict.fromkeys(map(log.span, (seconds.min(), seconds.max()))))]
    else:
        labels = [f"under {words[0]}", *map(" to ".join, pairwise(words)), f"{words[-1]} or more"]
    for place, (low, high) in enumerate(pairwise(bounds)):
        if opens and counts[place]:
            labels[place] = (
                f'<button type="button" class="link" {opens} data-low="{low}" data-high="{high}">'
                f"{labels[place]}</button>"
            )
    return bars(labels, counts)


def _edges(seconds: np.ndarray, log: LogTables, most_bars: int) -> np.ndarray:
    """Round bin edges. Most times are skewed, so the bins grow wider, unless too few are left."""
    ladder = np.array(_WORKING_EDGES if log.working_hours else _CALENDAR_EDGES)
    positive = seconds[seconds > 0]
    low, high = np.quantile(positive, [0.02, 0.99]) if len(positive) else (0, 0)
    edges: np.ndarray = ladder[(ladder > low) & (ladder <= high)]
    if len(edges) < _FEWEST_EDGES:  # they lie close together: part them at some of their own
        own = np.quantile(seconds, np.linspace(0, 1, most_bars)[1:], method="higher")
        rounded = [rounded_down(each, in_days=not log.working_hours) for each in own]
        edges = np.unique([each for each in (*edges, *rounded) if each > seconds.min()])
    if len(edges) >= most_bars:  # keep those that part the times most evenly, and the outermost
        below = np.searchsorted(np.sort(seconds), edges) / len(seconds)
        places = below / 2 + np.linspace(0, 0.5, len(edges))
        wanted = np.linspace(places[0], places[-1], most_bars - 1)
        edges = edges[np.unique(np.abs(places - wanted[:, None]).argmin(axis=1))]
    return edges


def quantiles(seconds: np.ndarray, log: LogTables) -> dict[str, str]:
    median, most = np.quantile(seconds, [0.5, 0.9])
    figures = {"Median": median, "Mean": seconds.mean(), "90% within": most}
    return {what: log.span(value) for what, value in (figures | {"Longest": seconds.max()}).items()}


def figures(html_values: dict[str, str]) -> str:
    rows = "".join(f"<div><dt>{k}</dt><dd>{value}</dd></div>" for k, value in html_values.items())
    return f"<dl>{rows}</dl>"
