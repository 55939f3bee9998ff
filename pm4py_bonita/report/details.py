"""Builds the report's side panel: the figures, histograms and cases behind a click."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.drawing.text import escaped
from pm4py_bonita.phrases import counted, percent
from pm4py_bonita.report import charts
from pm4py_bonita.report.case_lists import coded, packed_bits, packed_numbers
from pm4py_bonita.report.markup import name

_RESOURCES = 6
_NOTHING = np.empty(0, dtype=int)


@dataclass(frozen=True)
class Spread:
    """A distribution of times, which the panel shows as quantiles and a histogram."""

    title: str
    seconds: np.ndarray
    cases: np.ndarray  # of each time
    # Where the script finds the same times: a `column` of the cases, and perhaps the `rows` that
    # have some `key`. Without that, the page holds them once more.
    source: Mapping[str, object] | None = None


@dataclass(frozen=True)
class Detail:
    """What one click shows. The `nodes`, `flows` and `activities` are highlighted on the model."""

    kind: str
    html_title: str
    html_figures: dict[str, str]
    members: np.ndarray  # the variants that it is about, or the cases if it `is_by_case`
    spreads: tuple[Spread, ...] = ()
    events: np.ndarray = field(default_factory=lambda: _NOTHING)  # for who does them
    html_note: str = ""
    cases_label: str = "Cases"
    nodes: Iterable[int] = ()
    flows: Iterable[int] = ()
    activities: Iterable[str] = ()
    is_by_case: bool = False


class RowsByKey:
    """An index on one column of a long table. It is far faster than `groupby.get_group`."""

    def __init__(self, rows: pd.DataFrame, key: str) -> None:
        self._name = key
        self._places = rows.groupby(key).indices
        self._columns = {column: rows[column].to_numpy() for column in rows}
        self._index = rows.index.to_numpy()

    def column(self, column: str, value: Any) -> np.ndarray:
        return np.asarray(self._columns[column][self._places.get(value, _NOTHING)])

    def index(self, value: Any) -> np.ndarray:
        return np.asarray(self._index[self._places.get(value, _NOTHING)])

    def spread(self, title: str, column: str, value: Any) -> Spread:
        source = {"column": column, "rows": self._name, "key": int(value)}
        return Spread(title, self.column(column, value), self.column("case", value), source)


def case_durations(log: LogTables, variants: np.ndarray) -> Spread:
    cases = np.flatnonzero(np.isin(log.timeline.variant_of_case, variants))
    seconds = log.cases["seconds"].to_numpy()[cases]
    title = f"How long the case lasts{', if it has finished' if log.timeline.variants.open else ''}"
    return Spread(title, seconds, cases, {"column": "duration"})


def detail_data(
    details: Mapping[str, Detail], log: LogTables, with_ids: bool, roles: pd.Series | None = None
) -> dict[str, Any]:
    """The details as the page's script reads them."""
    counts = np.array(log.timeline.variants.counts)
    data = {}
    for key, detail in details.items():
        members = np.flatnonzero(np.bincount(detail.members))
        cases = len(members) if detail.is_by_case else int(counts[members].sum())
        share = f"{cases:,} <small>{escaped(percent(cases / counts.sum()))}</small>"
        blocks = [f"<div>{charts.figures(detail.html_figures | {detail.cases_label: share})}</div>"]
        spreads = [each for each in detail.spreads if not np.isnan(each.seconds).all()]
        for place, spread in enumerate(spreads):
            blocks.append(_spread(spread, log, opening(key, place) if with_ids else None))
        blocks.append(_shares("Which lane does it", roles, detail.events))
        blocks.append(_shares("Who does it", log.resources, detail.events))
        data[key] = {
            "kind": detail.kind,
            "title": detail.html_title,
            "note": detail.html_note,
            "blocks": "".join(blocks),
            "nodes": sorted(set(map(int, detail.nodes))),
            "flows": sorted(set(map(int, detail.flows))),
            "activities": sorted(set(detail.activities)),
            "cases": cases,
            "byCase": detail.is_by_case,
            "members": packed_bits(members if with_ids else ()),
            "spreads": [_source(spread) for spread in spreads if with_ids],
        }
    return data


def opening(key: str, spread: int) -> str:
    """The attributes of a bar that lists its cases."""
    return f'data-select="{key}" data-spread="{spread}"'


def _source(spread: Spread) -> dict[str, object]:
    listed = (
        {"cases": packed_numbers(spread.cases), "times": packed_numbers(coded(spread.seconds))}
        if spread.source is None
        else spread.source
    )
    return {"title": spread.title, **listed}


def _spread(spread: Spread, log: LogTables, opens: str | None) -> str:
    seconds = spread.seconds[~np.isnan(spread.seconds)]
    figures = charts.figures(charts.quantiles(seconds, log))
    return (
        f'<div class="spread"><h4>{spread.title}</h4>{figures}'
        f"{charts.histogram(seconds, log, opens)}</div>"
    )


def _shares(heading: str, who: pd.Series | None, events: np.ndarray) -> str:
    if who is None or not len(events):
        return ""
    people = who.cat.categories
    unknown, *known = np.bincount(who.cat.codes.to_numpy()[events].astype(int) + 1).tolist()
    busiest = sorted(np.flatnonzero(known).tolist(), key=lambda person: -known[person])
    named = busiest if len(busiest) <= _RESOURCES + 1 else busiest[:_RESOURCES]
    rows = [(name(people[person]), known[person]) for person in named]
    if others := busiest[len(named) :]:
        rows.append((counted(len(others), "other"), sum(known[person] for person in others)))
    if unknown:
        rows.append(("not recorded", unknown))
    chart = charts.bars([label for label, _ in rows], [count for _, count in rows])
    title = f"{heading} <small>({escaped(str(who.name))})</small>"
    return f"<div><h4>{title}</h4>{chart}</div>"
