"""Check each case of a log against a given model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from pm4py_bonita.api.models import model_and_log
from pm4py_bonita.api.running import checked_alignment
from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.deviations import deviations_by_variant, findings_by_variant
from pm4py_bonita.conformance.tables import cases_table, deviations_table, summary_table
from pm4py_bonita.logs.keys import KeyOptions, Keys, takes_keys
from pm4py_bonita.logs.timeline import Timeline, timeline_of
from pm4py_bonita.model.sources import opened_model
from pm4py_bonita.report.conformance_view import conformance_html, conformance_lines

if TYPE_CHECKING:
    from pm4py_bonita.model.sources import Model


@dataclass(frozen=True, eq=False, repr=False)
class Conformance:
    """Which cases break a model, and how. It prints as a summary, and shows itself in a notebook.

    :ivar cases: a row for each case: whether it `fits`, its number of `deviations`, its `fitness`
        from 0 to 1, the `details` in words, and whether it is `open`. An open case fits if it
        is the beginning of a run.
    :ivar deviations: a row for each unit of an alignment's cost: the case, the activity, the
        `kind`, whether it is an event that was `logged` or a step that was due, its `position`
        in the case, the activity that it comes `after`, the time of the event, the `other`
        activity that it concerns, and a `description`.
    :ivar summary: a row for each `kind` of deviation and activity, ranked by its `cases`, with
        their `share` of all cases and how many `times` it happens. An activity that is out of
        order came `before` another.
    :ivar pool: the pool that was checked, where the model has several.
    """

    cases: pd.DataFrame
    deviations: pd.DataFrame
    summary: pd.DataFrame
    pool: str | None

    @property
    def fitting_cases(self) -> float:
        """The share of cases with no deviation."""
        return float(self.cases["fits"].mean())

    @property
    def fitness(self) -> float:
        """The mean over cases, as in `evaluate`."""
        return float(self.cases["fitness"].mean())

    def __repr__(self) -> str:
        return "\n".join(conformance_lines(self.cases, self.summary, self.pool))

    def _repr_html_(self) -> str:
        return conformance_html(self.cases, self.summary, self.pool)


@takes_keys(KeyOptions)
def check_conformance(
    log: Any,
    model: Model,
    *,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> Conformance:
    """Find the cases that break a model, and what in them is missing, extra or out of order.

    :param log: any log that `discover` takes, but a PySpark frame. It is never changed.
    :param model: the path of a BPMN or PNML file from any tool, or a pm4py BPMN, Petri net with
        its markings, or process tree. One that cannot be judged, such as one with a deadlock,
        raises `ModelError`.
    :param labels: for tasks that the log calls something else, as in `{"Pay": "Payment made"}`.
        Letter case and white space need no entry.
    :param pool: the name or id of the pool to check. By default, the one that the log is about.
    :param ignore_unmodelled: leave out the activities that the model has no task for.

    >>> import pandas as pd, pm4py
    >>> log = pd.DataFrame({"case:concept:name": [1, 1, 2], "concept:name": ["a", "b", "a"]})
    >>> model = pm4py.convert_to_bpmn(pm4py.parse_process_tree("->('a', 'b')"))
    >>> check_conformance(log, model).cases["details"].tolist()
    ['', 'missing: b']
    """
    source = opened_model(model)
    timeline = timeline_of(log, Keys(**keys))
    process, timeline = model_and_log(
        source, timeline, labels, pool, ignore_unmodelled, doubts_names=True
    )
    return conformance_of(checked_alignment(process, timeline.variants), timeline)


def conformance_of(aligned: AlignedLog, timeline: Timeline) -> Conformance:
    found = deviations_by_variant(aligned)
    findings = findings_by_variant(aligned, found)
    return Conformance(
        cases_table(aligned, findings, timeline),
        deviations_table(aligned, found, timeline),
        summary_table(aligned, findings),
        aligned.process.pool,
    )
