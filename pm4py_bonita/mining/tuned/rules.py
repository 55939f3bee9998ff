"""The declarative rules (as in Declare) that a model implies, and their support in a log.

They are five constraints of the Declare language:

| Rule | Declare | Says | Concerns the cases |
|---|---|---|---|
| always a | existence | every case has a | all |
| once a | absence 2 | no case has a twice | with a |
| a needs b | responded existence | a case with a also has b | with a |
| a excludes b | not co-existence | no case has both | with the rarer of the two |
| a before b | not succession | no b comes before an a | with both |

A model *states* a rule if all its runs obey it. A log *refutes* a rule that a fifth of the cases
concerned break, and *keeps* one that hardly any do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pm4py_bonita.compiled import helper, kernel
from pm4py_bonita.mining.packed import Flags, Floats, FloatTable, IntCube, Ints, IntTable, Packed
from pm4py_bonita.mining.tuned.alignment.tables import (
    LABEL,
    NEXT_BRANCH,
    PARENT,
    SLOT,
    Tables,
    tables_of,
)
from pm4py_bonita.mining.tuned.constants import COMMON, FEWEST_CASES, FEWEST_SHARE, REFUTED_FROM
from pm4py_bonita.mining.tuned.structure import TOP, Structure

_ROWS_AT_ONCE = 200  # of the tables of pairs, which bounds their memory

# For each node, sets of activities: what it holds in every run and in some, and what a run through
# it has in every case earlier, in every case later, in some case earlier, and in some case later.
_MUST, _MAY, _MUST_BEFORE, _MUST_AFTER, _MAY_BEFORE, _MAY_AFTER = range(6)
_ALWAYS, _ONCE, _BEFORE, _NEEDS, _EXCLUDES = range(5)


class Template(IntEnum):
    ALWAYS, ONCE, BEFORE, NEEDS, EXCLUDES = _ALWAYS, _ONCE, _BEFORE, _NEEDS, _EXCLUDES


class Rule(NamedTuple):
    template: Template
    a: int
    b: int  # the same as `a` in a rule about one activity


@dataclass(frozen=True, eq=False)
class Rules:
    """A set of rules: for each template and `a` a row of words, with a bit for each `b`."""

    words: IntCube

    def __and__(self, other: Rules) -> Rules:
        return Rules(self.words & other.words)

    def __or__(self, other: Rules) -> Rules:
        return Rules(self.words | other.words)

    def __sub__(self, other: Rules) -> Rules:
        return Rules(self.words & ~other.words)

    def __len__(self) -> int:
        return int(self.counts.sum())

    def __contains__(self, rule: Rule) -> bool:
        return bool(self.words.view(np.uint8)[rule.template, rule.a, rule.b // 8] >> rule.b % 8 & 1)

    def __iter__(self) -> Iterator[Rule]:
        for template in Template:
            for a in np.flatnonzero(self.words[template].any(axis=1)).tolist():
                row = np.unpackbits(self.words[template, a].view(np.uint8), bitorder="little")
                yield from (Rule(template, a, b) for b in row.nonzero()[0].tolist())

    @cached_property
    def counts(self) -> Ints:
        """By template."""
        found: Ints = np.bitwise_count(self.words.view(np.uint64)).sum(axis=(1, 2), dtype=np.int64)
        return found

    def among(self, activities: Iterable[int]) -> Rules:
        """Those about these activities alone."""
        is_one = np.zeros(self.words.shape[1], np.bool_)
        is_one[list(activities)] = True
        return Rules(self.words & _words(is_one) * is_one[:, None])

    def share_not_in(self, other: Rules) -> float:
        """The share of these rules that `other` lacks, as the mean over the templates."""
        return float(((self - other).counts / np.maximum(self.counts, 1)).sum()) / len(Template)


def judged_rules(log: Packed) -> tuple[Rules, Rules]:
    """The rules that the log refutes, and those among common activities that it keeps."""
    enough, having = max(FEWEST_CASES, FEWEST_SHARE * log.cases), log.cases_per_activity
    refuted, kept = rules_where(
        log,
        log.activities,
        lambda broken, cases: (cases >= enough) & (broken >= REFUTED_FROM * cases - 1e-9),
        lambda broken, cases: (cases >= enough) & (broken <= FEWEST_SHARE * cases),
        fewest=enough,
    )
    kept = kept.among(np.flatnonzero(having >= COMMON * log.cases))
    refuted.words[:] &= _words(having > 0)
    # Where nearly every case has b, a reader takes that from "always b", and not from a.
    for rules in (refuted, kept):
        rules.words[_NEEDS] &= _words(having < (1 - REFUTED_FROM) * log.cases)
    return refuted, kept


def broken_rules(log: Packed, activities: int, share: float = 0) -> Rules:
    """The rules that more than this share of the cases concerned break."""
    return rules_where(log, activities, lambda broken, cases: broken > share * cases + 1e-6)[0]


def rules_where(
    log: Packed, activities: int, *tests: Callable[[Floats, Floats], Flags], fewest: float = 1e-9
) -> list[Rules]:
    """For each test, the rules that pass it, by the cases that break them and those concerned.

    Only "always a" is tested for an `a` in fewer cases than `fewest`.
    """
    having, own = np.zeros(activities), _singletons(activities)
    having[: log.activities] = log.cases_per_activity
    found = [np.zeros((len(Template), *own.shape), np.int64) for _ in tests]
    for words, test in zip(found, tests, strict=True):
        words[_ALWAYS] = own * test(log.cases - having, np.full(activities, log.cases))[:, None]
    marked = np.flatnonzero(having >= fewest)
    for begin in range(0, len(marked), _ROWS_AT_ONCE):
        a = marked[begin : begin + _ROWS_AT_ONCE]
        row_of, with_a = np.full(activities, -1), having[a, None]
        row_of[a] = np.arange(len(a))
        both, after = np.zeros((2, len(a), activities))
        room = np.full((3, activities), -1)
        _count_pairs(log.events, log.bounds, log.weights, row_of, both, after, room)
        for words, test in zip(found, tests, strict=True):
            in_order = _words(test(after, both))  # "once a" is "a before a"
            words[_ONCE, a], words[_BEFORE, a] = in_order & own[a], in_order & ~own[a]
            words[_NEEDS, a] = _words(test(with_a - both, with_a)) & ~own[a]
            words[_EXCLUDES, a] = _words(test(both, np.minimum(with_a, having))) & ~own[a]
    return [Rules(words) for words in found]


def breakers(log: Packed, rules: Iterable[Rule]) -> Iterator[Flags]:
    """For each rule, the traces that break it."""

    @cache
    def span(activity: int) -> tuple[Ints, Ints]:
        at = np.flatnonzero(log.events == activity)
        first, last = np.full(len(log), len(log.events)), np.full(len(log), -1)
        np.minimum.at(first, log.owners[at], at)
        np.maximum.at(last, log.owners[at], at)
        return first, last

    for template, a, b in rules:
        (_, last_a), (first_b, last_b) = span(a), span(b)
        match template:
            case Template.ALWAYS:
                yield last_a < 0
            case Template.NEEDS:
                yield (last_a >= 0) & (last_b < 0)
            case Template.EXCLUDES:
                yield (last_a >= 0) & (last_b >= 0)
            case Template.ONCE | Template.BEFORE:
                yield first_b < last_a


def stated_by(structure: Structure, activities: int) -> Rules:
    return stated_rules(tables_of(structure, activities))


def stated_rules(tables: Tables) -> Rules:
    """The rules that all runs obey. They are read from the shape, with no state space."""
    own = _singletons(len(tables.task_bounds) - 1)
    words, size = np.zeros((len(Template), *own.shape), np.int64), tables.nodes.shape[1]
    _read_rules(tables, own, words, np.empty((6, size), np.int64), np.zeros((2, size), np.int64))
    return Rules(words)


def _words(flags: Flags) -> IntTable:
    """The last axis as bits."""
    packed = np.zeros((*flags.shape[:-1], (flags.shape[-1] + 63) // 64 * 8), np.uint8)
    packed[..., : (flags.shape[-1] + 7) // 8] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view(np.int64)


@lru_cache(maxsize=1)
def _singletons(activities: int) -> IntTable:
    """For each activity, the words in which only its bit is set."""
    return _words(np.eye(activities, dtype=np.bool_))


@kernel
def _count_pairs(
    events: Ints,
    bounds: Ints,
    weights: Floats,
    row_of: Ints,
    both: FloatTable,
    after: FloatTable,
    room: IntTable,
) -> None:
    """For each `a` with a row, by `b`: the cases with both, and those with an `a` after a `b`."""
    first, last, present = room[0], room[1], room[2]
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


@kernel
def _read_rules(
    tables: Tables, own: IntTable, words: IntCube, sets: IntTable, room: IntTable
) -> None:
    """A data-flow analysis, for 64 activities at a time."""
    nodes, tasks, task_bounds = tables.nodes, tables.tasks, tables.task_bounds
    for word in range(own.shape[1]):
        for node in range(nodes.shape[1]):
            label = nodes[LABEL, node]
            sets[_MUST, node] = sets[_MAY, node] = own[label, word] if label >= 0 else 0
            sets[_MUST_BEFORE, node] = sets[_MUST_AFTER, node] = -1
            sets[_MAY_BEFORE, node] = sets[_MAY_AFTER, node] = 0
        for slot in range(len(tables.scopes) - 1, -1, -1):  # from the inside out
            _along_paths(tables.scopes[slot], word + 1, tables, sets, room)
        for a in range(len(own)):
            itself, needed, earlier, later = own[a, word], -1, 0, 0
            for index in range(task_bounds[a], task_bounds[a + 1]):
                must, may_before, may_after = _around(tasks[index], tables, sets)
                needed, earlier, later = needed & must, earlier | may_before, later | may_after
            if task_bounds[a] < task_bounds[a + 1]:
                words[_ALWAYS, a, word] = itself & sets[_MUST, TOP]
                words[_ONCE, a, word] = itself & ~later
                words[_BEFORE, a, word] = later & ~earlier
                words[_NEEDS, a, word] = needed & ~itself
                words[_EXCLUDES, a, word] = sets[_MAY, TOP] & ~(later | earlier | itself)


@helper
def _along_paths(scope: int, mark: int, tables: Tables, sets: IntTable, room: IntTable) -> None:
    """Fill in the sets of a scope and its nodes, and add to those of the block that it is in."""
    bounds, targets, order, marks, count = tables.flow_bounds, tables.targets, room[0], room[1], 1
    order[0], marks[scope], at = scope, mark, 0
    while at < count:  # breadth first, so that few sweeps are needed
        for flow in range(bounds[order[at]], bounds[order[at] + 1]):
            if marks[targets[flow]] != mark:
                order[count], marks[targets[flow]] = targets[flow], mark
                count += 1
        at += 1
    for is_back in range(2):
        on_all, on_any, is_stale = _MUST_BEFORE + is_back, _MAY_BEFORE + is_back, True
        while is_stale:
            is_stale = False
            for at in range(count):
                node = order[count - 1 - at if is_back else at]
                for flow in range(bounds[node], bounds[node + 1]):
                    near, far = (targets[flow], node) if is_back else (node, targets[flow])
                    must = may = 0
                    if near != scope:
                        must = sets[on_all, near] | sets[_MUST, near]
                        may = sets[on_any, near] | sets[_MAY, near]
                    must, may = must & sets[on_all, far], may | sets[on_any, far]
                    is_stale |= (must != sets[on_all, far]) | (may != sets[on_any, far])
                    sets[on_all, far], sets[on_any, far] = must, may
    sets[_MUST, scope], sets[_MAY, scope] = sets[_MUST_BEFORE, scope], sets[_MAY_BEFORE, scope]
    if scope != TOP:
        sets[_MUST, tables.nodes[PARENT, scope]] |= sets[_MUST, scope]
        sets[_MAY, tables.nodes[PARENT, scope]] |= sets[_MAY, scope]


@helper
def _around(node: int, tables: Tables, sets: IntTable) -> tuple[int, int, int]:
    """What every run through the node has, and what some run has before it, and after it."""
    nodes, must, before, after = tables.nodes, 0, 0, 0
    while node >= 0:
        must |= sets[_MUST_BEFORE, node] | sets[_MUST, node] | sets[_MUST_AFTER, node]
        before, after = before | sets[_MAY_BEFORE, node], after | sets[_MAY_AFTER, node]
        scope = nodes[PARENT, node]
        node = nodes[PARENT, scope]
        branch = nodes[NEXT_BRANCH, node] if node >= 0 else -1
        while branch >= 0:
            beside = sets[_MAY, branch] if branch != scope else 0
            before |= 0 if tables.waits[nodes[SLOT, scope], nodes[SLOT, branch]] else beside
            after |= 0 if tables.waits[nodes[SLOT, branch], nodes[SLOT, scope]] else beside
            branch = nodes[NEXT_BRANCH, branch]
    return must, before, after
