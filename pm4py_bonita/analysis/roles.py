"""Who does the work: the role of each event, the lanes that follow from it, and the hand-overs."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.attributes import categories_of
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.times import median_and_total
from pm4py_bonita.errors import LogError
from pm4py_bonita.logs.column_names import named_columns, plain
from pm4py_bonita.phrases import counted, listed, quoted

NO_ROLE = "Not recorded"

_ROLE_NAMES = ("roles?|rolle", "department|dept|abteilung|division|unit|function", "group|team")
_MOST_ROLES, _MOST_GROUPS = 20, 6  # in a column that is picked; that resources are grouped into
_PARTING = 0.05  # of the events have a role that their activity tells, and the commonest does not
_ALIKE = 0.4  # resources are one role while the cosine distance of their work is below this
_MOST_RESOURCES = 1_000  # the busiest are clustered, and the others join the nearest group


def roles_of(log: LogTables, lanes: str | bool) -> pd.Series:
    """The role of each event, under the name of the column that tells it. `True` picks one."""
    roles = _named_roles(log, lanes) if isinstance(lanes, str) else usual_roles(log)
    if roles is not None:
        return roles
    columns = log.timeline.other_columns
    usable = [name for name in columns if _count_of(categories_of(columns[name])) > 1]
    problem = (
        f"no column {quoted(lanes)} of text"
        if lanes is not True
        else "no column of roles or resources"
    )
    raise LogError(
        f"The log has {problem} to make lanes from. "
        + (
            f"Name one of these with lanes: {listed(usable)}."
            if usable
            else "Add one, or drop lanes."
        )
    )


def usual_roles(log: LogTables) -> pd.Series | None:
    """A column of roles that parts the activities, or else groups of resources, or any of roles."""
    columns, found = log.timeline.other_columns, []
    for words in _ROLE_NAMES:
        for name in columns:
            if re.search(f"({words})(id|name)?$", plain(name)):
                roles = categories_of(columns[name])
                found += (
                    [_filled(roles)]
                    if roles is not None and _count_of(roles) <= _MOST_ROLES
                    else []
                )
    for roles in found:
        work = pd.crosstab(log.events["activity"], roles).to_numpy()
        if work.max(axis=1).sum() - work.sum(axis=0).max() >= _PARTING * work.sum():
            return roles
    if log.resources is not None:
        return _filled(_groups_of(log.resources, log.events["activity"]))
    return found[0] if found else None


def _named_roles(log: LogTables, name: str) -> pd.Series | None:
    columns = log.timeline.other_columns
    found = named_columns(name, columns.columns) or named_columns(f"case:{name}", columns.columns)
    roles = categories_of(columns[found[0]]) if found else None
    return None if roles is None else _filled(roles)


def _count_of(values: pd.Series | None) -> int:
    return 0 if values is None else len(values.cat.categories)


def _filled(roles: pd.Series) -> pd.Series:
    filled: pd.Series = roles.cat.set_categories(sorted({*roles.cat.categories, NO_ROLE}))
    return filled.fillna(NO_ROLE)


def _groups_of(resources: pd.Series, activities: pd.Series) -> pd.Series:
    """Resources that do the same work, by average linkage on the activities that each does."""
    from scipy.cluster.hierarchy import fcluster, linkage

    work = pd.crosstab(resources, activities)
    work = work.loc[work.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    profiles = np.sqrt(work.to_numpy() / work.to_numpy().sum(axis=1, keepdims=True))
    busiest = profiles[:_MOST_RESOURCES]
    groups = np.ones(1, int)
    if len(busiest) > 1:
        groups = fcluster(linkage(busiest, "average", "cosine"), _ALIKE, "distance")
    events = np.bincount(groups, work.sum(axis=1).to_numpy()[: len(groups)])
    largest = [
        group for group in np.argsort(-events, kind="stable")[:_MOST_GROUPS] if events[group]
    ]
    centres = np.array([busiest[groups == group].mean(axis=0) for group in largest])
    nearest = (profiles @ (centres / np.linalg.norm(centres, axis=1, keepdims=True)).T).argmax(
        axis=1
    )
    names: dict[str, str] = {}
    for group in np.unique(nearest):
        members = work.index[nearest == group].tolist()
        shown = members if len(members) <= 3 else members[:2]
        more = f" and {counted(len(members) - len(shown), 'other')}" if members[3:] else ""
        names |= dict.fromkeys(members, ", ".join(shown) + more)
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
    steps = (
        handovers_in(log, roles)
        .astype(dict.fromkeys(pair, str))
        .rename(columns={"wait": "seconds"})
    )
    counts = steps.groupby(pair)["case"].agg(count="size", cases="nunique")
    table: pd.DataFrame = counts.join(median_and_total(steps, pair, "seconds")).reset_index()
    return table.sort_values(
        ["total_seconds", "count"], ascending=False, kind="stable", ignore_index=True
    )
