"""The model of a log's regular behaviour: every step that is more than noise."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.tuned.backbone import connected
from pm4py_bonita.mining.tuned.blueprint import Blocks, Blueprint, Level
from pm4py_bonita.mining.tuned.bulk import level_bulk
from pm4py_bonita.mining.tuned.edges import Edges
from pm4py_bonita.mining.tuned.evidence import noise_ceiling
from pm4py_bonita.mining.tuned.steps import Counts, Steps, visits

_ROUNDS = 4
_MOST_GAPS = 50  # with more, the graph is a tangle rather than a few gateways with gaps


def regular_model(
    log: Packed, blocks: Blocks, steps: Mapping[Level, Steps], required: frozenset[int]
) -> Blueprint:
    """Keep the steps that are more than noise.

    One slip makes several odd steps, on several levels. So cases with an odd step are set aside
    and the rest counted again, until no step is left that owes its count to slips.
    """
    everything = {level: own.counts() for level, own in steps.items()}
    counts = everything
    for _ in range(_ROUNDS):
        chosen = {level: _regular_edges(own, log.cases) for level, own in counts.items()}
        trusted = fitting(log, steps, chosen)
        counts, previous = {level: own.counts(trusted) for level, own in steps.items()}, counts
        if counts == previous or log.weights[trusted].sum() < log.cases / 2:
            break
    return connected(blocks, chosen, everything, required)


def fitting(log: Packed, steps: Mapping[Level, Steps], edges: Mapping[Level, Edges]) -> Flags:
    """The traces whose every step is an edge."""
    fits = np.ones(len(log), np.bool_)
    for level, own in steps.items():
        fits[own.straying(edges[level])] = False
    return fits


def _regular_edges(counts: Counts, cases: float) -> Edges:
    seen = visits(counts)
    chances = np.array([min(seen[source], seen[target]) for source, target in counts])
    ceilings = noise_ceiling(chances, cases).tolist()
    edges = frozenset(
        edge
        for (edge, count), ceiling in zip(counts.items(), ceilings, strict=True)
        if count >= ceiling
    )
    return _completed(edges, counts, cases)


def _completed(edges: Edges, counts: Counts, cases: float) -> Edges:
    """Add the rare steps that a shared gateway predicts to be rare, where that simplifies."""
    plausible = _plausible(edges, counts, cases)
    if len(plausible) > _MOST_GAPS:
        return edges
    groups = [[edge] for edge in plausible] + [plausible]
    for side in (0, 1):
        groups += [[e for e in plausible if e[side] == edge[side]] for edge in plausible]
    distinct = list(dict.fromkeys(map(frozenset, groups)))
    while (best := min([edges, *(edges | group for group in distinct)], key=level_bulk)) != edges:
        edges = best
    return edges


def _plausible(edges: Edges, counts: Counts, cases: float) -> list[Edge]:
    """If `a` and `b` both lead to `c`, and `b` also to `d`, then `a` may lead to `d` as well."""
    after, before = defaultdict(set), defaultdict(set)
    for source, target in edges:
        after[source].add(target)
        before[target].add(source)
    found = set()
    for a in after:
        for b in set().union(*(before[c] for c in after[a])):
            if more := after[b] - after[a]:
                shared = after[a] & after[b]
                ratio = sum(counts[a, c] for c in shared) / sum(counts[b, c] for c in shared)
                for d in more:
                    expected, seen = ratio * counts[b, d], counts.get((a, d), 0)
                    if seen >= expected - 2.5 * expected**0.5 and (seen or expected < cases / 200):
                        found.add((a, d))
    return sorted(found)
