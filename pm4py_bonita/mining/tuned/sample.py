"""The bounded, repeatable part of a log that a search works on."""

from __future__ import annotations

from collections import Counter

import numpy as np

from pm4py_bonita.logs.packed import Packed, pack
from pm4py_bonita.logs.variants import Trace, Variants

FEWEST_TRACES = 50  # a sample of very long traces outgrows its bound rather than go below this

# For pairs that overlap in at least this share of their cases, the weight of the reversed order.
_MIRRORS = ((0.5, 0.25), (0.2, 0.15), (0.05, 0.1))


def packed(variants: Variants) -> Packed:
    """The traces in lexical order, in which neighbours share their prefixes."""
    traces, counts = zip(*sorted(zip(variants.traces, variants.counts, strict=True)), strict=True)
    return pack(traces, counts)


def sampled(log: Packed, most_events: int, covering: frozenset[int] = frozenset()) -> Packed:
    """Keep frequent traces, and an even spread of the others, weighted to stand for them all.

    Each activity in `covering` occurs in the sample, if it does in the log.
    """
    if len(log.events) <= most_events or len(log) <= FEWEST_TRACES:
        return log
    rate = 0.0
    for _ in range(12):  # rises toward the rate at which the expected size is the bound
        chance = np.minimum(1, rate * log.weights)
        open_events = float((log.lengths * log.weights)[chance < 1].sum())
        rate += (most_events - float(log.lengths @ chance)) / max(open_events, 1)
    chance = np.minimum(1, max(rate, FEWEST_TRACES / len(log)) * log.weights)
    chosen = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
    chosen |= chance == 1
    present = np.flatnonzero(np.bincount(log.events[chosen[log.owners]]))
    for activity in covering.difference(present.tolist()):
        chosen[log.owners[log.events == activity][:1]] = True
    return log.with_traces(chosen, log.weights / chance)


def with_overlaps(log: Packed, variants: Variants) -> Packed:
    """Activities that ran at the same time might as well have completed in the other order.

    Part of each trace's weight goes to copies in which they do, so that overlap reaches every
    later step as the evidence that those steps already know: both orders occur.
    """
    if not variants.overlaps:
        return log
    together: Counter[tuple[int, int]] = Counter()
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        present = set(trace)
        for a, b in variants.overlaps:
            together[a, b] += count * (a in present and b in present)
    weights: dict[Trace, float] = {}
    unchanged = 1 - sum(weight for _, weight in _MIRRORS)
    for share, weight in ((np.inf, unchanged), *_MIRRORS):
        pairs = {pair for pair, n in variants.overlaps.items() if n >= share * together[pair]}
        for events, cases in zip(np.split(log.events, log.bounds[1:-1]), log.weights, strict=True):
            trace = _mirrored(events.tolist(), pairs)
            weights[trace] = weights.get(trace, 0) + weight * cases
    traces = sorted(weights)
    return pack(traces, [weights[trace] for trace in traces])


def _mirrored(trace: list[int], pairs: set[tuple[int, int]]) -> Trace:
    """Each event moves ahead of those before it that it overlaps."""
    result: list[int] = []
    for activity in trace:
        at = len(result)
        while at and (min(result[at - 1], activity), max(result[at - 1], activity)) in pairs:
            at -= 1
        result.insert(at, activity)
    return tuple(result)
