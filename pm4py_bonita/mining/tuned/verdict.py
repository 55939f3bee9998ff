"""Whether a model explains a log so well that no search should touch it.

No score is asked here: where concurrency is wide, a score prefers a wrong and sequential model.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np

from pm4py_bonita.logs.packed import Flags, Packed
from pm4py_bonita.mining.digraph import cyclic_parts, neighbours
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.tuned.blueprint import Blueprint, Level
from pm4py_bonita.mining.tuned.building import build
from pm4py_bonita.mining.tuned.edges import Edges, symbols_of
from pm4py_bonita.mining.tuned.regular import fitting
from pm4py_bonita.mining.tuned.steps import Steps, visits

_NEARLY_ALL = 0.7  # of the cases fit exactly; one slip is enough to spoil a case
_BEYOND_DOUBT = 0.93  # the same, where a block is lopsided
_REPEATED = 4  # an edge seen this often is in regular use
_MOST_STRAY_EDGES = 0.2
_MOST_RARE_ACTIVITIES = 0.3
_SURELY_SEEN = 7.0  # a move expected this often is missed by chance once in a thousand times
_SURELY_SEEN_OF_MANY = 9.0  # the same where many moves are tested at once
_MOST_NODES_PER_ACTIVITY = 2.6
_MOST_UNUSED = 0.005
_TIDY_EDGES_PER_SYMBOL = 2.5


def explains(
    blueprint: Blueprint, log: Packed, steps: Mapping[Level, Steps], common: frozenset[int]
) -> bool:
    """Nearly every case fits, and every move is in regular use wherever it is offered."""
    trusted = fitting(log, steps, blueprint.edges)
    in_doubt = any(block.is_lopsided for own in blueprint.blocks.values() for block in own)
    if log.weights[trusted].sum() < (_BEYOND_DOUBT if in_doubt else _NEARLY_ALL) * log.cases:
        return False
    # Beside noise, a long tail of rare activities has no clear end: it must be weighed.
    activities = blueprint.activities()
    if not trusted.all() and len(activities - common) > _MOST_RARE_ACTIVITIES * len(activities):
        return False
    levels = blueprint.levels
    repeated = [
        count >= _REPEATED for level in levels for count in steps[level].counts(trusted).values()
    ]
    if np.mean(repeated) < 1 - _MOST_STRAY_EDGES:
        return False
    if (in_doubt or not trusted.all()) and _is_tangle(blueprint):
        return False
    # In a true process a choice does not depend on the way that led to it.
    for shunned_moves in (_shunned_after_prefixes, _shunned_after_symbols):
        moves = [shunned_moves(steps[level], blueprint.edges[level], trusted) for level in levels]
        unused, offered = np.sum(moves, axis=0)
        if unused > _MOST_UNUSED * offered:
            return False
    return True


def _is_tangle(blueprint: Blueprint) -> bool:
    """Any log can be replayed with enough gateways, and that explains nothing."""
    activities = blueprint.activities()
    graph = build(blueprint, [str(code) for code in range(max(activities, default=0) + 1)]).graph
    return len(graph.nodes) > _MOST_NODES_PER_ACTIVITY * (len(activities) + 5)


def is_tidy(steps: Steps) -> bool:
    """Nothing suggests noise: the steps are few, and no two cases disagree on an order.

    A cycle in which no case repeats anything is no loop, but such a disagreement.
    """
    edges, log = steps.edges, steps.log
    symbols = set(symbols_of(frozenset(edges)))
    if len(edges) > _TIDY_EDGES_PER_SYMBOL * (len(symbols) + 1):
        return False
    occurrences = Counter(zip(log.owners.tolist(), log.events.tolist(), strict=True))
    repeated = {symbol for (_, symbol), count in occurrences.items() if count > 1}
    return all(cycle & repeated for cycle in cyclic_parts(symbols, *neighbours(edges)))


def _shunned_after_symbols(own: Steps, edges: Edges, trusted: Flags) -> tuple[float, float]:
    """The moves that are shunned once some symbol has occurred, or until it has; and all moves.

    A small or varied log has few frequent prefixes. This pools its cases, and so sees further.
    """
    weights = (own.log.weights * trusted[own.origins])[own.owners]
    sources = np.array([source for source, _ in own.edges]) - END
    taken = np.bincount(own.codes, weights, len(sources))
    offered = np.bincount(sources, taken)[sources] * (taken > 0)
    shares = taken / np.maximum(offered, 1e-9)
    at_choice = np.flatnonzero((shares < 1)[own.codes])
    codes, owners, weights = own.codes[at_choice], own.owners[at_choice], weights[at_choice]
    unused = np.zeros(len(sources))
    for symbol in symbols_of(edges) if len(at_choice) else ():
        leaving = np.flatnonzero((sources == symbol - END)[own.codes])[::-1]
        first = np.full(len(own.log), len(own.codes))
        first[own.owners[leaving]] = leaving
        since = np.bincount(codes, weights * (at_choice >= first[owners]), len(sources))
        for part in (since, taken * (shares < 1) - since):
            chances = np.bincount(sources, part)[sources]
            expected = chances * shares
            is_shunned = (expected >= _SURELY_SEEN_OF_MANY) & (part < expected / 10)
            unused = np.maximum(unused, chances * is_shunned)
    return float(unused.sum()), float(offered.sum())


def _shunned_after_prefixes(own: Steps, edges: Edges, trusted: Flags) -> tuple[float, float]:
    """After each frequent prefix: the moves that are expected but shunned, and all expected."""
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
