"""Propose a branch beside a long stretch, for activities that can happen at almost any time.

Such a block is too large to be found one activity at a time, and needs every rare step of the
stretch inside it. So only the side branch is searched for, and the stretch follows from it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from pm4py_bonita.logs.packed import Flags, Floats
from pm4py_bonita.mining.tuned.blocks.block import Block
from pm4py_bonita.mining.tuned.blocks.candidates import Appraiser
from pm4py_bonita.mining.tuned.blocks.proposals import branches_of
from pm4py_bonita.mining.tuned.constants import COMMON, MOST_NOISE


def side_branches(appraiser: Appraiser, seeds: Iterable[int]) -> Iterator[Block]:
    """For each seed, the block that saves most with it on the side."""
    for seed in seeds:
        proposals = {
            branches_of(np.flatnonzero(part).tolist() for part in (side, stretch))
            for side in _sides(appraiser.follows, seed)
            for stretch in _stretches(appraiser.follows, side)
            if stretch.any()
        }
        found = [each for each in map(appraiser.appraisal, sorted(proposals)) if each.mixes]
        if found:
            yield max(found, key=lambda each: each.saving).block


def _sides(follows: Floats, seed: int) -> Iterator[Flags]:
    """The seed, and then with each activity that mostly follows those so far.

    Only where cases come to them from one place after another, and go back to where they were.
    """
    side = np.arange(len(follows)) == seed
    arrivals = follows.sum(axis=0)
    if not _is_scattered(follows[~side, seed]):
        return
    while True:
        if _is_scattered(follows[side].sum(axis=0)[~side]):
            yield side[:-1]
        followers = ~side & (follows[side].sum(axis=0) > arrivals / 2)
        followers[-1] = False
        if not followers.any():
            return
        side = side | followers


def _is_scattered(counts: Floats) -> bool:
    return bool(counts.max(initial=0) < (1 - COMMON) * counts.sum())


def _stretches(follows: Floats, side: Flags) -> Iterator[Flags]:
    """What lies between the places of the side branch; all from the first place on; and all."""
    rest = ~side & follows[:-1].any(axis=1)
    into, out = follows[:-1, :-1] @ side * rest, side @ follows[:-1, :-1] * rest
    visits = follows[:-1].sum(axis=1)
    steps = follows[:-1, :-1] > MOST_NOISE * np.minimum.outer(visits, visits)
    steps &= np.outer(rest, rest)
    later = _closure(out > MOST_NOISE * np.minimum(visits, out.sum()), steps)
    earlier = _closure(into > MOST_NOISE * np.minimum(visits, into.sum()), steps.T)
    yield from (later & earlier, later, rest)


def _closure(found: Flags, steps: Flags) -> Flags:
    while (fresh := steps[found].any(axis=0) & ~found).any():
        found = found | fresh
    return found
