"""Moves that give an activity one more task, or one fewer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from functools import partial
from itertools import combinations, product
from math import log2

import numpy as np

from pm4py_bonita.mining.tuned.alignment.steps import EXTRA
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, PARENT
from pm4py_bonita.mining.tuned.constants import COMMON, COPY_ELEMENTS, FREEDOM_WEIGHT
from pm4py_bonita.mining.tuned.objective import element_bits
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, remembered
from pm4py_bonita.mining.tuned.search.move import Move
from pm4py_bonita.mining.tuned.structure import BLOCK, SCOPE, Structure
from pm4py_bonita.model.graph import Flow

# How often cases come to a stretch from one node, and go on from it to another.
_Passages = Mapping[Flow, float]


def splits(candidate: Candidate) -> Iterator[Move]:
    """Copy a stretch where the way into it rules out some ways on. The most promising first."""
    structure, promising = candidate.structure, []
    for node, passages in _passages(candidate).items():
        stretch = _stretch(structure, node)
        tasks = sum(structure.labels[n] >= 0 for own in stretch for n in structure.within(own))
        price = element_bits(candidate.problem.log) * COPY_ELEMENTS * tasks
        for sources in _groups(candidate, passages):
            # The way into a block may also rule out some of its branches, which is not counted.
            gain = _bits_ruled_out(candidate, passages, sources) - price
            if gain > 0 or (structure.labels[node] == BLOCK and node not in sources):
                promising.append((-gain, stretch, sources))
    for _, stretch, sources in sorted(promising):
        change = partial(_split, stretch[0], set(sources))
        yield Move(("split", stretch[0], sources), [*stretch, *sources], change)


def merges(candidate: Candidate) -> Iterator[Move]:
    parents = candidate.structure.parents
    for tasks in candidate.structure.copies.values():
        for kept, lost in combinations(tasks, 2):
            if parents[kept] == parents[lost]:
                yield Move(("merge", kept, lost), [kept, lost], partial(_merged, kept, lost))


def joinings(candidate: Candidate, one: int, other: int) -> Iterator[Change]:
    """Ways to make one task of two."""
    if candidate.structure.parents[one] == candidate.structure.parents[other]:
        yield _merged(one, other, candidate)
    else:
        yield from (_bypassed(task, candidate) for task in (one, other))


def one_for_each_way_in(candidate: Candidate, task: int) -> list[Change]:
    """A copy right after each task that leads here has no silent step before it."""
    structure, edit = candidate.structure, candidate.structure.edit()
    sources, after = structure.predecessors[task], structure.successors
    if len(sources) < 2 or task in sources or any(structure.labels[s] < 0 for s in sources):
        return []
    # Tasks with no other way on can share a copy, since their join is no silent step either.
    choosing = sorted(source for source in sources if len(after[source]) > 1)
    on_trial: dict[Flow, float] = {}
    for source in choosing[len(choosing) == len(sources) :]:
        copy, uses = edit.add(structure.labels[task], structure.parents[task]), candidate.uses
        edit.flows.remove((source, task))
        edit.flows |= {(source, copy), *((copy, target) for target in after[task])}
        on_trial |= {(copy, target): uses[task, target] for target in after[task]}
        on_trial[source, copy] = uses[source, task]
    return [Change(edit.finished(), on_trial)] if on_trial else []


def _bypassed(task: int, candidate: Candidate) -> Change:
    structure, edit = candidate.structure, candidate.structure.edit()
    around = product(structure.predecessors[task] - {task}, structure.successors[task] - {task})
    on_trial = dict.fromkeys(set(around) - structure.flows, candidate.visits[task])
    edit.disconnect({task})
    edit.flows |= on_trial.keys()
    return Change(edit.finished(), on_trial)


def _stretch(structure: Structure, node: int) -> list[int]:
    """The node, and those that follow it with no choice and no other way in."""
    stretch = [node]
    while len(after := structure.successors[stretch[-1]]) == 1:
        (following,) = after
        if structure.labels[following] == SCOPE or len(structure.predecessors[following]) > 1:
            break
        stretch.append(following)
    return stretch


@remembered
def _passages(candidate: Candidate) -> dict[int, _Passages]:
    """Of the stretch from each node that has several ways in."""
    structure, nodes = candidate.structure, candidate.tables.nodes
    size = nodes.shape[1]
    lengths = np.zeros(size, np.int64)
    for node, sources in list(structure.predecessors.items()):
        if len(sources) > 1 and structure.labels[node] != SCOPE:
            lengths[node] = len(_stretch(structure, node))
    sources, targets, _ = candidate.alignments.columns
    scopes = np.where(nodes[LABEL, targets] == SCOPE, targets, nodes[PARENT, targets])
    taken = np.flatnonzero(sources != EXTRA)
    taken = taken[scopes[taken].astype(np.int16).argsort(kind="stable")]  # a radix sort
    at = np.flatnonzero(lengths[targets[taken]])
    into, onward = taken[at], taken[at + lengths[targets[taken[at]]]]
    keys = (targets[into] * size + sources[into]) * size + targets[onward]
    keys, which = np.unique(keys, return_inverse=True)
    counts = np.bincount(which, candidate.problem.log.weights[candidate.alignments.owners[into]])
    found: dict[int, dict[Flow, float]] = defaultdict(dict)
    for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
        found[key // size**2][divmod(key % size**2, size)] = count
    return dict(found)


def _groups(candidate: Candidate, passages: _Passages) -> list[tuple[int, ...]]:
    """Ways in that may get the copy: each alone, and those that share a way on."""
    groups = defaultdict(set)
    for source, target in _worth_a_flow(candidate, passages):
        groups["from", source].add(source)
        groups["to", target].add(source)
    everyone = {source for source, _ in passages}
    halves = {min(tuple(sorted(own)), tuple(sorted(everyone - own))) for own in groups.values()}
    return sorted(halves - {()})


def _worth_a_flow(candidate: Candidate, passages: _Passages) -> _Passages:
    totals: dict[int, float] = defaultdict(float)
    for (source, _), count in passages.items():
        totals[source] += count
    return {flow: n for flow, n in passages.items() if n > COMMON * totals[flow[0]]}


def _bits_ruled_out(candidate: Candidate, passages: _Passages, sources: tuple[int, ...]) -> float:
    """What is saved by ways on that a copy does not need. Other odds alone earn no copy."""
    onward: list[dict[int, float]] = [defaultdict(float), defaultdict(float)]
    for (source, target), count in passages.items():
        onward[source in sources][target] += count
    ways = len(onward[0].keys() | onward[1].keys())
    total, saved = sum(passages.values()), 0.0
    for own, others in (onward, onward[::-1]):
        visits = sum(own.values())
        rarest = COMMON * visits
        needless = [n + own.get(t, 0) for t, n in others.items() if own.get(t, 0) <= rarest]
        saved += visits * FREEDOM_WEIGHT * log2(ways / max(1, ways - len(needless)))
        saved -= visits * log2(max(1 - sum(needless) / total, 1e-9))
    return saved


def _split(first: int, sources: Set[int], candidate: Candidate) -> Change:
    """Cases from the `sources` go through a copy of the stretch from `first`."""
    structure, edit = candidate.structure, candidate.structure.edit()
    if not sources < structure.predecessors[first]:
        return Change(structure)
    stretch, passages = _stretch(structure, first), _passages(candidate).get(first, {})
    last = stretch[-1]
    copy: dict[int, int] = {}
    for node in (inner for own in stretch for inner in structure.within(own)):
        parent = structure.parents[node]
        copy[node] = edit.add(structure.labels[node], copy.get(parent, parent))
    edit.order |= {(copy[a], copy[b]) for a, b in structure.order if a in copy}

    def entry(source: int) -> int:
        return copy[first] if source in sources else first

    on_trial: dict[Flow, float] = defaultdict(float)
    for (source, target), count in passages.items():
        origin = copy[last] if source in sources else last
        on_trial[origin, entry(last) if target == first else target] += count
    for (source, target), uses in candidate.uses.items():
        if source in copy and source != last:
            on_trial[source, target] = on_trial[copy[source], copy[target]] = uses
        elif target == first and source in sources and source != last:
            on_trial[source, copy[first]] = uses
    # A flow that no trace takes is there for a guarantee, and stays where it is.
    moved = {(source, first) for source in sources} | {
        flow for flow in edit.flows if flow[0] == last
    }
    edit.flows -= {flow for flow in moved if candidate.uses[flow]}
    on_trial = {flow: uses for flow, uses in on_trial.items() if uses}
    edit.flows |= on_trial.keys()
    return Change(edit.finished(), on_trial)


def _merged(kept: int, lost: int, candidate: Candidate) -> Change:
    edit, on_trial = candidate.structure.edit(), defaultdict[Flow, float](float)
    if edit.parents[kept] != edit.parents[lost]:
        return Change(candidate.structure)
    for (source, target), uses in candidate.uses.items():
        if {source, target} & {kept, lost}:
            on_trial[kept if source == lost else source, kept if target == lost else target] += uses
    edit.disconnect({lost})
    edit.flows |= on_trial.keys()
    return Change(edit.finished(), on_trial)
