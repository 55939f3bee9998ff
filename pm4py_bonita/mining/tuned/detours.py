"""What an alignment says about the top level: the edges in use, and the ways that cases miss."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise

import numpy as np

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.blueprint import TOP, Blueprint
from pm4py_bonita.mining.tuned.steps import Counts, coded_edges

Path = tuple[int, ...]

_LONGEST_PATH = 8


def use_and_detours(
    blueprint: Blueprint, log: Packed, matched: Flags
) -> tuple[Counts, dict[Path, float]]:
    """Between each two events that the model took: that step, and the path that the case took."""
    symbol_of = np.arange(log.events.max(initial=0) + 1)
    blocks = blueprint.blocks_in(TOP)
    for symbol, block in blocks.items():
        symbol_of[[a for a in block.activities if a < len(symbol_of)]] = symbol
    borders = np.stack([log.bounds[:-1], log.bounds[1:]], axis=1).ravel()
    symbols = np.insert(symbol_of[log.events], borders, np.tile([START, END], len(log)))
    taken = np.flatnonzero(np.insert(matched, borders, True))
    same_case = symbols[taken[:-1]] != END
    lefts, rights = taken[:-1][same_case], taken[1:][same_case]
    weights = np.repeat(log.weights, log.lengths + 2)[lefts]
    edges, codes = coded_edges(symbols[lefts], symbols[rights])
    used = dict(zip(edges, np.bincount(codes, weights).tolist(), strict=True))

    spans: dict[Path, float] = defaultdict(float)
    listed, skips = symbols.tolist(), rights - lefts > 1
    for left, right, weight in zip(
        lefts[skips].tolist(), rights[skips].tolist(), weights[skips].tolist(), strict=True
    ):
        spans[tuple(listed[left : right + 1])] += weight
    detours: dict[Path, float] = defaultdict(float)
    detours.update((edge, n) for edge, n in used.items() if edge not in blueprint.edges[TOP])
    for span, weight in spans.items():
        for path in _paths_along(span, blocks):
            detours[path] += weight
    return used, detours


def _paths_along(span: Path, blocks: Collection[int]) -> list[Path]:
    """The whole way, with the events of a block as one; for a long one, also its two ends."""
    path = span
    if span.count(span[0]) == len(span):
        path = span[:2]
    elif blocks:
        path = (span[0], *[b for a, b in pairwise(span) if a != b or b not in blocks])
    whole = [path] if len(path) <= _LONGEST_PATH else []
    return [*whole, path[:2], path[-2:]] if len(path) > 3 else whole
