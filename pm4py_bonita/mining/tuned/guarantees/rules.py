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

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from pm4py_bonita.compiled import compiled_in_place
from pm4py_bonita.logs.packed import Flags, Floats, Ints, Packed
from pm4py_bonita.mining.tuned.constants import COMMON, FEWEST_CASES, FEWEST_SHARE, REFUTED_FROM


class Kind(StrEnum):
    ALWAYS = "always"
    ONCE = "once"
    NEEDS = "needs"
    EXCLUDES = "excludes"
    BEFORE = "before"


@dataclass(frozen=True)
class Rule:
    kind: Kind
    a: int
    b: int  # the same as `a` in a rule about one activity


@dataclass(frozen=True)
class Rules:
    """Many rules at once. For each kind and `a`, every `b` is a bit of one number."""

    masks: Mapping[tuple[Kind, int], int]

    def __and__(self, other: Rules) -> Rules:
        return Rules({k: m for k, own in self.masks.items() if (m := own & other.masks.get(k, 0))})

    def __contains__(self, rule: Rule) -> bool:
        return bool(self.masks.get((rule.kind, rule.a), 0) >> rule.b & 1)

    def __len__(self) -> int:
        return sum(mask.bit_count() for mask in self.masks.values())

    def share_not_in(self, other: Rules) -> float:
        """Each kind weighs the same, however many pairs it has."""
        return sum(
            (mask & ~other.masks.get(key, 0)).bit_count() * self._weights[key[0]]
            for key, mask in self.masks.items()
        )

    @cached_property
    def _weights(self) -> Mapping[Kind, float]:
        counts: Counter[Kind] = Counter()
        for (kind, _), mask in self.masks.items():
            counts[kind] += mask.bit_count()
        return {kind: 1 / (len(Kind) * count) for kind, count in counts.items()}

    def __iter__(self) -> Iterator[Rule]:
        for (kind, a), mask in self.masks.items():
            yield from (Rule(kind, a, b) for b in range(mask.bit_length()) if mask >> b & 1)


def judged_rules(log: Packed) -> tuple[Rules, Rules]:
    """The rules that the log refutes, and those among common activities that it keeps."""
    enough = max(FEWEST_CASES, FEWEST_SHARE * log.cases)
    having = log.cases_per_activity
    judged = np.flatnonzero(having >= enough)
    row_of = np.full(log.activities, -1)
    row_of[judged] = np.arange(len(judged))
    both, after = np.zeros((2, len(judged), log.activities))
    scratch = np.full((3, log.activities), -1)
    _count_pairs(log.events, log.bounds, log.weights, row_of, both, after, scratch)

    def where(verdict: Callable[[Floats, Floats], Flags], among: Flags) -> Rules:
        def mask(breaking: Floats, concerned: Floats) -> int:
            return _mask(verdict(breaking, concerned) & (concerned >= enough) & among)

        everyone = np.full(log.activities, log.cases)
        always = mask(everyone - having, everyone)
        masks = {(Kind.ALWAYS, a): always & 1 << a for a in range(log.activities)}
        # Where nearly every case has b, a reader takes that from "always b", and not from a.
        optional = _mask(having < (1 - REFUTED_FROM) * log.cases)
        for row, a in enumerate(judged.tolist()):
            if among[a]:
                itself, with_a = 1 << a, np.full(log.activities, having[a])
                ordered = mask(after[row], both[row])
                masks[Kind.ONCE, a] = ordered & itself
                masks[Kind.BEFORE, a] = ordered & ~itself
                masks[Kind.NEEDS, a] = mask(with_a - both[row], with_a) & optional & ~itself
                masks[Kind.EXCLUDES, a] = mask(both[row], np.minimum(with_a, having)) & ~itself
        return Rules({key: mask for key, mask in masks.items() if mask})

    return (
        where(lambda breaking, cases: breaking >= REFUTED_FROM * cases - 1e-9, having > 0),
        where(
            lambda breaking, cases: breaking <= FEWEST_SHARE * cases, having >= COMMON * log.cases
        ),
    )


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


@compiled_in_place
def _count_pairs(
    events: Ints,
    bounds: Ints,
    weights: Floats,
    row_of: Ints,
    both: Floats,
    after: Floats,
    scratch: Ints,
) -> None:
    """For the row of `a`, and `b`: the cases with both, and those with an `a` after a `b`."""
    first, last, present = scratch[0], scratch[1], scratch[2]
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
