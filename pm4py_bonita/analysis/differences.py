"""What differs between groups of cases: durations, waits, branches, rework and deviations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.significance import Contrast
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.analysis.times import for_each_case

_MOST_WAITS, _MOST_DEVIATIONS = 40, 10
_COLUMNS = [
    *("group", "kind", "activities", "figure", "other_figure"),
    *("cases", "other_cases", "weight", "sentence"),
]


class _Measure(NamedTuple):
    kind: str
    words: str
    activities: tuple[str, ...]
    values: pd.Series  # by case, for those that it applies to
    choice: int | None = None


def difference_table(tables: Tables) -> pd.DataFrame:
    """A row for each way in which a group differs from all other cases, the weightiest first.

    The `weight` is the part of all case time, or of all cases, that the difference amounts to.
    """
    groups = tables.log.groups
    if groups is None:
        return pd.DataFrame(columns=_COLUMNS)
    measures = list(_measures(tables))
    # Each kind gets an equal part of the chance to err, so many waits do not drown one duration.
    kinds = Counter(each.kind for each in measures)
    tried = {kind: n * len(kinds) * len(groups.cat.categories) for kind, n in kinds.items()}
    rows = [row for each in measures for row in _rows(each, groups, tried[each.kind], tables)]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "choice"])
    table = table.sort_values("weight", ascending=False, kind="stable")
    # If a group takes one branch more often, it goes without saying that it takes another less.
    table = table[table["choice"].isna() | ~table.duplicated(["group", "choice"])]
    return table[_COLUMNS].reset_index(drop=True)


def _rows(measure: _Measure, groups: pd.Series, tried: int, tables: Tables) -> Iterator[Any]:
    """One odd group makes all others differ from "the rest". So it is set aside once it is told."""
    log, values = tables.log, measure.values.to_numpy()
    codes = groups.cat.codes.to_numpy()[measure.values.index]
    contrasts = {
        code: contrast
        for code in np.unique(codes).tolist()
        if (contrast := Contrast(values[codes == code], values[codes != code])).is_large
    }

    def oddness(code: int) -> tuple[float, float]:
        own, other = contrasts[code].figures
        return round(abs(own - other), 9), -len(contrasts[code].own)

    untold = np.ones(len(values), bool)
    for code in sorted(contrasts, key=oddness, reverse=True):
        contrast, untold_others = contrasts[code], untold & (codes != code)
        by_itself = Contrast(contrast.own, values[untold_others])
        if not (by_itself.is_large and by_itself.is_significant(tried)):
            continue
        untold, group, (own, other) = untold_others, groups.cat.categories[code], contrast.figures
        whole = len(log.cases) if contrast.is_share else log.time_so_far.sum()
        yield (
            *(group, measure.kind, measure.activities, own, other),
            *(
                len(contrast.own),
                len(contrast.others),
                abs(own - other) * len(contrast.own) / whole,
            ),
            f"For {groups.name} “{group}”, {measure.words} is {contrast.words(log.span)}.",
            measure.choice,
        )


def _measures(tables: Tables) -> Iterator[_Measure]:
    log, cases = tables.log, tables.cases
    yield _Measure("duration", "the duration", (), cases["seconds"].dropna())
    yield _Measure("deviation", "the share of cases that deviate", (), ~cases["fits"])
    for pair, wait in log.waits.head(_MOST_WAITS if log.has_times else 0).iterrows():
        seconds = log.steps.iloc[log.step_rows[pair]].groupby("case")["wait"].sum()
        ends = wait["source"], wait["target"]
        yield _Measure("wait", "the wait from “{}” to “{}”".format(*ends), ends, seconds)
    for loop, own in tables.rework.cases.groupby("loop"):
        activities = tables.loops["activities"].to_dict()[loop]
        words = f"the share of cases that repeat {_any_of(activities)}"
        yield _Measure("rework", words, activities, pd.Series(cases.index.isin(own["case"])))
    findings = tables.deviating_variants
    for rank, each in enumerate(tables.deviations.head(_MOST_DEVIATIONS).to_dict("records")):
        activities = tuple(filter(None, [each["concept:name"], each["before"]]))
        has_it = cases["variant"].isin(findings["variant"][findings["rank"] == rank])
        words = f"the share of cases with “{each['kind']}: {' before '.join(activities)}”"
        yield _Measure("deviation", words, activities, has_it)
    yield from _branches(tables)


def _branches(tables: Tables) -> Iterator[_Measure]:
    passes = tables.replay.passes[["variant", "flow", "cases"]].drop_duplicates()
    passes = passes[passes["flow"].isin(tables.graph.branches)]
    takers = for_each_case(passes, tables.log.timeline).groupby("flow")["case"]
    for choice, branches in tables.choices[tables.choices["count"] > 0].groupby("choice"):
        taken = [takers.get_group(flow).to_numpy() for flow in branches.index]
        reached = np.unique(np.concatenate(taken))
        for own, after, to in zip(taken, branches["after"], branches["to"], strict=True):
            way = f"to {_any_of(to)} after {_any_of(after, 'the start')}"
            words = f"the share of cases that go on {way}"
            activities = tuple(filter(None, dict.fromkeys([*after, *to])))
            takes = pd.Series(np.isin(reached, own), reached)
            yield _Measure("branch", words, activities, takes, int(str(choice)))


def _any_of(activities: tuple[str | None, ...], nothing: str = "the end") -> str:
    shown = [nothing if name is None else f"“{name}”" for name in activities[:3]]
    return " or ".join(shown) if len(activities) <= 3 else f"{', '.join(shown)} or others"
