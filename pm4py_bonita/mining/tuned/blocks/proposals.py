"""First guesses at parallel blocks, from the activities that are seen in both orders."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations
from math import sqrt

import numpy as np

from pm4py_bonita.mining.packed import Flags, Floats, Packed
from pm4py_bonita.mining.tuned.blocks.folding import Block, Branches
from pm4py_bonita.mining.tuned.constants import COMMON

NOISE = 0.015  # the share of its chances at which one and the same slip may recur
RARE = 0.0025  # what happens in a smaller share of all cases is too rare to tell from noise


def noise_ceiling(chances: float, cases: float) -> float:
    """The count that a step must reach to be more than noise. It never falls with the chances."""
    expected = NOISE * chances
    ceiling = min(expected + 2 * sqrt(expected), COMMON * chances)
    return max(ceiling, RARE * cases) * (1 - 1e-9)  # so that a tie reaches it


def branches_of(groups: Iterable[Iterable[int]]) -> Branches:
    """The canonical form of a set of branches: sorted, and with none empty."""
    return tuple(sorted(branch for group in groups if (branch := tuple(sorted(group)))))


def seen_in_both_orders(counts: Floats, chances: Floats, cases: float) -> Flags:
    ceilings = np.array([noise_ceiling(own, cases) for own in chances.tolist()])
    related: Flags = np.minimum(counts, counts.T) >= np.minimum.outer(ceilings, ceilings)
    np.fill_diagonal(related, False)
    return related


def relations(log: Packed, follows: Floats, cases: float) -> list[Flags]:
    """Four estimates of which pairs are concurrent, since a loop misleads each differently.

    A pair counts if either comes first in some case; if also either directly follows the other; if
    either comes first in a case without repeats; and if either directly follows the other.
    """
    size = len(follows) - 1
    adjacent = seen_in_both_orders(follows[:size, :size], follows[:size].sum(axis=1) / 2, cases)
    first, last = log.spans(size)
    present = first <= last
    without_repeats = present.sum(axis=1) == log.lengths
    views = [adjacent]
    weights = np.array([log.weights, log.weights * without_repeats])
    earlier = np.zeros((2, size, size))
    for activity in log.symbols:
        rows = present[:, activity]
        own = first[rows]
        earlier[:, activity] = weights[:, rows] @ (own < own[:, activity, None])
    views += [
        seen_in_both_orders(*each, cases) for each in zip(earlier, weights @ present, strict=True)
    ]
    return [views[1], views[0] & views[1], views[2], views[0]]


def strongest_pairs(follows: Floats, related: Flags) -> list[list[int]]:
    """The related pairs, those that follow each other most often in both orders first."""
    strength = np.triu(np.minimum(follows, follows.T)[:-1, :-1] * related)
    return sorted(np.argwhere(strength).tolist(), key=lambda pair: -strength[pair[0], pair[1]])


def whole_groups(related: Flags) -> Iterator[Branches]:
    """Each connected group as one block, split wherever all pairs across are related."""
    for group in _components(related, np.flatnonzero(related.any(axis=0)).tolist()):
        branches = _components(~related, group)
        if len(branches) == 1:  # either a few pairs were never seen, or the order is not nested
            yield _two_sides(related, group)
            twins: dict[bytes, list[int]] = {}  # those with the same partners share a branch
            for activity in group:
                twins.setdefault(related[activity].tobytes(), []).append(activity)
            branches = list(twins.values())
        yield branches_of(branches)


def _two_sides(related: Flags, group: list[int]) -> Branches:
    """Two branches, with as few unrelated pairs across them as single moves can reach."""
    apart = np.where(related[np.ix_(group, group)], 1, -1)
    np.fill_diagonal(apart, 0)
    sides = np.where(apart[apart.sum(axis=1).argmin()] > 0, 1, -1)
    while (discontent := sides * (apart @ sides)).max() > 0:
        sides[discontent.argmax()] *= -1
    return branches_of(np.array(group)[sides == side].tolist() for side in (1, -1))


def around_pair(related: Flags, a: int, b: int) -> Branches:
    """A block around a pair: the branch of `a` has all that is concurrent with `b` alone."""
    with_a, with_b = related[b] & ~related[a], related[a] & ~related[b]
    rest = _components(~related, np.flatnonzero(related[a] & related[b]).tolist())
    return branches_of([np.flatnonzero(with_a).tolist(), np.flatnonzero(with_b).tolist(), *rest])


def variations(branches: Branches, related: Flags) -> Iterator[Branches]:
    """The blocks that differ by one activity, or by two branches made one."""
    members = sorted(activity for branch in branches for activity in branch)
    mixes_with = np.array([related[list(branch)].any(axis=0) for branch in branches])
    outsiders = sorted(set(np.flatnonzero(mixes_with.any(axis=0)).tolist()).difference(members))
    mixing = mixes_with.T.tolist()
    for activity in (*outsiders, *members):
        groups = [[other for other in branch if other != activity] for branch in branches]
        yield branches_of(groups)
        # It can only join a branch if it mixes with all the others.
        strangers = [index for index, mixes in enumerate(mixing[activity]) if not mixes]
        if len(strangers) < 2:
            groups.append([])
            for home in strangers or range(len(groups)):
                yield branches_of([*groups[:home], [*groups[home], activity], *groups[home + 1 :]])
    yield from mergers(branches)


def mergers(branches: Branches) -> Iterator[Branches]:
    for one, other in combinations(branches, 2):
        yield branches_of([one + other, *(b for b in branches if b not in (one, other))])


def chained(block: Block) -> Branches:
    """The block with branches that wait for each other made one, as far as that leaves a block."""
    waits = np.zeros((len(block.branches),) * 2, np.bool_)
    for i, j in block.order:
        waits[i, j] = waits[j, i] = True
    groups = _components(waits, list(range(len(waits))))
    merged = branches_of([a for i in group for a in block.branches[i]] for group in groups)
    return merged if len(merged) > 1 else block.branches


def _components(related: Flags, activities: list[int]) -> list[list[int]]:
    left = np.zeros(len(related), np.bool_)
    left[activities] = True
    components = []
    for activity in activities:
        if left[activity]:
            left[activity] = False
            component = [activity]
            for member in component:
                fresh = np.flatnonzero(related[member] & left)
                left[fresh] = False
                component += fresh.tolist()
            components.append(component)
    return components
