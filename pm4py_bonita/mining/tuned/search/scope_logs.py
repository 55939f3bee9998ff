"""Project the log on one scope: a trace for each execution of it, and a symbol for each node.

Events stand in the order in which they happened, with the log moves that came while it ran.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.mining.packed import Floats, Ints, Packed, grouped
from pm4py_bonita.mining.tuned.alignment.alignments import NO_EVENT, NO_SOURCE
from pm4py_bonita.mining.tuned.alignment.tables import PARENT
from pm4py_bonita.mining.tuned.search.candidate import Candidate, remembered
from pm4py_bonita.mining.tuned.structure import TOP
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class ScopeLog:
    log: Packed  # a log move of activity `a` is `~a`, which is negative
    traces: Ints  # of the whole log, that each of its own lies in


@dataclass(frozen=True)
class Walk:
    """The steps that the alignments take in one scope, run after run."""

    flows: Ints
    sources: Ints
    targets: Ints
    weights: Floats


@remembered
def walk_of(candidate: Candidate, scope: int) -> Walk:
    tables, flow_of_step = candidate.tables, candidate.tallies.flow_of_step
    is_own = (tables.sources == scope) | (tables.nodes[PARENT][tables.sources] == scope)
    at = np.flatnonzero(np.append(is_own, False).take(flow_of_step))
    flows, weights = flow_of_step[at], candidate.problem.log.weights
    cases = np.repeat(weights, np.diff(at.searchsorted(candidate.alignments.bounds)))
    return Walk(flows, tables.sources[flows], tables.targets[flows], cases)


@remembered
def scope_log(candidate: Candidate, scope: int, opened: int | None) -> ScopeLog:
    """The block `opened` shows the nodes of its branches in place of itself."""
    log, (sources, targets, events) = candidate.problem.log, candidate.alignments.columns
    is_log_move = sources == NO_SOURCE
    is_shown = np.zeros(len(candidate.structure.labels) + 1, np.bool_)
    is_shown[[scope, *(() if opened is None else candidate.structure.children[opened])]] = True
    ends = np.flatnonzero((targets == scope) & ~is_log_move)
    is_shown = is_shown[candidate.tables.nodes[PARENT]]
    if opened is not None:
        is_shown[opened] = False
    is_running = is_log_move
    if scope != TOP:
        entries = np.flatnonzero(targets == candidate.structure.parents[scope])
        is_running = is_log_move.copy()
        log_moves = np.flatnonzero(is_log_move)
        is_running[log_moves] = entries.searchsorted(log_moves) > ends.searchsorted(log_moves)
    at = np.flatnonzero(is_running | (is_shown[targets] & (events != NO_EVENT)))
    lengths = np.diff(at.searchsorted(ends), prepend=0)
    runs = np.repeat(np.arange(len(ends)), lengths)
    at = at[(runs * len(log.events) + events[at]).argsort(kind="stable")]
    symbols = np.where(is_log_move[at], ~log.events[events[at]], targets[at])
    traces = candidate.alignments.owners[ends]
    return ScopeLog(grouped(symbols, lengths, log.weights[traces]), traces)


@remembered
def log_of_nodes(candidate: Candidate, scope: int, opened: int | None) -> Packed:
    """The scope's log, with each log move given to a task of its activity, or else dropped.

    That is a task not in use, or the one in the scope that most often has the same neighbours.
    """
    structure, log = candidate.structure, scope_log(candidate, scope, opened).log
    labels, size = structure.labels, len(structure.labels)
    shown = [scope, *(() if opened is None else structure.children[opened])]
    tasks = [n for own in shown for n in structure.children[own] if labels[n] >= 0]
    tasks += [n for n, a in enumerate(labels) if a >= 0 and a not in structure.tasks][::-1]

    padded = np.concatenate(([size], np.where(log.events < 0, size, log.events), [size]))
    log_moves = np.flatnonzero(log.events < 0)
    activities, tasks_of = ~log.events[log_moves], defaultdict(list)
    for task in tasks:
        tasks_of[labels[task]].append(task)
    symbols = log.events.copy()
    for activity in tasks_of.keys() & set(activities.tolist()):
        own, at = tasks_of[activity][::-1], log_moves[activities == activity]
        if len(own) == 1:
            symbols[at] = own[0]
            continue
        fits = []
        for task in own:
            places = np.flatnonzero(padded == task)
            near = np.bincount(padded[np.append(places - 1, places + 1)], minlength=size + 1)
            fits.append(near[padded[at]] + near[padded[at + 2]])
        symbols[at] = np.array(own)[np.argmax(fits, axis=0)]
    return log.with_events(symbols, symbols >= 0)


def directly_follows(log: Packed, scope: int) -> dict[Flow, float]:
    sources, targets, owners = log.pairs(scope)
    return counted_pairs(sources, targets, log.weights[owners])


def counted_pairs(firsts: Ints, seconds: Ints, weights: Floats) -> dict[tuple[int, int], float]:
    size = int(seconds.max(initial=0)) + 1
    keys = firsts * size + seconds
    if keys.max(initial=0) < 16 * len(keys):  # a table is then quicker than sorting
        counts = np.bincount(keys, weights)
        counts = counts[keys := counts.nonzero()[0]]
    else:
        keys, which = np.unique(keys, return_inverse=True)
        counts = np.bincount(which, weights)
    return {divmod(key, size): n for key, n in zip(keys.tolist(), counts.tolist(), strict=True)}
