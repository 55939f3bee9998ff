"""Splits the cases into a few groups, by a column or by the period in which they began."""

from __future__ import annotations

import pandas as pd

from pm4py_bonita.analysis.attributes import case_of_each_event, categories_of, column_named
from pm4py_bonita.errors import LogError, OptionError, warn
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.phrases import counted, listed, quoted

OTHER, NOT_RECORDED = "other", "not recorded"

_PERIODS = {"year": "Y", "quarter": "Q", "month": "M"}
_MOST_VALUES, _MOST_PERIODS = 6, 12


def groups_of(timeline: Timeline, begins: pd.Series, by: object) -> pd.Series:
    """A categorical, named `by`. A column of the log comes before a period of the same name."""
    if not isinstance(by, str):
        raise OptionError(f"by must be a column, or 'year', 'quarter' or 'month', not {by!r}.")
    columns, column = timeline.other_columns, column_named(by, timeline)
    if column is not None and (values := categories_of(column)) is not None:
        labels = _first_values(values, timeline).fillna(NOT_RECORDED)
    elif by in _PERIODS and begins.dtype.kind == "M":
        periods = begins.dt.tz_localize(None).dt.to_period(_PERIODS[by]).astype("category")
        labels = periods.cat.rename_categories(str).astype(object).fillna(NOT_RECORDED)
    else:
        usable = [name for name in columns if categories_of(columns[name]) is not None]
        usable += list(_PERIODS) if begins.dtype.kind == "M" else []
        raise LogError(f"Cannot group the cases by {quoted(by)}. The log offers {listed(usable)}.")
    sizes = labels.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    most = _MOST_PERIODS if column is None else _MOST_VALUES
    largest = list(sizes.index if len(sizes) <= most + 1 else sizes.index[:most])
    order = list(dict.fromkeys([*(sorted(largest) if column is None else largest), OTHER]))
    groups = pd.Categorical(labels.where(labels.isin(largest), OTHER), order)
    return pd.Series(groups.remove_unused_categories(), name=by.removeprefix("case:"))


def _first_values(values: pd.Series, timeline: Timeline) -> pd.Series:
    cases = len(timeline.case_ids)
    by_case = values.groupby(case_of_each_event(timeline))
    if changing := int((by_case.nunique() > 1).sum()):
        warn(
            f"Column {quoted(values.name)} changes within {counted(changing, 'case')}. "
            "Each case is grouped by its first value."
        )
    return by_case.first().astype(object).reindex(range(cases))
