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
_FIGURES = ["figure", "other_figure", "cases", "other_cases"]
_COLUMNS = ["group", "kind", "activities", *_FIGURES, "weight", "sentence"]


class _Measure(NamedTuple):
    """A time or a truth value of cases, in which the groups are compared."""

    kind: str
    words: str
    activities: tuple[str, ...]
    values: pd.Series  # by case, for those that it applies to
    choice: int | None = None


def difference_table(tables: Tables) -> pd.DataFrame:
    """A row for each way in which a group differs from all other cases, by falling `weight`.

    That is the part of all case time, or of all cases, that the difference amounts to.
    """
    groups = tables.log.groups
    if groups is None:
        return pd.DataFrame(columns=_COLUMNS)
    measures = list(_measures(tables))
    # Each kind gets an equal part of the significance level, so many waits do not hide a duration.
    kinds = Counter(each.kind for each in measures)
    tried = {kind: n * len(kinds) * len(groups.cat.categories) for kind, n in kinds.items()}
    rows = [row for each in measures for row in _rows(each, groups, tried[each.kind], tables)]
    table = pd.DataFrame(rows, columns=[*_COLUMNS, "choice"])
    table = table.sort_values("weight", ascending=False, kind="stable")
    # If a group takes one branch more often, it goes without saying that it takes another less.
    table = table[table["choice"].isna() | ~table.duplicated(["group", "choice"])]
    return table[_COLUMNS].reset_index(drop=True)


def _rows(measure: _Measure, groups: pd.Series, tried: int, tables: Tables) -> Iterator[Any]:
    """One odd group makes all others differ from "the rest". So once listed, it is left out."""
    log, values = tables.log, measure.values.to_numpy()
    codes = groups.cat.codes.to_numpy()[measure.values.index]
    contrasts = {
        code: contrast
        for code in np.flatnonzero(np.bincount(codes)).tolist()
        if (contrast := Contrast(values[codes == code], values[codes != code])).is_large
    }

    def oddness(code: int) -> tuple[float, float]:
        own, other = contrasts[code].figures
        return round(abs(own - other), 9), -len(contrasts[code].own)

    remaining = np.ones(len(values), bool)
    for code in sorted(contrasts, key=oddness, reverse=True):
        contrast, others = contrasts[code], remaining & (codes != code)
        by_itself = Contrast(contrast.own, values[others])
        if not (by_itself.is_large and by_itself.is_significant(tried)):
            continue
        remaining = others
        group, (own, other) = groups.cat.categories[code], contrast.figures
        whole = len(log.cases) if contrast.is_share else log.time_so_far.sum()
        numbers = own, other, *contrast.sizes, abs(own - other) * len(contrast.own) / whole
        sentence = f"For {groups.name} “{group}”, {measure.words} is {contrast.words(log.span)}."
        yield group, measure.kind, measure.activities, *numbers, sentence, measure.choice


def _measures(tables: Tables) -> Iterator[_Measure]:
    log, cases = tables.log, tables.cases
    yield _Measure("duration", "the duration", (), cases["seconds"].dropna())
    yield _Measure("deviation", "the share of cases that deviate", (), ~cases["fits"])
    steps = log.steps[["case", "wait"]]
    for pair, wait in log.waits.head(_MOST_WAITS if log.has_times else 0).iterrows():
        seconds = steps.iloc[log.step_rows[pair]].groupby("case")["wait"].sum()
        ends = wait["source"], wait["target"]
        yield _Measure("wait", "the wait from “{}” to “{}”".format(*ends), ends, seconds)
    for loop, own in tables.rework.cases.groupby("loop"):
        activities = tables.loops["activities"].to_dict()[loop]
        words = f"the share of cases that repeat {_any_of(activities)}"
        yield _Measure("rework", words, activities, pd.Series(cases.index.isin(own["case"])))
    for rank, each in enumerate(tables.deviations.head(_MOST_DEVIATIONS).to_dict("records")):
        activities = tuple(filter(None, [each["concept:name"], each["before"]]))
        words = f"the share of cases with “{each['kind']}: {' before '.join(activities)}”"
        yield _Measure("deviation", words, activities, tables.cases_with_deviation(rank))
    yield from _branches(tables)


def _branches(tables: Tables) -> Iterator[_Measure]:
    passes = tables.replay.passes[["variant", "flow", "cases"]].drop_duplicates()
    passes = passes[passes["flow"].isin(tables.graph.branches)]
    takers = for_each_case(passes, tables.log.timeline).groupby("flow")["case"]
    for choice, branches in tables.choices[tables.choices["count"] > 0].groupby("choice"):
        taken = [takers.get_group(flow).to_numpy() for flow in branches.index]
        reached = np.flatnonzero(np.bincount(np.concatenate(taken)))
        for own, after, to in zip(taken, branches["after"], branches["to"], strict=True):
            way = f"to {_any_of(to)} after {_any_of(after, 'the start')}"
            words = f"the share of cases that go on {way}"
            activities = tuple(filter(None, dict.fromkeys([*after, *to])))
            takes = pd.Series(np.isin(reached, own), reached)
            yield _Measure("branch", words, activities, takes, int(str(choice)))


def _any_of(activities: tuple[str | None, ...], nothing: str = "the end") -> str:
    shown = [nothing if name is None else f"“{name}”" for name in activities[:3]]
    return " or ".join(shown) if len(activities) <= 3 else f"{', '.join(shown)} or others"
