"""What decides a choice: a rule of one or two conditions, learnt on some cases and tried on others.

A decision tree of two levels proposes rules for each branch. Only the best one is tried on the
held-out cases, so that chance has one try to pass.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pm4py_bonita.analysis.clues import Clue, clues_at
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import Replay
from pm4py_bonita.analysis.times import for_each_case
from pm4py_bonita.logs.tables.labels import Mask
from pm4py_bonita.model.direction import back_flows, ways_back
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.phrases import percent

_HELD_OUT = 1 / 3
_MOST_VISITS = 12_000  # of one choice; a longer log is sampled
_FEWEST_VISITS = 10  # that a rule is learnt from
_ERRORS_LEFT = 0.5  # a rule must be wrong at most half as often as naming the branch blindly
_COVERED = 0.25  # and speak of so many of the times that the branch is taken
_CHANCE = 0.001  # that a rule which knows nothing does as well on the held-out cases
_SECOND_CONDITION = 1.15  # must explain so much more than one
_DECIDING = 0.85
_MOVED_BY_ROUNDING = 0.01


@dataclass(frozen=True)
class Rule:
    """Of the held-out `visits` in which the condition holds, this `share` take the branch."""

    condition: str
    share: float
    visits: int
    covers: float  # of the held-out times that the branch is taken, the share in which it holds
    is_onward: bool = False  # whether the visits that go back are left out

    @property
    def decides(self) -> bool:
        """Whether cases take the branch when it holds, and hardly otherwise."""
        return min(self.share, self.covers) >= _DECIDING and not self.is_onward

    def __str__(self) -> str:
        among = " of those that do not go back" if self.is_onward else ""
        return f"{self.condition}: {percent(self.share)}{among}"


class _Condition(NamedTuple):
    words: str
    holds: Mask


def rules_of(replay: Replay, log: LogTables) -> dict[int, Rule]:
    """By flow, for the branches that have one.

    One gateway may decide both whether to go back and which way to go on. Those are two questions.
    """
    backward = ways_back(replay.graph, back_flows(replay.graph, replay.loads))
    rules: dict[int, Rule] = {}
    for flows in replay.graph.choices.values():
        rules |= _rules_among(flows, replay, log)
        if 1 < len(onward := [flow for flow in flows if flow not in backward]) < len(flows):
            for flow, rule in _rules_among(onward, replay, log).items():
                if flow not in rules or rule.share > rules[flow].share:
                    rules[flow] = replace(rule, is_onward=True)
    return rules


def _rules_among(flows: list[int], replay: Replay, log: LogTables) -> dict[int, Rule]:
    passes = replay.passes[replay.passes["flow"].isin(flows)]
    if passes["cases"].sum() < 2 * _FEWEST_VISITS:
        return {}
    visits = for_each_case(passes, log.timeline)
    visits["rank"] = log.lots[visits["case"]]
    visits = visits.sort_values("rank", kind="stable").head(_MOST_VISITS)
    taken = {flow: visits["flow"] == flow for flow in flows}
    choice = replay.graph.nodes[replay.graph.flows[flows[0]][0]]
    if choice.kind is Kind.INCLUSIVE:  # a visit has several passes
        visit = [visits["case"], visits["after"]]
        visits = visits.drop_duplicates(["case", "after"])
        taken = {f: t.groupby(visit).transform("any")[visits.index] for f, t in taken.items()}
    return _rules_at(visits, taken, log)


def _rules_at(visits: pd.DataFrame, taken: dict[int, pd.Series], log: LogTables) -> dict[int, Rule]:
    clues, case = clues_at(visits, log), visits["case"].to_numpy()
    is_held_out = visits["rank"].to_numpy() % round(1 / _HELD_OUT) == 0
    if not clues:
        return {}
    rules = {}
    for flow, column in taken.items():
        takes = column.to_numpy()
        if best := _best(_proposals(clues, takes, ~is_held_out), takes, ~is_held_out):
            holds, outcomes = best.holds[is_held_out], takes[is_held_out]
            if _predicts(holds, outcomes) and _beats_chance(holds, outcomes, case[is_held_out]):
                share, covers = float(outcomes[holds].mean()), float(holds[outcomes].mean())
                rules[flow] = Rule(best.words, share, int(holds.sum()), covers)
    return rules


def _proposals(clues: Sequence[Clue], takes: Mask, learning: Mask) -> Iterator[list[_Condition]]:
    """The conditions on the way to each node of the tree."""
    if min(takes[learning].sum(), (~takes[learning]).sum()) < _FEWEST_VISITS / 2:
        return
    for first in _best_split(clues, takes, learning, learning):
        yield [first]
        for second in _best_split(clues, takes, learning & first.holds, learning):
            yield [first, second]


def _best_split(clues: Sequence[Clue], takes: Mask, node: Mask, learning: Mask) -> list[_Condition]:
    """The two sides that lower the Gini impurity of the visits at a node most, if any do."""
    rows, best, most = np.flatnonzero(node), None, 1e-9
    outcomes = takes[rows] - takes[rows].mean() if len(rows) else takes[rows]
    for clue in clues:
        values = clue.values[rows]
        if clue.says is None:
            order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
            ranked = values[order].astype(np.float64)
            last = np.flatnonzero(ranked[1:] > ranked[:-1])
            limits = ranked[last] / 2 + ranked[last + 1] / 2
            sums = outcomes[order].cumsum()
            # A visit with no value is on neither side.
            sizes = np.concatenate([last + 1, len(order) - last - 1])
            excess, limits = (
                np.concatenate([sums[last], sums[-1:] - sums[last]]),
                np.tile(limits, 2),
            )
        else:
            sizes, excess, limits = (
                np.array([values.sum()]),
                np.array([outcomes @ values]),
                np.zeros(1),
            )
        gains = excess**2 / np.maximum(sizes * (len(rows) - sizes), 1) * len(rows)
        gains[np.minimum(sizes, len(rows) - sizes) < _FEWEST_VISITS] = 0
        if gains.max(initial=0) > most * (1 + 1e-9):
            best, most = (clue, float(limits[gains.argmax()])), gains.max()
    return _sides(*best, learning) if best else []


def _sides(clue: Clue, threshold: float, learning: Mask) -> list[_Condition]:
    if clue.says is not None:
        return [
            _Condition(f"{clue.subject} {words}", clue.values == truth)
            for truth, words in enumerate(clue.says)
        ]
    amounts = clue.values.astype(np.float64)
    limit = _rounded(threshold, amounts[learning])
    shown = f"{limit:,.12g}"
    return [
        _Condition(f"{clue.subject} at most {shown}", amounts <= limit),
        _Condition(f"{clue.subject} above {shown}", amounts > limit),
    ]


def _rounded(threshold: float, amounts: np.ndarray) -> float:
    """The roundest number that parts the amounts almost as the threshold does."""
    above = amounts > threshold
    may_move = _MOVED_BY_ROUNDING * min(above.sum(), (amounts <= threshold).sum())
    limits = [0.0, float(np.floor(threshold))]
    limits[1:1] = [float(f"{threshold:.{digits}g}") for digits in range(1, 13)]
    limits.sort(key=lambda limit: (limit % 1 != 0, len(f"{limit:.12f}".strip("0."))))
    fitting = (limit for limit in limits if ((amounts > limit) != above).sum() <= may_move)
    return next(fitting, threshold)


def _best(proposals: Iterator[list[_Condition]], takes: Mask, learning: Mask) -> _Condition | None:
    """The one that names the most passes beyond those that chance would."""
    best, most = None, 0.0
    for path in proposals:
        for conditions in [path, path[1:]] if len(path) > 1 else [path]:
            holds = np.logical_and.reduce([condition.holds for condition in conditions])
            gain = (takes[learning] - takes[learning].mean())[holds[learning]].sum()
            gain /= _SECOND_CONDITION ** (len(conditions) - 1)
            if gain > most and _predicts(holds[learning], takes[learning]):
                best, most = _Condition(" and ".join(c.words for c in conditions), holds), gain
    return best


def _predicts(holds: Mask, takes: Mask) -> bool:
    if not holds.any() or (holds & takes).sum() < _COVERED * takes.sum():
        return False
    return bool(1 - takes[holds].mean() <= _ERRORS_LEFT * (1 - takes.mean()))


def _beats_chance(holds: Mask, takes: Mask, case: np.ndarray) -> bool:
    """Fisher's exact test. The visits of one case are not independent, so together they weigh 1."""
    from scipy.special import gammaln

    _, own, visits = np.unique(case, return_inverse=True, return_counts=True)
    cells = np.bincount(2 * holds + takes, 1 / visits[own], minlength=4).round().astype(int)
    (_, b), (c, both) = cells.reshape(2, 2)
    total, holding, taking = cells.sum(), c + both, b + both
    # scipy.stats has this test, but takes a second to import, and most exports need it.
    tail = np.arange(both, min(holding, taking) + 1)
    tables = np.array([tail, holding - tail, taking - tail, total - holding - taking + tail])
    margins = np.array([holding, total - holding, taking, total - taking])
    odds = gammaln(margins + 1).sum() - gammaln(total + 1) - gammaln(tables + 1).sum(axis=0)
    return bool(np.exp(odds).sum() < _CHANCE)
