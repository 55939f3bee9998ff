"""The log as one scope sees it: a trace for each time it runs, with a symbol for each of its nodes.

Events stand in the order in which they happened, with the extra ones that came while it ran.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.logs.packed import Ints, Packed, grouped
from pm4py_bonita.mining.tuned.alignment.steps import EXTRA, NO_EVENT
from pm4py_bonita.mining.tuned.alignment.tables import PARENT
from pm4py_bonita.mining.tuned.search.candidate import Candidate
from pm4py_bonita.mining.tuned.structure import TOP
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class ScopeLog:
    log: Packed  # an extra event of activity `a` is `~a`, which is negative
    traces: Ints  # of the whole log, that each of its own lies in


def scope_log(candidate: Candidate, scope: int, opened: int | None = None) -> ScopeLog:
    """The block `opened` shows the nodes of its branches in place of itself."""
    log, (sources, targets, events) = candidate.problem.log, candidate.alignments.steps
    is_extra = sources == EXTRA
    is_shown = np.zeros(len(candidate.structure.labels) + 1, np.bool_)
    is_shown[[scope, *(() if opened is None else candidate.structure.children[opened])]] = True
    ends = np.flatnonzero((targets == scope) & ~is_extra)
    is_own = is_shown[candidate.tables.nodes[PARENT, targets]] & (targets != opened)
    is_running = is_extra
    if scope != TOP:
        entries = np.flatnonzero(targets == candidate.structure.parents[scope])
        is_running = is_extra.copy()
        extras = np.flatnonzero(is_extra)
        is_running[extras] = entries.searchsorted(extras) > ends.searchsorted(extras)
    at = np.flatnonzero(is_running | (is_own & (events != NO_EVENT)))
    runs = ends.searchsorted(at)
    at = at[np.lexsort((events[at], runs))]
    symbols = np.where(is_extra[at], ~log.events[events[at]], targets[at])
    traces = candidate.alignments.owners[ends]
    lengths = np.bincount(runs, minlength=len(ends))
    return ScopeLog(grouped(symbols, lengths, log.weights[traces]), traces)


def log_of_nodes(candidate: Candidate, scope: int, opened: int | None = None) -> Packed:
    """The scope's log, with each extra event given to a task of its activity, or else dropped.

    That is a task not in use, or the one in the scope that most often has the same neighbours.
    """
    structure, log = candidate.structure, scope_log(candidate, scope, opened).log
    labels, size = structure.labels, len(structure.labels)
    shown = [scope, *(() if opened is None else structure.children[opened])]
    tasks = [n for own in shown for n in structure.children[own] if labels[n] >= 0]
    tasks += [n for n, a in enumerate(labels) if a >= 0 and a not in structure.copies][::-1]

    padded = np.concatenate(([size], np.where(log.events < 0, size, log.events), [size]))
    meetings = np.bincount(padded[:-1] * (size + 1) + padded[1:], minlength=(size + 1) ** 2)
    meetings = meetings.reshape(size + 1, size + 1)
    extras = np.flatnonzero(log.events < 0)
    symbols, best = log.events.copy(), np.full(len(extras), -1)
    for task in tasks:
        near = meetings[task] + meetings[:, task]
        fit = near[padded[extras]] + near[padded[extras + 2]]
        is_better = (~log.events[extras] == labels[task]) & (fit >= best)
        symbols[extras[is_better]], best[is_better] = task, fit[is_better]
    return log.with_events(symbols, symbols >= 0)


def directly_follows(log: Packed, scope: int) -> Counter[Flow]:
    sources, targets, owners = log.pairs(scope)
    size = max(scope + 1, log.activities)
    keys, which = np.unique(sources * size + targets, return_inverse=True)
    counts = np.bincount(which, log.weights[owners]).tolist()
    return Counter({divmod(key, size): n for key, n in zip(keys.tolist(), counts, strict=True)})
