"""Picks the report's headlines: at most five sentences on delays, rework and deviations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.drivers import Driver
from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.phrases import counted, percent

_MOST = 5
_NOTABLE_WAIT, _NOTABLE_REWORK = 0.15, 0.05  # of all case time
_NOTABLE_DEVIATION = 0.02  # of the cases


@dataclass(frozen=True)
class Headline:
    sentence: str
    cases: np.ndarray
    activities: tuple[str, ...]
    section: str  # of the report, which has the evidence


def headlines_of(
    tables: Tables, drivers: Sequence[Driver], differences: pd.DataFrame, *, is_given: bool
) -> list[Headline]:
    """Deviations count only if the model `is_given`: to leave a discovered one is no fault."""

    def strongest(outcome: str, *kinds: str) -> Iterator[Headline]:
        own = (d for d in drivers if d.outcome == outcome and d.trait.kind in kinds)
        return (Headline(d.sentence, d.cases, d.activities, "drivers") for d in islice(own, 1))

    by_attribute = list(strongest("duration", "value", "amount"))
    found = [
        *(_deviation(tables) if is_given else ()),
        *by_attribute,
        *_difference(tables, differences, by_attribute),
        *_wait(tables),
        *strongest("change", "period"),
        *(strongest("deviation", "value", "amount", "period") if is_given else ()),
        *_rework(tables),
        *strongest("duration", "hand-over", "loop"),
        *strongest("duration", "period"),
        *strongest("duration", "activity"),
    ]
    return found[:_MOST]


def _difference(
    tables: Tables, differences: pd.DataFrame, earlier: Sequence[Headline]
) -> Iterator[Headline]:
    """The one with the largest weight that does not just repeat an `earlier` headline."""
    for each in differences.to_dict("records"):
        cases = np.flatnonzero(tables.log.groups == each["group"])
        if each["kind"] != "duration" or not any(np.isin(h.cases, cases).all() for h in earlier):
            yield Headline(each["sentence"], cases, each["activities"], "groups")
            return


def _wait(tables: Tables) -> Iterator[Headline]:
    log = tables.log
    for pair, wait in log.waits[log.waits["share"] >= _NOTABLE_WAIT].head(1).iterrows():
        own = log.steps.iloc[log.step_rows[pair]]
        cases, (median, most) = np.unique(own["case"]), own["wait"].quantile([0.5, 0.9])
        sentence = (
            f"The wait from “{wait['source']}” to “{wait['target']}” takes "
            f"{percent(wait['share'])} of all case time ({counted(len(cases), 'case')}): its "
            f"median is {log.span(median)}, and one in ten lasts {log.span(most)} or more."
        )
        yield Headline(sentence, cases, (wait["source"], wait["target"]), "time")


def _rework(tables: Tables) -> Iterator[Headline]:
    rework, whole = tables.rework, tables.log.time_so_far.sum() or np.nan
    loops = tables.loops[tables.loops["total_seconds"] >= _NOTABLE_REWORK * whole]
    for flow, loop in loops.head(1).iterrows():
        cases = rework.cases["case"][rework.cases["loop"] == flow].to_numpy()
        events = rework.events["event"][rework.events["loop"] == flow]
        redone = tables.log.events["activity"][events]
        name = tables.log.timeline.variants.activities[redone.mode()[0]]
        what = f"“{name}”" if redone.nunique() == 1 else f"“{name}” and the steps in its loop"
        sentence = (
            f"Doing {what} again takes {percent(loop['total_seconds'] / whole)} of all case time, "
            f"in {counted(len(cases), 'case')}."
        )
        yield Headline(sentence, cases, loop["activities"], "loops")


def _deviation(tables: Tables) -> Iterator[Headline]:
    table = tables.deviations
    for each in table[table["share"] >= _NOTABLE_DEVIATION].head(1).to_dict("records"):
        has_it = tables.cases_with_deviation(0)
        activities = tuple(filter(None, [each[ACTIVITY], each["before"]]))
        sentence = (
            f"The commonest deviation is “{each['kind']}: {' before '.join(activities)}”, in "
            f"{counted(each['cases'], 'case')} ({percent(each['share'])})."
        )
        yield Headline(sentence, np.flatnonzero(has_it), activities, "deviations")
