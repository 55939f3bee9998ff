"""A deterministic, weighted sample of a large log, which bounds the work of the search."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Set
from itertools import pairwise
from random import Random

import numpy as np

from pm4py_bonita.logs.variants import Trace, Variants
from pm4py_bonita.mining.edges import Pair, pair_of
from pm4py_bonita.mining.packed import Flags, Packed, pack
from pm4py_bonita.mining.tuned.constants import COMMON, SAMPLE_EVENTS
from pm4py_bonita.mining.tuned.rules import Rules, breakers, broken_rules

FEWEST_TRACES = 50  # a sample of very long traces outgrows its bound rather than go below this

_UNSHUFFLED = 0.5  # the share of its weight that a trace keeps, where activities overlap
_MOST_SHUFFLES = 100


def packed(variants: Variants) -> Packed:
    """The traces in lexical order, so that an even spread of them is a fair sample."""
    return _packed(dict(zip(variants.traces, variants.counts, strict=True)))


def _packed(weights: Mapping[Trace, float]) -> Packed:
    traces = sorted(weights)
    return pack(traces, [weights[trace] for trace in traces])


def traces_of(log: Packed) -> list[Trace]:
    events = log.events.tolist()
    return [tuple(events[first:last]) for first, last in pairwise(log.bounds.tolist())]


def sampled(log: Packed, most_events: int, covering: Set[int] = frozenset()) -> Packed:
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
    for activity in covering - {*present.tolist()}:
        chosen[log.owners[log.events == activity][:1]] = True
    return log.with_traces(chosen, log.weights / chance)


def sample_of(
    variants: Variants, whole: Packed, activities: Set[int], traces: Set[Trace], refuted: Rules
) -> Packed:
    """What the search sees. It has these activities and traces, and breaks each refuted rule.

    A model keeps only flows that some trace takes, so each guarantee needs a trace that shows it.
    """
    log = sampled(whole, SAMPLE_EVENTS, activities)
    if log is not whole:
        cases = dict(zip(variants.traces, map(float, variants.counts), strict=True))
        weights = {trace: cases[trace] for trace in traces}
        weights |= zip(traces_of(log), log.weights.tolist(), strict=True)
        for rule in (unbroken := refuted - broken_rules(log, whole.activities)):
            if rule in unbroken:
                index = np.argmax(next(breakers(whole, [rule])) * whole.weights)
                witness = tuple(
                    whole.events[whole.bounds[index] : whole.bounds[index + 1]].tolist()
                )
                weights[witness] = cases[witness]
                unbroken -= broken_rules(pack([witness], [1]), whole.activities)
        log = _packed(weights)
    return _with_overlaps(log, variants) if variants.overlaps else log


def commonest_with(variants: Variants, names: Iterable[str]) -> set[Trace]:
    """For each activity, its commonest trace, and any that a fair share of its cases follow."""
    found = set()
    for activity in map(variants.activities.index, names):
        own = {t: n for t, n in zip(variants.traces, variants.counts, strict=True) if activity in t}
        found.add(min(own, key=lambda trace: (-own[trace], len(trace))))
        enough = max(2, COMMON * sum(own.values()))
        found.update(trace for trace, cases in own.items() if cases >= enough)
    return found


def marked(log: Packed, traces: Set[Trace]) -> Flags:
    return np.array([trace in traces for trace in traces_of(log)], np.bool_)


def _with_overlaps(log: Packed, variants: Variants) -> Packed:
    """Add copies of the traces in which activities that overlap in time change places.

    They take part of each trace's weight. The search then sees overlap as it sees any concurrency:
    both orders occur.
    """
    together: Counter[Pair] = Counter()
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        present = set(trace)
        for a, b in variants.overlaps:
            together[a, b] += count * (a in present and b in present)
    shares = {pair: cases / together[pair] for pair, cases in variants.overlaps.items()}
    shuffles = min(max(1, SAMPLE_EVENTS // len(log.events)), _MOST_SHUFFLES)
    chance, weights = Random(0), defaultdict[Trace, float](float)
    for trace, cases in zip(traces_of(log), log.weights.tolist(), strict=True):
        weights[trace] += _UNSHUFFLED * cases
        for _ in range(shuffles):
            weights[_shuffled(trace, shares, chance)] += (1 - _UNSHUFFLED) * cases / shuffles
    return _packed(weights)


def _shuffled(trace: Trace, shares: Mapping[Pair, float], chance: Random) -> Trace:
    """Each event moves ahead of any number of those before it that it overlaps.

    A pair is taken to overlap as often as it does in the log.
    """
    result: list[int] = []
    least_share = chance.random()
    for activity in trace:
        room = 0
        while room < len(result) and shares.get(pair_of(result[~room], activity), 0) > least_share:
            room += 1
        result.insert(len(result) - int(chance.random() * (room + 1)), activity)
    return tuple(result)
