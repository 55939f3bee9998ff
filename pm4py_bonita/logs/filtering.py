"""`filter_rare_variants`: the log filter of the paper, which drops the rarest variants."""

from __future__ import annotations

import copy
from fractions import Fraction
from numbers import Real
from typing import Any, TypeVar, Unpack

import numpy as np
import pandas as pd

from pm4py_bonita.errors import OptionError, warn
from pm4py_bonita.logs.keys import LIFECYCLE, EventKeyOptions, Keys, takes_keys
from pm4py_bonita.logs.tables.events import Events, events_of
from pm4py_bonita.logs.tables.labels import Integers, Mask, distinct_sequences
from pm4py_bonita.logs.tables.table import Table, kind_of, table_of

Log = TypeVar("Log")


@takes_keys(EventKeyOptions)
def filter_rare_variants(
    log: Log,
    share: float = 0.05,
    **keys: Unpack[EventKeyOptions],
) -> Log:
    """Drop the rarest variants until at least `share` of the cases are gone.

    Variants that are equally frequent go together, so far more than `share` may go; the most
    frequent ones always stay. A variant takes in `lifecycle:transition` where the log has it.
    The result is a new log of the same kind, with its events in the order that they had.
    """
    if isinstance(share, bool) or not isinstance(share, Real) or not 0 <= share < 1:
        raise OptionError(f"share must be a number from 0 up to but not including 1: {share!r}.")
    table = table_of(log, Keys(**keys))
    events = events_of(table)
    variant_of_case, _ = distinct_sequences(_steps(table, events), events.offsets)
    frequency = np.bincount(variant_of_case)[variant_of_case]
    kept_cases = frequency >= _lowest_kept_frequency(frequency, share)
    kept_rows = np.repeat(kept_cases, np.diff(events.offsets))
    if events.rows is not None:
        kept_rows[events.rows] = kept_rows.copy()
    kept: Log = _select(log, kept_rows, None if table.case_ids is None else kept_cases)
    return kept


def _steps(table: Table, events: Events) -> Integers:
    """Each event's activity and transition as one code."""
    if LIFECYCLE not in table.frame:
        return events.activity
    transition = pd.factorize(table.frame[LIFECYCLE])[0]
    transition = transition if events.rows is None else transition[events.rows]
    return transition * len(events.activities) + events.activity


def _lowest_kept_frequency(frequency: Integers, share: float) -> int:
    classes, cases = np.unique(frequency, return_counts=True)
    to_drop = Fraction(str(share)) * len(frequency)  # exact: as floats, 0.07 * 100 exceeds 7
    dropped = 0
    for lowest, size in zip(classes.tolist(), cases.tolist(), strict=True):
        if dropped >= to_drop:
            return int(lowest)
        dropped += size
    warn(
        f"Dropping {share:.0%} of the cases would drop them all, since equally frequent variants "
        "go together. The most frequent variants were kept."
    )
    return int(classes[-1])


def _select(log: Any, rows: Mask, traces: Mask | None) -> Any:
    kind = kind_of(log)
    if kind == "pandas":
        return log[rows].copy()
    if kind == "polars":
        import polars as pl

        return log.filter(pl.Series(rows))
    if kind == "stream":
        items = [copy.copy(event) for event, kept in zip(log, rows, strict=True) if kept]
    else:
        items = _select_traces(log, rows, traces)
    about = ("attributes", "extensions", "omni_present", "classifiers", "properties")
    return type(log)(items, **{name: copy.copy(getattr(log, name)) for name in about})


def _select_traces(log: Any, rows: Mask, traces: Mask | None) -> list[Any]:
    """Without `traces`, the cases cut across the traces, and each keeps what is left of it."""
    flags, selected = iter(rows.tolist()), []
    for number, trace in enumerate(log):
        events = [copy.copy(event) for event in trace if next(flags)]
        if events or (traces is not None and traces[number]):
            selected.append(type(trace)(events, attributes=dict(trace.attributes)))
    return selected
