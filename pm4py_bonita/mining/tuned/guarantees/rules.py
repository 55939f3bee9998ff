"""The rules that a reader takes from a model, and which of them a log refutes.

| Rule | Says | Concerns the cases |
|---|---|---|
| always a | every case has a | all |
| once a | no case has a twice | with a |
| a needs b | a case with a also has b | with a |
| a excludes b | no case has both | with the rarer of the two |
| a before b | no b comes before an a | with both |
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from pm4py_bonita.compiled import kernel
from pm4py_bonita.logs.packed import Flags, Floats, FloatTable, Ints, Packed
from pm4py_bonita.mining.tuned.constants import COMMON, FEWEST_CASES, FEWEST_SHARE, REFUTED_FROM

_ROWS_AT_ONCE = 500  # of the tables of pairs, which bounds their memory


class Kind(StrEnum):
    ALWAYS = "always"
    ONCE = "once"
    BEFORE = "before"
    NEEDS = "needs"
    EXCLUDES = "excludes"


@dataclass(frozen=True)
class Rule:
    kind: Kind
    a: int
    b: int  # the same as `a` in a rule about one activity


@dataclass(frozen=True)
class Rules:
    """Many rules at once. For each kind and `a`, every `b` is a bit of one number."""

    masks: Mapping[Kind, Mapping[int, int]]

    def __and__(self, other: Rules) -> Rules:
        both = {}
        for kind, masks in self.masks.items():
            others = other.masks[kind]
            both[kind] = {a: m for a, own in masks.items() if (m := own & others.get(a, 0))}
        return Rules(both)

    def __contains__(self, rule: Rule) -> bool:
        return bool(self.masks[rule.kind].get(rule.a, 0) >> rule.b & 1)

    def __len__(self) -> int:
        return sum(self._counts.values())

    def share_not_in(self, other: Rules) -> float:
        """Each kind weighs the same, however many pairs it has."""
        both = (self & other)._counts
        return sum(1 - both[kind] / own for kind, own in self._counts.items() if own) / len(Kind)

    @cached_property
    def _counts(self) -> Mapping[Kind, int]:
        return {kind: sum(map(int.bit_count, own.values())) for kind, own in self.masks.items()}

    def __iter__(self) -> Iterator[Rule]:
        """The rules about all cases first, and then by `a`."""
        rows = [(kind, a, mask) for kind, own in self.masks.items() for a, mask in own.items()]
        for kind, a, mask in sorted(rows, key=lambda row: (row[0] is not Kind.ALWAYS, row[1])):
            while mask:
                yield Rule(kind, a, (mask & -mask).bit_length() - 1)
                mask &= mask - 1


def judged_rules(log: Packed) -> tuple[Rules, Rules]:
    """The rules that the log refutes, and those among common activities that it keeps."""
    enough = max(FEWEST_CASES, FEWEST_SHARE * log.cases)
    having, everyone = log.cases_per_activity, np.full(log.activities, log.cases)
    is_common = having >= COMMON * log.cases
    refuted: dict[Kind, dict[int, int]] = {kind: {} for kind in Kind}
    kept: dict[Kind, dict[int, int]] = {kind: {} for kind in Kind}

    def judge(kind: Kind, a: int, breaking: Floats, concerned: Floats, among: int) -> None:
        among &= _mask((concerned >= enough) & (having > 0))
        if mask := among & _mask(breaking >= REFUTED_FROM * concerned - 1e-9):
            refuted[kind][a] = mask
        if is_common[a] and (
            mask := among & _mask(is_common & (breaking <= FEWEST_SHARE * concerned))
        ):
            kept[kind][a] = mask

    # Where nearly every case has b, a reader takes that from "always b", and not from a.
    optional = _mask(having < (1 - REFUTED_FROM) * log.cases)
    for a in range(log.activities):
        judge(Kind.ALWAYS, a, everyone - having, everyone, 1 << a)
    for a, both, after in _pair_counts(log, np.flatnonzero(having >= enough)):
        itself, with_a = 1 << a, np.full(log.activities, having[a])
        judge(Kind.ONCE, a, after, both, itself)
        judge(Kind.BEFORE, a, after, both, ~itself)
        judge(Kind.NEEDS, a, with_a - both, with_a, optional & ~itself)
        judge(Kind.EXCLUDES, a, both, np.minimum(with_a, having), ~itself)
    return Rules(refuted), Rules(kept)


def _pair_counts(log: Packed, activities: Ints) -> Iterator[tuple[int, Floats, Floats]]:
    """For each `a`, by `b`: the cases with both, and those with an `a` after a `b`."""
    for begin in range(0, len(activities), _ROWS_AT_ONCE):
        own = activities[begin : begin + _ROWS_AT_ONCE]
        row_of = np.full(log.activities, -1)
        row_of[own] = np.arange(len(own))
        both, after = np.zeros((2, len(own), log.activities))
        scratch = np.full((3, log.activities), -1)
        _count_pairs(log.events, log.bounds, log.weights, row_of, both, after, *scratch)
        yield from zip(own.tolist(), both, after, strict=True)


def breaking(log: Packed, rule: Rule) -> Flags:
    """The traces that break the rule."""
    last_a, first_b = np.full(len(log), -1), np.full(len(log), len(log.events))
    is_a, is_b = np.flatnonzero(log.events == rule.a), np.flatnonzero(log.events == rule.b)
    np.maximum.at(last_a, log.owners[is_a], is_a)
    np.minimum.at(first_b, log.owners[is_b], is_b)
    has_a, has_b = last_a >= 0, first_b < len(log.events)
    match rule.kind:
        case Kind.ALWAYS:
            return ~has_a
        case Kind.NEEDS:
            return has_a & ~has_b
        case Kind.EXCLUDES:
            return has_a & has_b
        case Kind.ONCE | Kind.BEFORE:
            return first_b < last_a


def _mask(flags: Flags) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


@kernel
def _count_pairs(
    events: Ints,
    bounds: Ints,
    weights: Floats,
    row_of: Ints,
    both: FloatTable,
    after: FloatTable,
    first: Ints,
    last: Ints,
    present: Ints,
) -> None:
    for trace in range(len(weights)):
        count = 0
        for at in range(bounds[trace], bounds[trace + 1]):
            if first[events[at]] < bounds[trace]:
                first[events[at]], present[count] = at, events[at]
                count += 1
            last[events[at]] = at
        for i in range(count):
            a = present[i]
            for j in range(count if row_of[a] >= 0 else 0):
                b = present[j]
                both[row_of[a], b] += weights[trace]
                after[row_of[a], b] += weights[trace] * (first[b] < last[a])
