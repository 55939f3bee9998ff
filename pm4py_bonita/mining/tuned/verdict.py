"""Whether a model explains a log so well that no search should touch it.

No score is asked here: where concurrency is wide, a score prefers a wrong and sequential model.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.digraph import cyclic_parts, neighbours
from pm4py_bonita.mining.directly_follows import END, START
from pm4py_bonita.mining.tuned.blueprint import Blueprint, Edges, Level, symbols_of
from pm4py_bonita.mining.tuned.regular import fitting
from pm4py_bonita.mining.tuned.steps import Steps, visits

_NEARLY_ALL = 0.7  # of the cases fit exactly; one slip is enough to spoil a case
_REPEATED = 4  # an edge seen this often is in regular use
_MOST_STRAY_EDGES = 0.2
_MOST_RARE_ACTIVITIES = 0.3
_SURELY_SEEN = 7.0  # a move expected this often is missed by chance once in a thousand times
_MOST_UNUSED = 0.005
_TIDY_EDGES_PER_SYMBOL = 2.5


def explains(
    blueprint: Blueprint, log: Packed, steps: Mapping[Level, Steps], common: frozenset[int]
) -> bool:
    """Nearly every case fits, and every move is in regular use wherever it is offered."""
    trusted = fitting(log, steps, blueprint.edges)
    if log.weights[trusted].sum() < _NEARLY_ALL * log.cases:
        return False
    # Beside noise, a long tail of rare activities has no clear end: it must be weighed.
    activities = blueprint.activities()
    if not trusted.all() and len(activities - common) > _MOST_RARE_ACTIVITIES * len(activities):
        return False
    levels = list(blueprint.levels())
    repeated = [
        count >= _REPEATED for level in levels for count in steps[level].counts(trusted).values()
    ]
    if np.mean(repeated) < 1 - _MOST_STRAY_EDGES:
        return False
    moves = [_unused_moves(steps[level], blueprint.edges[level], trusted) for level in levels]
    unused, offered = np.sum(moves, axis=0)
    return bool(unused <= _MOST_UNUSED * offered)


def is_tidy(steps: Steps) -> bool:
    """Nothing suggests noise: the steps are few, and no two cases disagree on an order.

    A cycle in which no case repeats anything is no loop, but such a disagreement.
    """
    edges, log = steps.edges, steps.log
    symbols = symbols_of(edges)
    if len(edges) > _TIDY_EDGES_PER_SYMBOL * (len(symbols) + 1):
        return False
    occurrences = Counter(zip(log.owners.tolist(), log.events.tolist(), strict=True))
    repeated = {symbol for (_, symbol), count in occurrences.items() if count > 1}
    return all(cycle & repeated for cycle in cyclic_parts(symbols, *neighbours(edges)))


def _unused_moves(own: Steps, edges: Edges, trusted: Flags) -> tuple[float, float]:
    """After each frequent prefix: the moves that are expected but shunned, and all expected ones.

    In a true process a choice does not depend on the way that led to it.
    """
    counts = own.counts(trusted)
    seen = visits(counts)
    shares: dict[int, dict[int, float]] = defaultdict(dict)
    for source, target in sorted(edges & counts.keys()):
        shares[source][target] = counts[source, target] / seen[source]
    log = own.log
    weights = log.weights * trusted[own.origins]
    padded = np.append(log.events, END)
    unused = offered = 0.0
    pending = [(START, 0, np.flatnonzero(weights))]
    while pending:
        symbol, depth, traces = pending.pop()
        cases = weights[traces]
        total = cases.sum()
        following = np.where(log.lengths[traces] > depth, padded[log.bounds[traces] + depth], END)
        for target, share in shares[symbol].items():
            taking = following == target
            taken, expected = cases[taking].sum(), total * share
            if expected >= _SURELY_SEEN:
                offered += total
                unused += total * (taken < expected / 10)
            if taken >= 2 * _SURELY_SEEN and target != END:
                pending.append((target, depth + 1, traces[taking]))
    return unused, offered
