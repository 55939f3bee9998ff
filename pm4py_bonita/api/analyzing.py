"""`analyze`: the figures of a log and a model, as DataFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from pm4py_bonita.analysis.between import Stopwatch, stopwatch_of
from pm4py_bonita.analysis.counts import sequence_flow_table
from pm4py_bonita.analysis.differences import difference_table
from pm4py_bonita.analysis.drivers import driver_table
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.roles import handover_table
from pm4py_bonita.analysis.working_hours import working_hours_of
from pm4py_bonita.api.discovery import discover
from pm4py_bonita.api.models import model_and_log, optional_model
from pm4py_bonita.api.outputs import Outputs, checked_look
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.keys import KeyOptions, Keys, takes_keys
from pm4py_bonita.logs.timeline import timeline_of
from pm4py_bonita.mining.options import check_unused, checked_options
from pm4py_bonita.report.notebook import analysis_html, analysis_text

if TYPE_CHECKING:
    from pm4py_bonita.model.sources import Model


@dataclass(frozen=True, repr=False, eq=False)
class Analysis:
    """Figures of a log, as its own rows have them. A time is in seconds, or NaN if unknown.

    :ivar activities: for each activity of the log, its events, its cases and its times.
    :ivar tasks: for each task, the events `placed` there, and the times that it is `passed_by`.
    :ivar flows: for each sequence flow, the times that it is `seen` and `inferred`. Those into a
        task sum to its `placed` and `passed_by`.
    :ivar choices: for each branch, its count, its share, and a rule in words or None.
    :ivar loops: for each loop, the cases that do work again in it, and the time that takes.
    :ivar waits: from one activity straight to the next, the largest total first.
    :ivar handovers: the same from one lane to another. Empty if the log has no roles or resources.
    :ivar variants: for each order of activities, its cases and whether it fits.
    :ivar cases: for each case, its variant, its duration, and whether it fits and is open.
    :ivar deviations: for each kind of deviation and activity, the cases.
    :ivar drivers: what goes with long cases and with deviating ones, and any change of the process.
    :ivar differences: with `by`, the ways in which a group differs from the other cases.
    :ivar model: the model that was given or discovered.
    """

    activities: pd.DataFrame
    tasks: pd.DataFrame
    choices: pd.DataFrame
    loops: pd.DataFrame
    waits: pd.DataFrame
    variants: pd.DataFrame
    cases: pd.DataFrame
    deviations: pd.DataFrame
    model: Model
    _draw: Callable[[], str]  # only on demand, since a layout takes time
    _: KW_ONLY
    flows: pd.DataFrame = field(default_factory=pd.DataFrame)
    handovers: pd.DataFrame = field(default_factory=pd.DataFrame)
    drivers: pd.DataFrame = field(default_factory=pd.DataFrame)
    differences: pd.DataFrame = field(default_factory=pd.DataFrame)
    _stopwatch: Stopwatch | None = None

    def between(self, first: str, second: str) -> pd.DataFrame:
        """The `seconds` from a case's first `first` to its next `second`, for each that has both.

        Both are taken when they complete. Working hours and holidays apply.
        """
        if self._stopwatch is None:
            raise LogError("This analysis was stored by release 0.2. Call analyze again.")
        return self._stopwatch.between(first, second)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the picture as text, so it names none of the classes that draw it."""
        return vars(self) | {"_draw": partial(str, self._draw())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        added = ("flows", "handovers", "drivers", "differences")  # since release 0.2
        vars(self).update({name: pd.DataFrame() for name in added if name not in state}, **state)

    def __repr__(self) -> str:
        return analysis_text(self._tables())

    def _repr_html_(self) -> str:
        return analysis_html(self._tables(), self._draw())

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            name: value for name, value in vars(self).items() if isinstance(value, pd.DataFrame)
        }


@takes_keys(KeyOptions)
def analyze(
    log: Any,
    model: Model | None = None,
    *,
    coverage: float | None = None,
    keep: Iterable[str] | None = None,
    lanes: str | bool | None = None,
    by: str | None = None,
    working_hours: str | None = None,
    holidays: Iterable[Any] | None = None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> Analysis:
    """The counts, waits, choices, rework and variants of a log: the tables behind the report.

    :param log: any log in memory. Its other columns are searched for what decides each choice.
    :param model: any model that `check_conformance` takes. Without one, it is discovered.
    :param coverage: as in `discover`, and so is `keep`.
    :param lanes: as in `write_bpmn`. By default, the hand-overs are between those of `lanes=True`.
    :param by: compare groups of cases: a column's values, or the `"year"`, `"quarter"` or `"month"`
        in which they began.
    :param working_hours: count only these hours, in the log's own zone, as in `"Mon-Fri 9-17"`.
    :param holidays: the dates on which nobody works, as in `["2024-12-25"]`.
    :param labels: as in `check_conformance`, and so are `pool` and `ignore_unmodelled`.

    >>> log = pd.DataFrame({"case:concept:name": [1, 1, 2, 2], "concept:name": list("abac")})
    >>> log["time:timestamp"] = pd.date_range("2024-01-01", periods=4, freq="min")
    >>> analyze(log).waits[["source", "target", "total_seconds"]]
      source target  total_seconds
    0      a      b           60.0
    1      a      c           60.0
    """
    hours = working_hours_of(working_hours, holidays)
    source = optional_model(model, labels, pool, ignore_unmodelled)
    options = checked_options(coverage=coverage, keep=keep)
    look = checked_look(lanes, None)
    if source is not None:
        check_unused(options)
    timeline = timeline_of(log, Keys(**keys))
    if model is None or source is None:
        model = source = discover(timeline.variants, coverage=coverage, keep=options.keep)
    process, timeline = model_and_log(source, timeline, labels, pool, ignore_unmodelled)
    outputs = Outputs(process, LogTables(timeline, hours, by), look=look)
    tables = outputs.tables
    return Analysis(
        activities=tables.activities.reset_index(drop=True),
        tasks=tables.tasks.reset_index(drop=True),
        choices=tables.choices.reset_index(drop=True),
        loops=tables.loops.reset_index(drop=True),
        waits=tables.log.waits.reset_index(drop=True),
        variants=tables.variants,
        cases=tables.cases if by is None else tables.cases.assign(group=tables.log.groups),
        deviations=tables.deviations,
        model=model,
        flows=sequence_flow_table(process, tables.flows).reset_index(drop=True),
        handovers=handover_table(tables.log, outputs.any_roles),
        drivers=driver_table(outputs.drivers),
        differences=difference_table(tables),
        _stopwatch=stopwatch_of(tables.log),
        _draw=outputs.sketch("frequency").svg,
    )
