"""Root-cause analysis: finds what goes with long or deviating cases, and concept drift.

A *trait* is something that a case has or lacks, such as a value or an activity. The training half
of the cases proposes a few traits. One that the held-out half confirms is a *driver*.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.attributes import Attribute
from pm4py_bonita.analysis.log_tables import NEVER, LogTables
from pm4py_bonita.analysis.roles import handovers_in
from pm4py_bonita.analysis.significance import Contrast
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.conformance.vocabulary import tasks_of
from pm4py_bonita.logs.keys import ACTIVITY, TIMESTAMP
from pm4py_bonita.logs.tables.labels import Mask
from pm4py_bonita.phrases import percent

_MOST_VALUES, _MOST_ACTIVITIES, _MOST_STEPS = 20, 100, 60  # the commonest are tried
_SMALLEST_SIDE = 0.02  # of the cases, at a threshold
_LEAST_Z = 3.0  # standard errors, in each half
_MOST_PROPOSED, _MOST_CHANGES = 15, 3
_ALIKE = 0.6  # the correlation from which two traits count as one
_RESTATING = 0.9  # the rank correlation from which an amount is the duration in other units
_LEAST_CHANGE = 0.2  # in the share of cases that do something
_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}")

_Columns = Sequence[tuple[Attribute, np.ndarray]]  # each with its value for each case


@dataclass(frozen=True)
class Trait:
    kind: Literal["value", "amount", "period", "activity", "loop", "step", "hand-over"]
    column: str
    value: str
    words: str  # as the subject of a sentence
    has_it: Mask
    is_known: Mask  # the cases of which the log says whether they have it


@dataclass(frozen=True)
class Driver:
    outcome: str  # "duration", "deviation" or "change"
    trait: Trait
    contrast: Contrast
    sentence: str
    cases: np.ndarray  # that have the trait
    activities: tuple[str, ...] = ()


def drivers_of(tables: Tables, roles: pd.Series | None) -> list[Driver]:
    """Those of the duration, those of deviating, and any change. Each has its strongest first."""
    log, cases = tables.log, tables.cases
    days, work = _start_days(log), list(_work_traits(log))
    handovers = [] if roles is None else list(_handover_traits(log, roles))
    columns = [(attribute, _first_values(attribute, log)) for attribute in log.attributes]
    # An activity with no task always deviates, and no hand-over makes a trace fit or not.
    tasks = tasks_of(tables.graph)
    modelled = [trait for trait in work if trait.value in tasks]
    seconds, deviates = cases["seconds"].to_numpy(float), ~cases["fits"].to_numpy(bool)
    return [
        *_drivers("duration", seconds, columns, work + handovers, days, log),
        *_drivers("deviation", deviates, columns, modelled, days, log),
        *_change(log, [*work, *_step_traits(log)], days),
    ]


def driver_table(drivers: Sequence[Driver]) -> pd.DataFrame:
    rows = []
    for each in drivers:
        trait, numbers = each.trait, (*each.contrast.sizes, *each.contrast.figures)
        rows.append((each.outcome, trait.column, trait.value, *numbers, each.sentence))
    figures = ["cases", "other_cases", "figure", "other_figure"]
    return pd.DataFrame(rows, columns=["outcome", "column", "value", *figures, "sentence"])


def _drivers(
    outcome: str,
    values: np.ndarray,
    columns: _Columns,
    given: Sequence[Trait],
    days: np.ndarray,
    log: LogTables,
) -> Iterator[Driver]:
    ranks, training = pd.Series(values, dtype=float).rank(), log.random_ranks % 2 == 0
    has_outcome, scores = ranks.notna().to_numpy(), ranks.where(training).to_numpy()
    # A case with more steps has more hand-overs, so these are judged among cases of one variant.
    within = ranks - ranks.groupby(log.timeline.variant_of_case).transform("mean")

    def z_score(trait: Trait, among: Mask) -> float:
        cases = np.flatnonzero(among & has_outcome & trait.is_known)  # quicker than a random mask
        own = (within if trait.kind == "hand-over" else ranks).to_numpy()[cases]
        return float(_correlation(trait.has_it[cases], own) * len(own) ** 0.5)

    def contrast(trait: Trait, among: Mask) -> Contrast:
        among = among & has_outcome & trait.is_known
        return Contrast(values[among & trait.has_it], values[among & ~trait.has_it])

    tried = chain(_column_traits(columns, values, scores), _period_traits(days, scores), given)
    promising = [(z, trait) for trait in tried if (z := z_score(trait, training)) > _LEAST_Z]
    promising.sort(key=lambda each: -each[0])
    proposed = _distinct([trait for _, trait in promising if contrast(trait, training).is_large])
    for trait in sorted(proposed, key=lambda trait: -z_score(trait, has_outcome)):
        whole = contrast(trait, has_outcome)
        is_confirmed = z_score(trait, ~training) > _LEAST_Z
        is_confirmed = is_confirmed and contrast(trait, ~training).is_significant(len(proposed))
        if is_confirmed and whole.is_large and whole.figures[0] > whole.figures[1]:
            what = "deviating" if whole.is_share else "longer cases"
            sentence = f"{trait.words} goes with {what}: {whole.words(log.span)}."
            cases = np.flatnonzero(trait.has_it & has_outcome)
            names = (trait.value,) if trait.kind in ("activity", "loop") else ()
            yield Driver(outcome, trait, whole, sentence, cases, names)


def _first_values(attribute: Attribute, log: LogTables) -> np.ndarray:
    """A case has the first value that it shows. "Any value" would favour those with more events."""
    first = pd.Series(attribute.values).groupby(log.events["case"]).first()
    return first.reindex(log.cases.index).to_numpy()


def _column_traits(columns: _Columns, outcome: np.ndarray, scores: np.ndarray) -> Iterator[Trait]:
    """Traits of the columns, except those that leak the duration, such as "days open"."""

    def is_a_threshold(trait: Trait) -> bool:
        """Whether its cases begin just where the others end. A real cause is never so exact."""
        has_outcome = trait.is_known & ~np.isnan(outcome)
        own, others = outcome[has_outcome & trait.has_it], outcome[has_outcome & ~trait.has_it]
        return min(len(own), len(others)) > 1 and others.max() <= own.min() < 1.1 * others.max()

    for attribute, values in columns:
        own = list(_attribute_traits(attribute, values, scores))
        if outcome.dtype != bool:
            ranks = pd.DataFrame({"value": values, "outcome": outcome}).dropna().rank().to_numpy()
            is_a_copy = attribute.categories is None and abs(_correlation(*ranks.T)) > _RESTATING
            if is_a_copy or any(map(is_a_threshold, own)):
                continue
        yield from own


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    spread = one.std() * other.std() if len(one) else 0
    return float(((other - other.mean()) * one).mean() / spread) if spread > 1e-9 else 0.0


def _distinct(ranked: Sequence[Trait]) -> list[Trait]:
    """Drop each that picks much the same cases as a stronger one, or cuts the same column."""
    kept: list[Trait] = []
    for trait in ranked:
        is_cut = trait.kind in ("amount", "period")
        if len(kept) < _MOST_PROPOSED and not any(
            (is_cut and trait.column == other.column)
            or _correlation(trait.has_it, other.has_it) >= _ALIKE
            for other in kept
        ):
            kept.append(trait)
    return kept


def _change(log: LogTables, traits: Sequence[Trait], days: np.ndarray) -> Iterator[Driver]:
    """Concept drift: the date from which cases do other things than before, if there is one."""
    is_usable = ~np.isnan(days) & ~log.cases["open"].to_numpy()
    training, found = is_usable & (log.random_ranks % 2 == 0), []
    cases = np.flatnonzero(training)
    began = days[cases]
    for trait in traits:
        has_it = trait.has_it[cases]
        if cut := _best_cut(began, has_it.astype(float)):
            strength = abs(_correlation(began >= cut[1], has_it))
            found.append((strength, cut[1], trait))
    if not found:
        return
    found = sorted(found, key=lambda each: -each[0])[:_MOST_PROPOSED]
    _, day, _ = found[0]
    is_later, changes = days >= day, []
    for _, _, trait in found:
        held_out, whole = (
            Contrast(trait.has_it[among & is_later], trait.has_it[among & ~is_later])
            for among in (is_usable & ~training, is_usable)
        )
        if held_out.is_significant(len(found)) and np.ptp(whole.figures) >= _LEAST_CHANGE:
            changes.append((trait, whole))
    if changes:
        # The steps into and out of a new activity say nothing more than that activity does.
        changes = [each for each in changes if each[0].kind != "step"] or changes
        yield _change_driver(day, changes[:_MOST_CHANGES], np.flatnonzero(is_usable & is_later))


def _change_driver(
    day: float, changes: Sequence[tuple[Trait, Contrast]], later_cases: np.ndarray
) -> Driver:
    date, (trait, first) = np.datetime64(int(day), "D"), changes[0]
    listing = "; ".join(
        f"{each.words[0].lower()}{each.words[1:]} went from {percent(contrast.figures[1])} "
        f"of cases to {percent(contrast.figures[0])}"
        for each, contrast in changes
    )
    sentence = (
        f"The process changed for cases that began around {date}: {listing} "
        f"({len(first.others):,} cases before and {len(first.own):,} after)."
    )
    period = replace(trait, kind="period", column=TIMESTAMP, value=str(date))
    activities = tuple(each.value for each, _ in changes)
    return Driver("change", period, first, sentence, later_cases, activities)


def _attribute_traits(
    attribute: Attribute, values: np.ndarray, scores: np.ndarray
) -> Iterator[Trait]:
    """`scores` has the outcome of the cases that may choose a threshold, and NaN for the others."""
    column, is_known = attribute.column, ~np.isnan(values)
    subject = f"The {'' if attribute.is_of_case else 'first '}{attribute.name}"
    if attribute.categories is None and (cut := _best_cut(values, scores)):
        limit = _round_number_in(*cut)
        for side, has_it in (("above", values > limit), ("up to", values <= limit)):
            value = f"{side} {limit:,.15g}"
            yield Trait("amount", column, value, f"{subject} {value}", has_it, is_known)
    elif attribute.categories and not _DATE.match(attribute.categories[0]):
        for code in pd.Series(values).value_counts().index[:_MOST_VALUES]:
            value = attribute.categories[int(code)]
            yield Trait("value", column, value, f"{subject} “{value}”", values == code, is_known)


def _work_traits(log: LogTables) -> Iterator[Trait]:
    everyone, variant = np.ones(len(log.cases), bool), log.timeline.variant_of_case
    once, twice = log.first_two_positions < NEVER
    for code in log.activities["cases"].nlargest(_MOST_ACTIVITIES).index:
        name = log.timeline.variants.activities[code]
        yield Trait("activity", ACTIVITY, name, f"Doing “{name}”", once[variant, code], everyone)
        if twice[:, code].any():
            words = f"Repeating “{name}”"
            yield Trait("loop", ACTIVITY, name, words, twice[variant, code], everyone)


def _step_traits(log: LogTables) -> Iterator[Trait]:
    names, case = log.timeline.variants.activities, log.steps["case"].to_numpy()
    for source, target in log.waits["cases"].nlargest(_MOST_STEPS).index:
        has_it = np.bincount(case[log.step_rows[source, target]], minlength=len(log.cases)) > 0
        words = f"Going straight from “{names[source]}” to “{names[target]}”"
        yield Trait("step", ACTIVITY, names[target], words, has_it, np.ones_like(has_it))


def _handover_traits(log: LogTables, roles: pd.Series) -> Iterator[Trait]:
    pairs = handovers_in(log, roles).groupby(["source", "target"], observed=True)["case"]
    for source, target in pairs.size().nlargest(_MOST_VALUES).index:
        has_it = log.cases.index.isin(pairs.get_group((source, target)))
        value, words = f"{source} → {target}", f"A hand-over from “{source}” to “{target}”"
        yield Trait("hand-over", str(roles.name), value, words, has_it, np.ones_like(has_it))


def _start_days(log: LogTables) -> np.ndarray:
    """The day on which each case began, since 1970 and on the log's own clock.

    It is NaN for the latest cases: only the quick ones have finished, which would look like drift.
    """
    first, last = log.cases["first"], log.cases["last"]
    if first.dtype.kind != "M" or first.isna().all():
        return np.full(len(first), np.nan)
    is_old = first <= last.max() - (last - first).quantile(0.95)
    days = (first.dt.tz_localize(None).dt.as_unit("s") - np.datetime64(0, "s")).dt.days
    return np.asarray(days.where(is_old), np.float64)


def _period_traits(days: np.ndarray, scores: np.ndarray) -> Iterator[Trait]:
    """Before a date, from that date on, and each month."""
    is_known = ~np.isnan(days)
    if not (cut := _best_cut(days, scores)):
        return
    date = np.datetime64(int(cut[1]), "D")
    sides = {f"on or after {date}": days >= cut[1], f"before {date}": days < cut[1]}
    months = np.nan_to_num(days).astype("datetime64[D]").astype("datetime64[M]")
    sides |= {f"in {month}": is_known & (months == month) for month in np.unique(months[is_known])}
    for value, has_it in sides.items():
        yield Trait("period", TIMESTAMP, value, f"A start {value}", has_it, is_known)


def _best_cut(values: np.ndarray, scores: np.ndarray) -> tuple[float, float] | None:
    """The two neighbouring values between which the mean score changes most significantly.

    >>> _best_cut(np.array([1.0, 2, 3, 5]), np.array([0.0, 0, 0, 1]))
    (3.0, 5.0)
    """
    is_usable = ~np.isnan(values) & ~np.isnan(scores)
    codes, distinct = pd.factorize(values[is_usable], sort=True)
    if len(distinct) < 2:
        return None
    below = np.bincount(codes).cumsum()[:-1] / len(codes)
    excess = np.bincount(codes, scores[is_usable] - scores[is_usable].mean()).cumsum()[:-1]
    z_score = np.abs(excess) / np.sqrt(below * (1 - below))
    best = int(np.argmax(np.where(np.minimum(below, 1 - below) >= _SMALLEST_SIDE, z_score, 0)))
    return float(distinct[best]), float(distinct[best + 1])


def _round_number_in(low: float, high: float) -> float:
    """A number with few digits from `low` to just below `high`, give or take 1%. A count is exact.

    >>> _round_number_in(1493.2, 1494.0), _round_number_in(2.0, 3.0)
    (1500.0, 2.0)
    """
    slack = 0 if high - low == 1 else 0.01 * min(abs(low), abs(high))
    rounded = (float(f"{x:.{digits}g}") for digits in range(1, 18) for x in (low, (low + high) / 2))
    return next(each for each in rounded if low - slack <= each < high + slack)
