"""Decision mining: learns a rule of one or two conditions for each branch of a choice.

A decision tree of depth two proposes rules from the training cases. Only the best one for a branch
is tested on the held-out cases, so no correction for multiple tests is needed.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pm4py_bonita.analysis.attributes import Attribute
from pm4py_bonita.analysis.log_tables import LogTables
from pm4py_bonita.analysis.replay import NONE, Replay
from pm4py_bonita.analysis.times import for_each_case
from pm4py_bonita.logs.tables.labels import Mask
from pm4py_bonita.model.direction import back_flows, ways_back
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.phrases import percent

_HOLD_OUT_EVERY = 3  # cases
_MOST_VISITS = 12_000  # of one choice; a longer log is sampled
_MOST_VALUES = 20  # of an attribute: the commonest at this choice
_FEWEST_VISITS = 10  # in a leaf of the tree
_ERRORS_LEFT = 0.5  # a rule must be wrong at most half as often as always naming the branch
_LEAST_RECALL = 0.25
_SIGNIFICANCE = 0.001
_SECOND_CONDITION = 1.15  # two conditions must gain so many times more than one
_DECIDING = 0.85  # the precision and recall from which a rule may name its gateway
_MOVED_BY_ROUNDING = 0.01  # of the smaller side may change sides when a threshold is rounded


@dataclass(frozen=True)
class Rule:
    """Of the held-out `visits` in which the condition holds, this `share` takes the branch."""

    condition: str
    share: float
    visits: int
    recall: float  # of the held-out times that the branch is taken, the share in which it holds
    is_onward: bool = False  # whether the visits that go back are left out

    @property
    def decides(self) -> bool:
        """Whether cases take the branch when it holds, and hardly otherwise."""
        return min(self.share, self.recall) >= _DECIDING and not self.is_onward

    def __str__(self) -> str:
        among = " of those that do not go back" if self.is_onward else ""
        return f"{self.condition}: {percent(self.share)}{among}"


@dataclass(frozen=True)
class _Feature:
    """A number for each visit to a choice: an amount, or a truth value."""

    values: NDArray[np.generic]
    subject: str
    says: tuple[str, str] | None = None  # the words for false and true; None for an amount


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
    visits["rank"] = log.random_ranks[visits["case"]]
    visits = visits.sort_values("rank", kind="stable").head(_MOST_VISITS)
    taken = {flow: visits["flow"] == flow for flow in flows}
    choice = replay.graph.nodes[replay.graph.flows[flows[0]][0]]
    if choice.kind is Kind.INCLUSIVE:  # a visit has several passes
        visit = [visits["case"], visits["after"]]
        visits = visits.drop_duplicates(["case", "after"])
        taken = {f: t.groupby(visit).transform("any")[visits.index] for f, t in taken.items()}
    return _rules_at(visits, taken, log)


def _rules_at(visits: pd.DataFrame, taken: dict[int, pd.Series], log: LogTables) -> dict[int, Rule]:
    features, case = _features_at(visits, log), visits["case"].to_numpy()
    is_held_out = visits["rank"].to_numpy() % _HOLD_OUT_EVERY == 0
    rules = {}
    for flow, column in taken.items():
        takes = column.to_numpy()
        if best := _best(_proposals(features, takes, ~is_held_out), takes, ~is_held_out):
            holds, outcomes = best.holds[is_held_out], takes[is_held_out]
            if _predicts(holds, outcomes) and _beats_chance(holds, outcomes, case[is_held_out]):
                share, recall = float(outcomes[holds].mean()), float(holds[outcomes].mean())
                rules[flow] = Rule(best.words, share, int(holds.sum()), recall)
    return rules


def _features_at(visits: pd.DataFrame, log: LogTables) -> list[_Feature]:
    """They use only what is known up to the event `after` which the case chooses."""
    first, after = visits["first"].to_numpy(), visits["after"].to_numpy()
    is_empty = log.timeline.offsets[visits["case"].to_numpy() + 1] == first
    features = list(_history_features(visits, log))
    for attribute in log.attributes:
        known = np.where(is_empty, np.nan, attribute.known(first, after))
        features += _attribute_features(attribute, known)
    # Of features that are equal or opposite, the first has the plainest words.
    distinct: dict[bytes, _Feature] = {}
    for feature in features:
        values = feature.values if feature.says is None else feature.values != feature.values[0]
        if values.any():
            distinct.setdefault(values.tobytes(), feature)
    return list(distinct.values())


def _history_features(visits: pd.DataFrame, log: LogTables) -> Iterator[_Feature]:
    names = log.timeline.variants.activities
    variant, after = visits["variant"].to_numpy(), visits["after"].to_numpy()
    facts = ("has not been done", "has been done"), ("has not been repeated", "has been repeated")
    for positions, says in zip(log.first_two_positions, facts, strict=True):
        reached = positions[variant] <= after[:, None]
        for activity in np.flatnonzero(reached.any(axis=0) & ~reached.all(axis=0)):
            yield _Feature(reached[:, activity].copy(), names[activity], says)
    last = log.events["activity"].to_numpy().take(visits["first"].to_numpy() + after, mode="clip")
    last[after == NONE] = NONE
    for activity in np.unique(last[last != NONE]):
        says = ("is not the step before", "is the step before")
        yield _Feature(last == activity, names[activity], says)


def _attribute_features(attribute: Attribute, known: NDArray[np.float64]) -> Iterator[_Feature]:
    is_known = ~np.isnan(known)
    if attribute.categories is None:
        yield _Feature(is_known, attribute.name, ("has no value", "has a value"))
        yield _Feature(known, attribute.name)
        return
    codes, counts = np.unique(known[is_known], return_counts=True)
    for code in codes[np.argsort(-counts, kind="stable")[:_MOST_VALUES]]:
        value = attribute.categories[int(code)]
        says = (f"is not {value}", f"is {value}")
        if len(codes) == 2 and is_known.all():
            says = (f"is {attribute.categories[int(codes.sum() - code)]}", says[1])
        yield _Feature(known == code, attribute.name, says)
    yield _Feature(is_known, attribute.name, ("has no value", "has a value"))


def _proposals(
    features: Sequence[_Feature], takes: Mask, training: Mask
) -> Iterator[list[_Condition]]:
    """The conditions on the way to each node of the tree."""
    if min(takes[training].sum(), (~takes[training]).sum()) < _FEWEST_VISITS / 2:
        return
    for first in _best_split(features, takes, training, training):
        yield [first]
        for second in _best_split(features, takes, training & first.holds, training):
            yield [first, second]


def _best_split(
    features: Sequence[_Feature], takes: Mask, node: Mask, training: Mask
) -> list[_Condition]:
    """The two sides that lower the Gini impurity of the visits at a node most, if any do."""
    rows, best, most = np.flatnonzero(node), None, 1e-9
    residuals = takes[rows] - takes[rows].mean() if len(rows) else takes[rows]
    for feature in features:
        sizes, sums, thresholds = _splits(feature, rows, residuals)
        gains = sums**2 / np.maximum(sizes * (len(rows) - sizes), 1) * len(rows)
        gains[np.minimum(sizes, len(rows) - sizes) < _FEWEST_VISITS] = 0
        if gains.max(initial=0) > most * (1 + 1e-9):  # the first wins a tie, despite rounding
            best, most = (feature, float(thresholds[gains.argmax()])), gains.max()
    return _sides(*best, training) if best else []


def _splits(feature: _Feature, rows: np.ndarray, residuals: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each side that can be split off: its size, its sum of residuals, and its threshold."""
    values = feature.values[rows]
    if feature.says is not None:
        return np.array([values.sum()]), np.array([residuals @ values]), np.zeros(1)
    # A visit with no value is on neither side, so the lower and the upper side are both tried.
    order = np.argsort(values, kind="stable")[: np.count_nonzero(~np.isnan(values))]
    ranked, sums = values[order].astype(np.float64), residuals[order].cumsum()
    last = np.flatnonzero(ranked[1:] > ranked[:-1])
    return (
        np.concatenate([last + 1, len(order) - last - 1]),
        np.concatenate([sums[last], sums[-1:] - sums[last]]),
        np.tile(ranked[last] / 2 + ranked[last + 1] / 2, 2),
    )


def _sides(feature: _Feature, threshold: float, training: Mask) -> list[_Condition]:
    if feature.says is not None:
        return [
            _Condition(f"{feature.subject} {words}", feature.values == truth)
            for truth, words in enumerate(feature.says)
        ]
    amounts = feature.values.astype(np.float64)
    limit = _rounded(threshold, amounts[training])
    shown = f"{limit:,.12g}"
    return [
        _Condition(f"{feature.subject} at most {shown}", amounts <= limit),
        _Condition(f"{feature.subject} above {shown}", amounts > limit),
    ]


def _rounded(threshold: float, amounts: np.ndarray) -> float:
    """The roundest number that parts the amounts almost as the threshold does."""
    above = amounts > threshold
    may_move = _MOVED_BY_ROUNDING * min(above.sum(), (amounts <= threshold).sum())
    shortened = [float(f"{threshold:.{digits}g}") for digits in range(1, 13)]
    limits = [0.0, *shortened, float(np.floor(threshold))]
    # Whole numbers first, and then those with the fewest digits that are not zero.
    limits.sort(key=lambda limit: (limit % 1 != 0, len(f"{limit:.12f}".strip("0."))))
    fitting = (limit for limit in limits if ((amounts > limit) != above).sum() <= may_move)
    return next(fitting, threshold)


def _best(proposals: Iterator[list[_Condition]], takes: Mask, training: Mask) -> _Condition | None:
    """The rule with the highest weighted relative accuracy: true positives beyond chance."""
    best, most = None, 0.0
    for path in proposals:
        for conditions in [path, path[1:]] if len(path) > 1 else [path]:
            holds = np.logical_and.reduce([condition.holds for condition in conditions])
            gain = (takes[training] - takes[training].mean())[holds[training]].sum()
            gain /= _SECOND_CONDITION ** (len(conditions) - 1)
            if gain > most and _predicts(holds[training], takes[training]):
                best, most = _Condition(" and ".join(c.words for c in conditions), holds), gain
    return best


def _predicts(holds: Mask, takes: Mask) -> bool:
    if not holds.any() or (holds & takes).sum() < _LEAST_RECALL * takes.sum():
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
    return bool(np.exp(odds).sum() < _SIGNIFICANCE)
