"""One group of cases against all others, as the overlay of a picture."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.tables import Tables
from pm4py_bonita.analysis.times import for_each_case
from pm4py_bonita.drawing.notation import Level
from pm4py_bonita.drawing.overlay import Mark, Overlay
from pm4py_bonita.phrases import percent

_TINTS = ("#ffffff", "#f5a05a")
_FULL_SHARE, _FULL_RATIO = 0.4, 4.0  # the differences that get the strongest colour


def group_overlays(tables: Tables, level: Level | None) -> Iterator[tuple[str, Overlay]]:
    """The overlays of each group, with the names "frequency:0", "performance:0" and so on."""
    groups, log = tables.log.groups, tables.log
    if groups is None:
        return
    tasks = (
        tables.events[["task", "case", "wait"]].rename(columns={"task": "key"}).query("key >= 0")
    )
    flows = for_each_case(tables.replay.passes[["variant", "flow", "cases"]], log.timeline)
    stages = {
        s.key: own.key
        for own in (level.stages if level else ())
        if own.inner
        for s in own.inner.shapes
    }
    in_stages = tasks[tasks["key"].isin(stages)].assign(key=lambda rows: rows["key"].map(stages))
    tasks = pd.concat([tasks, in_stages.groupby(["key", "case"], as_index=False).sum(min_count=1)])
    tasks = tasks.astype({"key": int})
    arrivals = tables.arrivals.rename(columns={"flow": "key"})
    timed = [rows.dropna(subset="wait").sort_values(["key", "wait"]) for rows in (tasks, arrivals)]
    visits = [
        rows[["key", "case"]].drop_duplicates()
        for rows in (tasks, flows.rename(columns={"flow": "key"}))
    ]
    for code, group in enumerate(groups.cat.categories):
        is_member = (groups == group).to_numpy()
        sizes = np.maximum([is_member.sum(), (~is_member).sum()], 1)
        legend = (
            f"of {groups.name} “{group}”. Orange is more than in the other cases, and blue less."
        )
        shares = (_counts(rows, is_member).div(sizes) for rows in visits)
        nodes, links = (_marks(own, percent, lambda a, b: (a - b) / _FULL_SHARE) for own in shares)
        words = f"The share of the cases that pass here, {legend}"
        yield f"frequency:{code}", Overlay(nodes, _bare(links), _TINTS, words)
        if log.has_times:
            waits = (_medians(rows, is_member) for rows in timed)
            nodes, links = (_marks(own, log.span, _on_a_log_scale) for own in waits)
            words = f"The median wait, or a stage's sum of waits, in the cases {legend}"
            yield f"performance:{code}", Overlay(nodes, _bare(links), _TINTS, words)


def _counts(visits: pd.DataFrame, is_member: np.ndarray) -> pd.DataFrame:
    """A row for each task or flow, with the cases of the group and those of the others."""
    keys, own = visits["key"].to_numpy(), is_member[visits["case"]]
    return pd.DataFrame({"own": np.bincount(keys, own), "others": np.bincount(keys, ~own)})


def _medians(waits: pd.DataFrame, is_member: np.ndarray) -> pd.DataFrame:
    """The same with median waits. The rows are sorted by key and wait, once for all groups."""
    own, sides = is_member[waits["case"]], {}
    for name, side in (("own", own), ("others", ~own)):
        seconds, counts = waits["wait"].to_numpy()[side], np.bincount(waits["key"].to_numpy()[side])
        keys = np.flatnonzero(counts)
        ends, sizes = counts.cumsum()[keys], counts[keys]
        middles = seconds[ends - sizes // 2 - 1] + seconds[ends - (sizes + 1) // 2]
        sides[name] = pd.Series(middles / 2, keys)
    return pd.DataFrame(sides)


def _on_a_log_scale(own: float, others: float) -> float:
    return float(np.log((own + 1) / (others + 1)) / np.log(_FULL_RATIO))


def _marks(
    sides: pd.DataFrame, words: Callable[[float], str], excess: Callable[[float, float], float]
) -> dict[int, Mark]:
    marks = {}
    for key, own, others in sides.dropna(subset="own").itertuples():
        more = float(np.nan_to_num(excess(own, others)))
        notes = () if np.isnan(others) else (f"rest {words(others)}",)
        marks[key] = Mark(words(own), notes, min(abs(more), 1), is_less=more < 0)
    return marks


def _bare(marks: dict[int, Mark]) -> dict[int, Mark]:
    """A flow has room for one figure."""
    return {key: Mark(mark.figure, (), mark.strength) for key, mark in marks.items()}
