"""Who does the work: the role of each event, the lanes that follow from it, and the hand-overs."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.attributes import categories_of, column_named
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.times import wait_table
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.column_names import plain
from pm4py_bonita.phrases import counted, listed, quoted

NO_ROLE = "Not recorded"

_ROLE_NAMES = ("roles?|rolle", "department|dept|abteilung|division|unit|function", "group|team")
_MOST_ROLES, _MOST_CLUSTERS = 20, 6  # in a column that is picked; of resources
_LEAST_LIFT = 0.05  # how much more often the activity predicts the role than a blind guess does
_ALIKE = 0.4  # resources are one role while the cosine distance of their work is below this
_MOST_RESOURCES = 1_000  # the busiest are clustered, and the others join the nearest cluster


def roles_of(log: LogTables, lanes: str | bool) -> pd.Series:
    """The role of each event, under the name of the column that tells it. `True` picks one."""
    roles = _named_roles(log, lanes) if isinstance(lanes, str) else usual_roles(log)
    if roles is not None:
        return roles
    columns = log.timeline.other_columns
    usable = [name for name in columns if _count_of(categories_of(columns[name])) > 1]
    lacking = "of roles or resources" if lanes is True else f"{quoted(lanes)} of text"
    fix = f"Name one of these with lanes: {listed(usable)}" if usable else "Add one, or drop lanes"
    raise LogError(f"The log has no column {lacking} to make lanes from. {fix}.")


def usual_roles(log: LogTables) -> pd.Series | None:
    """A column of roles that the activities predict, or else clusters of resources.

    With neither, any column of roles will do.
    """
    columns, found = log.timeline.other_columns, []
    for words in _ROLE_NAMES:
        for name in columns:
            if re.search(f"({words})(id|name)?$", plain(name)):
                roles = categories_of(columns[name])
                if roles is not None and _count_of(roles) <= _MOST_ROLES:
                    found.append(_filled(roles))
    for roles in found:
        work = pd.crosstab(log.events["activity"], roles).to_numpy()
        if work.max(axis=1).sum() - work.sum(axis=0).max() >= _LEAST_LIFT * work.sum():
            return roles
    if log.resources is not None:
        return _filled(_clusters_of(log.resources, log.events["activity"]))
    return found[0] if found else None


def _named_roles(log: LogTables, name: str) -> pd.Series | None:
    column = column_named(name, log.timeline)
    roles = None if column is None else categories_of(column)
    return None if roles is None else _filled(roles)


def _count_of(values: pd.Series | None) -> int:
    return 0 if values is None else len(values.cat.categories)


def _filled(roles: pd.Series) -> pd.Series:
    filled: pd.Series = roles.cat.set_categories(sorted({*roles.cat.categories, NO_ROLE}))
    return filled.fillna(NO_ROLE)


def _clusters_of(resources: pd.Series, activities: pd.Series) -> pd.Series:
    """Resources that do the same work, by average linkage on the activities that each does."""
    from scipy.cluster.hierarchy import fcluster, linkage

    work = pd.crosstab(resources, activities)
    work = work.loc[work.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    profiles = np.sqrt(work.to_numpy() / work.to_numpy().sum(axis=1, keepdims=True))
    busiest = profiles[:_MOST_RESOURCES]
    clusters = np.ones(1, int)
    if len(busiest) > 1:
        clusters = fcluster(linkage(busiest, "average", "cosine"), _ALIKE, "distance")
    events = np.bincount(clusters, work.sum(axis=1).to_numpy()[: len(clusters)])
    largest = [each for each in np.argsort(-events, kind="stable")[:_MOST_CLUSTERS] if events[each]]
    centres = np.array([busiest[clusters == cluster].mean(axis=0) for cluster in largest])
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    nearest = (profiles @ centres.T).argmax(axis=1)
    names: dict[str, str] = {}
    for cluster in np.unique(nearest):
        members = work.index[nearest == cluster].tolist()
        name = ", ".join(members)
        if len(members) > 3:
            name = f"{', '.join(members[:2])} and {counted(len(members) - 2, 'other')}"
        names |= dict.fromkeys(members, name)
    return resources.astype(object).map(names).astype("category")


def work_by_task(tasks: pd.Series, roles: pd.Series) -> dict[int, Counter[str]]:
    """For each task, the events that each role does there. `tasks` has that of each event."""
    counts = roles[tasks >= 0].groupby(tasks).value_counts().sort_index()
    found: dict[int, Counter[str]] = {}
    for (task, role), events in zip(counts.index.tolist(), counts.tolist(), strict=True):
        if events:
            found.setdefault(task, Counter())[role] = events
    return found


def handovers_in(log: LogTables, roles: pd.Series) -> pd.DataFrame:
    """The events that follow one of another role, each with its `source` and its `target` role."""
    events = log.events.assign(source=roles.shift(), target=roles)
    return events[(events["position"] > 0) & (events["source"] != events["target"])]


def handover_table(log: LogTables, roles: pd.Series | None) -> pd.DataFrame:
    """A row for each pair of roles, the largest total wait first."""
    pair = ["source", "target"]
    if roles is None:
        return pd.DataFrame(columns=[*pair, "count", "cases", "median_seconds", "total_seconds"])
    steps = handovers_in(log, roles).astype(dict.fromkeys(pair, str))
    return wait_table(steps, pair).reset_index()
