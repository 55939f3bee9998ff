"""Moves that give an activity a duplicate task, or take one away.

A duplicate tells cases apart by their context: the way they came, an activity that they have done,
or whether they are in an odd round of a loop.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations, islice, product
from math import log2

import numpy as np

from pm4py_bonita.mining.packed import Flags, Ints
from pm4py_bonita.mining.tuned.constants import COMMON, DUPLICATE_ELEMENTS, FREEDOM_WEIGHT
from pm4py_bonita.mining.tuned.objective import element_bits, entropy_bits, missed_rules_bits
from pm4py_bonita.mining.tuned.rules import Template
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change, Move, remembered
from pm4py_bonita.mining.tuned.search.scope_logs import Walk, counted_pairs, walk_of
from pm4py_bonita.mining.tuned.structure import BLOCK, NOWHERE, SCOPE, Structure
from pm4py_bonita.mining.tuned.token_replay import misleading_duplicates
from pm4py_bonita.model.graph import Flow
from pm4py_bonita.model.reachability import reachable

# How often cases come to a stretch in one context, and go on from it to a node.
_Passages = Mapping[tuple[int, int], float]

_MOST_RULES = 1_000  # that are looked at for unfoldings
_ONWARD = 0.7  # of the cases on a flow must be able to go on from the task that it is led to
_DOUBT = 2  # a merge is tried if it seems to cost less than so many times what it saves


def splits(candidate: Candidate) -> Iterator[Move]:
    """Duplicate a stretch where the way into it rules out some ways on, or unroll a loop."""
    structure, promising = candidate.structure, []
    for node, passages in _passages(candidate).items() if candidate.problem.may_duplicate else ():
        stretch = _stretch(structure, node)
        price = _price(candidate, stretch)
        for sources in _groups(passages):
            # The way into a block may also rule out some of its branches, which is not counted.
            gain = _bits_ruled_out(passages, sources) - price
            if gain > 0 or (structure.labels[node] == BLOCK and node not in sources):
                change = partial(_split, node, sources)
                promising.append(
                    (gain, Move(("split", node, sources), [*stretch, *sources], change))
                )
        if node in structure.successors[node]:
            walk = walk_of(candidate, structure.parents[node])
            at, is_even = np.flatnonzero(walk.sources == node), _in_even_rounds(node, walk)
            rounds = counted_pairs(1 * is_even[at - 1], walk.targets[at], walk.weights[at])
            if (gain := _bits_ruled_out(rounds, (1,)) - price) > 0:
                change = partial(_duplicated, [node], partial(_in_even_rounds, node))
                promising.append((gain, Move(("unroll", node), [node], change)))
    return _best_first(promising)


def unfoldings(candidate: Candidate) -> Iterator[Move]:
    """Give the cases that have done an activity a way on of their own.

    This keeps outcomes apart. It is for rules that the log keeps and the model does not state,
    because the shared way on leads back to something that never follows the activity.
    """
    structure, barred, promising = candidate.structure, _never_after(candidate), []
    for scope in structure.scopes if barred and candidate.problem.may_duplicate else ():
        nodes, holders = set(structure.children[scope]), defaultdict[int, set[int]](set)
        for node in nodes:
            for inner in structure.within(node):
                holders[structure.labels[inner]].add(node)
        alike = defaultdict(list)
        for activity in sorted(barred.keys() & holders.keys()):
            anchors = sorted(holders[activity])
            goals = {node for other in barred[activity] for node in holders.get(other, ())}
            leading = reachable(goals, structure.predecessors, nodes) - goals
            region = sorted(leading & _shared_after(anchors, walk_of(candidate, scope)))
            alike[*region,].append((sum(barred[activity].values()), anchors, sorted(goals)))
        for shared, own in alike.items():
            if shared and (gain := sum(bits for bits, *_ in own) - _price(candidate, shared)) > 0:
                _, anchors, ends = max(own)
                change = partial(_duplicated, shared, partial(_after, anchors), barred=ends)
                promising.append((gain, Move(("unfold", *anchors), [*anchors, *shared], change)))
    return _best_first(promising)


def redirections(candidate: Candidate) -> Iterator[Move]:
    """Lead a flow to another task of the same activity, if its cases can go on from there."""
    structure, labels = candidate.structure, candidate.structure.labels
    for task, passages in _passages(candidate).items():
        stretch = _stretch(structure, task)
        for other in structure.tasks.get(labels[task], ()):
            if other == task or structure.parents[other] != structure.parents[task]:
                continue
            onward = {labels[node] for node in structure.successors[other]}
            balance: dict[int, float] = defaultdict(float)
            for (source, target), count in passages.items():
                can_go_on = labels[(*stretch, target)[1]] in onward
                balance[source] += count * (can_go_on - _ONWARD)
            for source in sorted(balance.keys() - {task}):
                if balance[source] > 0:
                    change = partial(_redirected, (source, task), other)
                    yield Move(("redirect", source, task, other), [task, other], change)


def merges(candidate: Candidate) -> Iterator[Move]:
    """Merge two duplicates, where the smaller model may pay for the choice that they share."""
    structure, element = candidate.structure, element_bits(candidate.problem.log)
    after = structure.successors
    for tasks in structure.tasks.values():
        for one, other in combinations(tasks, 2):
            if structure.parents[one] == structure.parents[other]:
                targets = sorted(after[one] | after[other])
                uses = [
                    [candidate.uses.get((task, t), 0.0) for t in targets] for task in (one, other)
                ]
                loss = entropy_bits(map(sum, zip(*uses, strict=True))) - sum(
                    map(entropy_bits, uses)
                )
                if loss < _DOUBT * element * (DUPLICATE_ELEMENTS + len(after[one] & after[other])):
                    yield Move(
                        ("merge", one, other), [one, other], partial(_legally_merged, one, other)
                    )


def joinings(candidate: Candidate, one: int, other: int) -> list[Change]:
    """Changes that leave one of two duplicates: merge them, or else drop either."""
    merged = _merged(one, other, candidate)
    return [merged] if merged else [_bypassed(task, candidate) for task in (one, other)]


def one_for_each_way_in(candidate: Candidate, task: int) -> list[Change]:
    """Duplicate the task for each way into it, so that none stands behind a silent step."""
    structure, edit = candidate.structure, candidate.structure.edit()
    sources, after = structure.predecessors[task], structure.successors
    is_task = {source: structure.labels[source] >= 0 for source in sources}
    if task in sources or any(len(after[s]) > 1 and not is_task[s] for s in sources):
        return []
    # Tasks with no other way on can share one, since their join is no silent step either.
    # The end of a block is none only if it leads to a single task.
    choosing = sorted(source for source in sources if len(after[source]) > 1 or not is_task[source])
    on_trial: dict[Flow, float] = {}
    for source in choosing[len(choosing) == len(sources) :]:
        copy, uses = edit.add(structure.labels[task], structure.parents[task]), candidate.uses
        edit.flows.remove((source, task))
        on_trial |= {(copy, target): uses[task, target] for target in after[task]}
        on_trial[source, copy] = uses[source, task]
    edit.flows |= on_trial.keys()
    return [Change(edit.untrimmed(), on_trial)] if on_trial else []


def _best_first(promising: list[tuple[float, Move]]) -> Iterator[Move]:
    return (move for _, move in sorted(promising, key=lambda pair: -pair[0]))


def _price(candidate: Candidate, nodes: Sequence[int]) -> float:
    structure = candidate.structure
    tasks = sum(structure.labels[inner] >= 0 for node in nodes for inner in structure.within(node))
    return element_bits(candidate.problem.log) * DUPLICATE_ELEMENTS * tasks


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
    """For each join, the cases by the node that they come from and go to after its stretch."""
    structure, size = candidate.structure, len(candidate.structure.labels)
    found: dict[int, dict[Flow, float]] = defaultdict(dict)
    for scope in structure.scopes:
        joins = [
            node for node in structure.children[scope] if len(structure.predecessors[node]) > 1
        ]
        if joins:
            walk, lengths = walk_of(candidate, scope), np.zeros(size, np.int64)
            lengths[joins] = [len(_stretch(structure, node)) for node in joins]
            at = np.flatnonzero(lengths[walk.targets])
            ways_in, onward = walk.flows[at], walk.targets[at + lengths[walk.targets[at]]]
            for (flow, target), count in counted_pairs(ways_in, onward, walk.weights[at]).items():
                source, node = structure.sorted_flows[flow]
                found[node][source, target] = count
    return dict(found)


def _groups(passages: _Passages) -> list[tuple[int, ...]]:
    """Ways in that may get the duplicate: each alone, and those that share a busy way on."""
    groups, totals = defaultdict(set), defaultdict[int, float](float)
    for (source, _), count in passages.items():
        totals[source] += count
    for (source, target), count in passages.items():
        if count > COMMON * totals[source]:
            groups["from", source].add(source)
            groups["to", target].add(source)
    halves = {
        min(tuple(sorted(own)), tuple(sorted(totals.keys() - own))) for own in groups.values()
    }
    return sorted(halves - {()})


def _bits_ruled_out(passages: _Passages, contexts: tuple[int, ...]) -> float:
    """The bits saved because each duplicate needs fewer ways out. Other odds alone save none."""
    onward: list[dict[int, float]] = [defaultdict(float), defaultdict(float)]
    for (context, target), count in passages.items():
        onward[context in contexts][target] += count
    ways = len(onward[0].keys() | onward[1].keys())
    total, saved = sum(passages.values()), 0.0
    for own, others in (onward, onward[::-1]):
        visits = sum(own.values())
        rarest = COMMON * visits
        needless = [n + own.get(t, 0) for t, n in others.items() if own.get(t, 0) <= rarest]
        saved += visits * FREEDOM_WEIGHT * log2(ways / max(1, ways - len(needless)))
        saved -= visits * log2(max(1 - sum(needless) / total, 1e-9))
    return saved


def _never_after(candidate: Candidate) -> Mapping[int, Mapping[int, float]]:
    """By activity, those that follow it in the model and not in the log, with what that costs."""
    problem = candidate.problem
    barred: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    each = missed_rules_bits(problem.log, 1 / len(Template)) / np.maximum(problem.kept.counts, 1)
    missed = (problem.kept - candidate.stated).among(candidate.structure.tasks)
    for template, a, b in islice(missed, _MOST_RULES):
        if template not in (Template.ALWAYS, Template.NEEDS):
            barred[b][a] += each[template]
    return barred


def _shared_after(anchors: list[int], walk: Walk) -> set[int]:
    """The nodes that many cases come to after an anchor, and some before one."""
    is_after = _after(anchors, walk)
    later = np.bincount(walk.targets, walk.weights * is_after)
    earlier = np.bincount(walk.targets, ~is_after)
    busy = COMMON * later[walk.sources[0]]  # each run ends at the node of its scope
    return set(np.flatnonzero((later > busy) & (earlier > 0)).tolist())


def _after(anchors: list[int], walk: Walk) -> Flags:
    """The steps of each run from an anchor on."""
    return _latest(_is_in(walk.sources, anchors)) > _latest(walk.sources == walk.sources[0])


def _in_even_rounds(node: int, walk: Walk) -> Flags:
    is_even: Flags = (np.arange(len(walk.sources)) - _latest(walk.sources != node)) % 2 == 1
    return is_even


def _latest(marks: Flags) -> Ints:
    """For each step, the last marked one up to it."""
    return np.maximum.accumulate(marks * np.arange(len(marks)))


def _is_in(nodes: Ints, chosen: Sequence[int]) -> Flags:
    marks = np.zeros(max(nodes.max(), *chosen, 0) + 1, np.bool_)
    marks[list(chosen)] = True
    return marks[nodes]


def _split(first: int, sources: Sequence[int], candidate: Candidate) -> Change | None:
    """Cases from the `sources` go through a duplicate of the stretch from `first`."""
    if not set(sources) < candidate.structure.predecessors[first]:
        return None

    def came_from_sources(walk: Walk) -> Flags:
        return _is_in(walk.sources, sources)[_latest(walk.targets == first)]

    return _duplicated(_stretch(candidate.structure, first), came_from_sources, candidate)


def _duplicated(
    nodes: Sequence[int],
    context: Callable[[Walk], Flags],
    candidate: Candidate,
    barred: Sequence[int] = (),
) -> Change | None:
    """Steps in the context go to duplicates of the nodes, and to no `barred` node."""
    structure, edit = candidate.structure, candidate.structure.edit()
    scope = structure.parents[nodes[0]]
    if any(structure.parents[node] != scope for node in nodes):
        return None
    copy: dict[int, int] = {}
    for node in (inner for own in nodes for inner in structure.within(own)):
        parent = structure.parents[node]
        copy[node] = edit.add(structure.labels[node], copy.get(parent, parent))
    edit.order |= {(copy[a], copy[b]) for a, b in structure.order if a in copy}

    walk, on_trial = walk_of(candidate, scope), defaultdict[Flow, float](float)
    is_in = context(walk)
    contexts = 2 * np.append(False, is_in[:-1]) + is_in
    for (flow, own), count in counted_pairs(walk.flows, contexts, walk.weights).items():
        source, target = old = structure.sorted_flows[flow]
        if source in copy or target in copy:
            edit.flows.discard(old)
            source = copy.get(source, source) if own & 2 else source
            target = copy.get(target, target) if own & 1 else target
            if source in old or target not in barred:
                on_trial[source, target] += count
    for (source, target), uses in candidate.uses.items():
        if source in copy and structure.scope_of(source) != scope:
            on_trial[source, target] = on_trial[copy[source], copy[target]] = uses
    edit.flows |= on_trial.keys()
    return Change(edit.finished() if barred else edit.untrimmed(), on_trial)


def _redirected(flow: Flow, other: int, candidate: Candidate) -> Change | None:
    structure, edit = candidate.structure, candidate.structure.edit()
    if flow not in structure.flows or structure.parents[other] != structure.parents[flow[1]]:
        return None
    edit.flows.remove(flow)
    edit.flows.add((flow[0], other))
    return Change(edit.finished(), {(flow[0], other): candidate.uses[flow]})


def _legally_merged(kept: int, lost: int, candidate: Candidate) -> Change | None:
    """The merge, unless it misleads token replay, as most merges that seem to pay do."""
    change = _merged(kept, lost, candidate)
    return None if change is None or misleading_duplicates(change.structure) else change


def _merged(kept: int, lost: int, candidate: Candidate) -> Change | None:
    edit, on_trial = candidate.structure.edit(), defaultdict[Flow, float](float)
    if edit.parents[kept] != edit.parents[lost]:
        return None
    for (source, target), uses in candidate.uses.items():
        if source in (kept, lost) or target in (kept, lost):
            on_trial[kept if source == lost else source, kept if target == lost else target] += uses
    edit.disconnect({lost})
    edit.parents[lost] = NOWHERE
    edit.flows |= on_trial.keys()
    return Change(edit.untrimmed(), on_trial)


def _bypassed(task: int, candidate: Candidate) -> Change:
    structure, edit = candidate.structure, candidate.structure.edit()
    around = product(structure.predecessors[task] - {task}, structure.successors[task] - {task})
    on_trial = dict.fromkeys(set(around) - structure.flows, candidate.visits[task])
    edit.disconnect({task})
    edit.flows |= on_trial.keys()
    return Change(edit.finished(), on_trial)
