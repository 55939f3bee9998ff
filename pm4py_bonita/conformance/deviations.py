"""Classify the deviations in alignments: missing, extra, out of order, or another way."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence, Set
from functools import cache, partial
from typing import Literal, NamedTuple

from pm4py_bonita.conformance.aligned_log import AlignedLog
from pm4py_bonita.conformance.aligner import Move
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.language import Language

DeviationKind = Literal["missing", "too few times", "extra", "out of order", "other way"]
AT_THE_WRONG_POINT = ", at a point where that is not allowed"


class Deviation(NamedTuple):
    """One unit of an alignment's cost.

    An activity that is out of order costs two: its event, and the task where it was due. So does a
    way that the model lacks: its first event, and the task that the alignment takes in its place.
    """

    kind: DeviationKind
    activity: str
    position: int  # the number of events before it
    node: int | None  # the task that no event matches, or None for an event that no task matches
    other: str | None = None  # that it is out of order with, or that another way is taken for
    is_early: bool = False

    @property
    def description(self) -> str:
        if self.kind == "out of order":
            side = "too early, before" if self.is_early else "too late, after"
            return f"{self.activity} came {side} {self.other}"
        if self.kind == "other way":
            return f"the case went by {self.activity}, where the model has no such way"
        return f"{self.kind}: {self.activity}"


class Finding(NamedTuple):
    """A kind of deviation with its activities. The summary counts the cases that have each."""

    kind: DeviationKind
    activity: str
    before: str | None = None  # for two activities out of order, the one that came second
    is_allowed_elsewhere: bool = False  # that order, as in a loop

    @property
    def subject(self) -> str:
        words = self.activity if self.before is None else f"{self.activity} before {self.before}"
        return words + (AT_THE_WRONG_POINT if self.is_allowed_elsewhere else "")


def deviations_by_variant(aligned: AlignedLog) -> list[list[Deviation]]:
    """The deviations of each variant, in the order of its moves."""
    graph, names = aligned.graph, aligned.variants.activities
    languages = [aligned.language, Language(aligned.language.graph, is_open=True)]
    possible_without, found = cache(partial(_possible_without, graph)), []
    tasks_of = defaultdict[str, set[int]](set)
    for index, node in enumerate(graph.nodes):
        tasks_of[node.label].add(index)
    for index, (codes, alignment) in enumerate(
        zip(aligned.variants.traces, aligned.alignments, strict=True)
    ):
        languages = [each.anew() if each.is_overgrown else each for each in languages]
        language = languages[index in aligned.variants.open]
        moves = alignment.moves if alignment.cost else ()
        own = _unmatched(graph, [names[code] for code in codes], moves)
        _name_disorders(own, moves, graph, language)
        _name_other_ways(own, moves, graph, tasks_of, possible_without)
        found.append(list(own.values()))
    return found


def findings_by_variant(
    aligned: AlignedLog, deviations: Sequence[Sequence[Deviation]]
) -> list[Counter[Finding]]:
    """How many times each variant has each finding.

    An alignment blames one event for a swap, and names one of the activities that it passed. But
    "a before b" must count every case in which that is so, wherever the model never has it.
    """
    found = [Counter(filter(None, map(_finding, own))) for own in deviations]
    pairs = {each for own in found for each in own if each.before is not None}
    by_first = defaultdict(list)
    for finding in sorted(pairs):
        by_first[finding.activity].append(finding)

    def shown_by(labels: Sequence[str]) -> list[Finding]:
        rank = {label: place for place, label in enumerate(dict.fromkeys(labels))}
        return [f for a in rank for f in by_first[a] if rank[a] < rank.get(f.before or "", -1)]

    names, nodes = aligned.variants.activities, aligned.graph.nodes
    for alignment in aligned.alignments if pairs else ():
        run = [nodes[node].label for _, node in alignment.moves if node is not None]
        pairs.difference_update(shown_by(run))
    for own, trace in zip(found, aligned.variants.traces, strict=True):
        for finding in shown_by([names[code] for code in trace]) if own and pairs else ():
            if finding in pairs:
                own.setdefault(finding, 1)

    def marked(finding: Finding) -> Finding:
        return finding._replace(is_allowed_elsewhere=bool(finding.before) and finding not in pairs)

    return [Counter({marked(each): times for each, times in own.items()}) for own in found]


def _finding(deviation: Deviation) -> Finding | None:
    """None for the second half of a deviation that costs two."""
    kind, activity, _, node, other, is_early = deviation
    if kind in ("out of order", "other way") and node is not None:
        return None
    if kind == "out of order" and other is not None:
        return Finding(kind, activity, other) if is_early else Finding(kind, other, activity)
    return Finding(kind, activity)


def _unmatched(
    graph: FlowGraph, trace: Sequence[str], moves: Sequence[Move]
) -> dict[int, Deviation]:
    """By the index of its move, each deviation as it looks by itself."""
    found, position = {}, 0
    for index, (event, node) in enumerate(moves):
        if node is None:
            found[index] = Deviation("extra", trace[position], position, None)
        elif event is None:
            label = graph.nodes[node].label
            kind: DeviationKind = "too few times" if label in trace else "missing"
            found[index] = Deviation(kind, label, position, node)
        position += event is not None
    return found


def _name_disorders(
    found: dict[int, Deviation], moves: Sequence[Move], graph: FlowGraph, language: Language
) -> None:
    """An event and a task of one activity, both unmatched, are one event at the wrong place."""
    unpaired: dict[str, list[int]] = defaultdict(list)  # all log moves, or all model moves
    for index, deviation in list(found.items()):
        earlier = unpaired[deviation.activity]
        if not earlier or (found[earlier[-1]].node is None) == (deviation.node is None):
            earlier.append(index)
            continue
        event, task = (index, earlier.pop()) if deviation.node is None else (earlier.pop(), index)
        other = _passed(moves, task, event, graph, language)
        for each in (event, task):
            found[each] = found[each]._replace(
                kind="out of order", other=other, is_early=event < task
            )


def _passed(
    moves: Sequence[Move], task: int, event: int, graph: FlowGraph, language: Language
) -> str:
    """The first activity that a task cannot pass on the way to its event. Parallel ones it can."""
    steps = {i: graph.nodes[node].label for i, (_, node) in enumerate(moves) if node is not None}
    way = [i for i in steps if min(task, event) < i < max(task, event)]
    way = way if task < event else way[::-1]
    logged = [i for i in way if moves[i][0] is not None and steps[i] != steps[task]]
    for step in logged[:-1]:
        places = {i: float(i) for i in steps} | {task: step + (0.5 if task < event else -0.5)}
        if not language.allows([steps[i] for i in sorted(places, key=places.__getitem__)]):
            return steps[step]
    return steps[logged[-1] if logged else task]


def _name_other_ways(
    found: dict[int, Deviation],
    moves: Sequence[Move],
    graph: FlowGraph,
    tasks_of: dict[str, set[int]],
    possible_without: Callable[[frozenset[int]], Set[int]],
) -> None:
    """Find where a case took a branch that the model lacks.

    The alignment still has to take some branch, but its tasks are not missing if nothing that the
    case did needs them. The way is named by the first of the events in their place, or else by an
    earlier event that the model has no task for.
    """
    done = {node for event, node in moves if event is not None and node is not None}
    labels = {graph.nodes[node].label for node in done}
    way = unknown = None
    for index, (event, node) in enumerate(moves):
        if (deviation := found.get(index)) is None:
            way = None
        elif deviation.kind == "extra" and deviation.activity not in labels:
            way = index if way is None else way
            unknown = unknown if tasks_of[deviation.activity] else way
        elif event is None and node not in done and deviation.kind != "out of order":
            first = unknown if way is None else way
            spared = frozenset(tasks_of[deviation.activity] - done)
            if first is not None and done | {graph.end} <= possible_without(spared):
                for each in (first, index):
                    found[each] = found[each]._replace(
                        kind="other way", activity=found[first].activity, other=deviation.activity
                    )


def _possible_without(graph: FlowGraph, tasks: frozenset[int]) -> set[int]:
    """The nodes that a case can pass on its way from start to end, if it does none of the tasks."""

    def reached(root: int, within: set[int], *, backwards: bool) -> set[int]:
        ahead, behind = graph.successors, graph.predecessors
        ahead, behind = (behind, ahead) if backwards else (ahead, behind)
        found, pending = set[int](), [root]
        for node in pending:
            waits = graph.nodes[node].kind is Kind.PARALLEL and not found.issuperset(behind[node])
            if node in within and node not in found and not waits:
                found.add(node)
                pending += ahead[node]
        return found

    nodes = set(range(len(graph.nodes))) - tasks
    while True:
        fewer = reached(graph.end, reached(graph.start, nodes, backwards=False), backwards=True)
        if fewer == nodes:
            return nodes
        nodes = fewer
