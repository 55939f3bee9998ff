"""What goes with long cases and with deviating ones, and whether the process changed at some date.

One half of the cases proposes a few traits, and the other half must confirm each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from pm4py_bonita.analysis import traits
from pm4py_bonita.analysis.attributes import Attribute
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.significance import Contrast
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.analysis.traits import Trait
from pm4py_bonita.conformance.vocabulary import tasks_of
from pm4py_bonita.logs.keys import TIMESTAMP
from pm4py_bonita.logs.tables.labels import Mask
from pm4py_bonita.phrases import percent

_PROMISING = 3.0  # standard errors, in each half
_MOST_PROPOSED, _MOST_CHANGES = 15, 3
_ALIKE = 0.6  # the correlation from which two traits are told once
_RESTATING = 0.9  # the rank correlation from which an amount is the duration in other units
_CHANGE = 0.2  # in the share of cases that do something

_Columns = Sequence[tuple[Attribute, np.ndarray]]  # each with its value for each case


@dataclass(frozen=True)
class Driver:
    outcome: str
    trait: Trait
    contrast: Contrast
    sentence: str
    cases: np.ndarray  # that have the trait
    activities: tuple[str, ...] = ()


def drivers_of(tables: Tables, roles: pd.Series | None) -> list[Driver]:
    """Those of the duration, those of deviating, and any change. Each kind has its surest first."""
    log, cases = tables.log, tables.cases
    days, work = traits.start_days(log), list(traits.work_traits(log))
    handovers = [] if roles is None else list(traits.handover_traits(log, roles))
    columns = [(attribute, _first_values(attribute, log)) for attribute in log.attributes]
    # An activity with no task always deviates, and no hand-over makes a trace fit or not.
    tasks = tasks_of(tables.graph)
    modelled = [trait for trait in work if trait.value in tasks]
    seconds, deviates = cases["seconds"].to_numpy(float), ~cases["fits"].to_numpy(bool)
    return [
        *_drivers("duration", seconds, columns, work + handovers, days, log),
        *_drivers("deviation", deviates, columns, modelled, days, log),
        *_change(log, [*work, *traits.step_traits(log)], days),
    ]


def driver_table(drivers: Sequence[Driver]) -> pd.DataFrame:
    rows = [
        (
            *(each.outcome, each.trait.column, each.trait.value, len(each.contrast.own)),
            *(len(each.contrast.others), *each.contrast.figures, each.sentence),
        )
        for each in drivers
    ]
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
    ranks, proposes = pd.Series(values, dtype=float).rank(), log.lots % 2 == 0
    is_told, scores = ranks.notna().to_numpy(), ranks.where(proposes).to_numpy()
    # A case with more steps has more hand-overs, so these are judged among cases of one variant.
    within = ranks - ranks.groupby(log.timeline.variant_of_case).transform("mean")

    def sureness(trait: Trait, among: Mask) -> float:
        among = among & is_told & trait.is_known
        own = (within if trait.kind == "hand-over" else ranks).to_numpy()[among]
        return float(_correlation(trait.has_it[among], own) * len(own) ** 0.5)

    def contrast(trait: Trait, among: Mask) -> Contrast:
        among = among & is_told & trait.is_known
        return Contrast(values[among & trait.has_it], values[among & ~trait.has_it])

    tried = chain(_attributes(columns, values, scores), traits.period_traits(days, scores), given)
    promising = [(z, trait) for trait in tried if (z := sureness(trait, proposes)) > _PROMISING]
    promising.sort(key=lambda each: -each[0])
    proposed = _distinct([trait for _, trait in promising if contrast(trait, proposes).is_large])
    for trait in sorted(proposed, key=lambda trait: -sureness(trait, is_told)):
        whole = contrast(trait, is_told)
        is_confirmed = sureness(trait, ~proposes) > _PROMISING
        is_confirmed = is_confirmed and contrast(trait, ~proposes).is_significant(len(proposed))
        if is_confirmed and whole.is_large and whole.figures[0] > whole.figures[1]:
            what = "deviating" if whole.is_share else "longer cases"
            sentence = f"{trait.words} goes with {what}: {whole.words(log.span)}."
            cases = np.flatnonzero(trait.has_it & is_told)
            names = (trait.value,) if trait.kind in ("activity", "loop") else ()
            yield Driver(outcome, trait, whole, sentence, cases, names)


def _first_values(attribute: Attribute, log: LogTables) -> np.ndarray:
    """A case has the first value that it shows. "Any value" would favour those with more events."""
    first = pd.Series(attribute.values).groupby(log.events["case"]).first()
    return first.reindex(log.cases.index).to_numpy()


def _attributes(columns: _Columns, outcome: np.ndarray, scores: np.ndarray) -> Iterator[Trait]:
    """Without the columns that were worked out from the duration: days open, a missed deadline."""

    def is_a_threshold(trait: Trait) -> bool:
        """A cause leaves a gap between its cases and the others, or an overlap. This neither."""
        is_told = trait.is_known & ~np.isnan(outcome)
        own, others = outcome[is_told & trait.has_it], outcome[is_told & ~trait.has_it]
        return min(len(own), len(others)) > 1 and others.max() <= own.min() < 1.1 * others.max()

    for attribute, values in columns:
        own = list(traits.attribute_traits(attribute, values, scores))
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
    """Without those that pick much the same cases as a surer one, or that cut the same scale."""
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


def _change(log: LogTables, habits: Sequence[Trait], days: np.ndarray) -> Iterator[Driver]:
    """The date from which cases surely do other things than before, if there is one."""
    is_usable = ~np.isnan(days) & ~log.cases["open"].to_numpy()
    proposes, found = is_usable & (log.lots % 2 == 0), []
    for habit in habits:
        if cut := traits.best_cut(days, np.where(proposes, habit.has_it, np.nan)):
            sureness = abs(_correlation(days[proposes] >= cut[1], habit.has_it[proposes]))
            found.append((sureness, cut[1], habit))
    found = sorted(found, key=lambda each: -each[0])[:_MOST_PROPOSED]
    is_later, changes = days >= (found[0][1] if found else 0), []
    for _, _, habit in found:
        unseen, whole = (
            Contrast(habit.has_it[among & is_later], habit.has_it[among & ~is_later])
            for among in (is_usable & ~proposes, is_usable)
        )
        if unseen.is_significant(len(found)) and np.ptp(whole.figures) >= _CHANGE:
            changes.append((habit, whole))
    # The steps into and out of a new activity say nothing more than that activity does.
    if changes := ([each for each in changes if each[0].kind != "step"] or changes)[:_MOST_CHANGES]:
        date, (habit, first) = np.datetime64(int(found[0][1]), "D"), changes[0]
        told = "; ".join(
            f"{each.words[0].lower()}{each.words[1:]} went from {percent(contrast.figures[1])} "
            f"of cases to {percent(contrast.figures[0])}"
            for each, contrast in changes
        )
        sentence = (
            f"The process changed for cases that began around {date}: {told} "
            f"({len(first.others):,} cases before and {len(first.own):,} after)."
        )
        period = replace(habit, kind="period", column=TIMESTAMP, value=str(date))
        names = tuple(each.value for each, _ in changes)
        yield Driver("change", period, first, sentence, np.flatnonzero(is_usable & is_later), names)
