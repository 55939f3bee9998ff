"""Lists the candidates for drivers: attributes, activities, hand-overs and periods."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.attributes import Attribute
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.roles import handovers_in
from pm4py_bonita.logs.keys import ACTIVITY, TIMESTAMP
from pm4py_bonita.logs.tables.labels import Mask

_MOST_VALUES, _MOST_ACTIVITIES, _MOST_STEPS = 20, 100, 60  # the commonest are tried
_SMALLEST_SIDE = 0.02  # of the cases, at a cut
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}")


@dataclass(frozen=True)
class Trait:
    kind: Literal["value", "amount", "period", "activity", "loop", "step", "hand-over"]
    column: str
    value: str
    words: str  # as the subject of a sentence
    has_it: Mask
    is_known: Mask  # the cases of which the log says whether they have it


def attribute_traits(
    attribute: Attribute, values: np.ndarray, scores: np.ndarray
) -> Iterator[Trait]:
    """`scores` has the outcome of the cases that may choose a threshold, and NaN for the others."""
    column, is_known = attribute.column, ~np.isnan(values)
    subject = f"The {'' if attribute.is_of_case else 'first '}{attribute.name}"
    if attribute.categories is None and (cut := best_cut(values, scores)):
        limit = _round_number_in(*cut)
        for side, has_it in (("above", values > limit), ("up to", values <= limit)):
            value = f"{side} {limit:,.15g}"
            yield Trait("amount", column, value, f"{subject} {value}", has_it, is_known)
    elif attribute.categories and not _DATE.match(attribute.categories[0]):
        for code in pd.Series(values).value_counts().index[:_MOST_VALUES]:
            value = attribute.categories[int(code)]
            yield Trait("value", column, value, f"{subject} “{value}”", values == code, is_known)


def work_traits(log: LogTables) -> Iterator[Trait]:
    everyone, variant = np.ones(len(log.cases), bool), log.timeline.variant_of_case
    once, twice = log.first_two_positions < np.iinfo(np.int32).max
    for code in log.activities["cases"].nlargest(_MOST_ACTIVITIES).index:
        name = log.timeline.variants.activities[code]
        yield Trait("activity", ACTIVITY, name, f"Doing “{name}”", once[variant, code], everyone)
        if twice[:, code].any():
            yield Trait(
                "loop", ACTIVITY, name, f"Repeating “{name}”", twice[variant, code], everyone
            )


def step_traits(log: LogTables) -> Iterator[Trait]:
    names, case = log.timeline.variants.activities, log.steps["case"].to_numpy()
    for source, target in log.waits["cases"].nlargest(_MOST_STEPS).index:
        has_it = np.bincount(case[log.step_rows[source, target]], minlength=len(log.cases)) > 0
        words = f"Going straight from “{names[source]}” to “{names[target]}”"
        yield Trait("step", ACTIVITY, names[target], words, has_it, np.ones_like(has_it))


def handover_traits(log: LogTables, roles: pd.Series) -> Iterator[Trait]:
    pairs = handovers_in(log, roles).groupby(["source", "target"], observed=True)["case"]
    for source, target in pairs.size().nlargest(_MOST_VALUES).index:
        has_it = log.cases.index.isin(pairs.get_group((source, target)))
        value, words = f"{source} → {target}", f"A hand-over from “{source}” to “{target}”"
        yield Trait("hand-over", str(roles.name), value, words, has_it, np.ones_like(has_it))


def start_days(log: LogTables) -> np.ndarray:
    """The day on which each case began, since 1970 and on the log's own clock.

    It is NaN for the latest. Of those only the quick ones have finished, which looks like a change.
    """
    first, last = log.cases["first"], log.cases["last"]
    if first.dtype.kind != "M" or first.isna().all():
        return np.full(len(first), np.nan)
    is_ripe = first <= last.max() - (last - first).quantile(0.95)
    days = (first.dt.tz_localize(None).dt.as_unit("s") - np.datetime64(0, "s")).dt.days
    return np.asarray(days.where(is_ripe), np.float64)


def period_traits(days: np.ndarray, scores: np.ndarray) -> Iterator[Trait]:
    """Before a date, from that date on, and each month."""
    is_known = ~np.isnan(days)
    if not (cut := best_cut(days, scores)):
        return
    date = np.datetime64(int(cut[1]), "D")
    sides = {f"on or after {date}": days >= cut[1], f"before {date}": days < cut[1]}
    months = np.nan_to_num(days).astype("datetime64[D]").astype("datetime64[M]")
    sides |= {f"in {month}": is_known & (months == month) for month in np.unique(months[is_known])}
    for value, has_it in sides.items():
        yield Trait("period", TIMESTAMP, value, f"A start {value}", has_it, is_known)


def best_cut(values: np.ndarray, scores: np.ndarray) -> tuple[float, float] | None:
    """The two neighbouring values between which the mean score changes most surely.

    >>> best_cut(np.array([1.0, 2, 3, 5]), np.array([0.0, 0, 0, 1]))
    (3.0, 5.0)
    """
    is_usable = ~np.isnan(values) & ~np.isnan(scores)
    codes, distinct = pd.factorize(values[is_usable], sort=True)
    if len(distinct) < 2:
        return None
    below = np.bincount(codes).cumsum()[:-1] / len(codes)
    excess = np.bincount(codes, scores[is_usable] - scores[is_usable].mean()).cumsum()[:-1]
    sureness = np.abs(excess) / np.sqrt(below * (1 - below))
    best = int(np.argmax(sureness * (np.minimum(below, 1 - below) >= _SMALLEST_SIDE)))
    return float(distinct[best]), float(distinct[best + 1])


def _round_number_in(low: float, high: float) -> float:
    """A number with few digits from `low` to just below `high`, give or take 1%. A count is exact.

    >>> _round_number_in(1493.2, 1494.0), _round_number_in(2.0, 3.0)
    (1500.0, 2.0)
    """
    slack = 0 if high - low == 1 else 0.01 * min(abs(low), abs(high))
    rounded = (float(f"{x:.{digits}g}") for digits in range(1, 18) for x in (low, (low + high) / 2))
    return next(each for each in rounded if low - slack <= each < high + slack)
