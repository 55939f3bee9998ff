"""From a net to the process that a log is checked against.

Places become exclusive gateways, and transitions tasks between parallel gateways. That graph has
the net's traces. Where it is sound, it is played as it is. Otherwise the core is the net's
reachability graph, without the markings that cannot finish.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from pm4py_bonita.model.graph import Draft, FlowGraph, Kind
from pm4py_bonita.model.nets.marked_net import MarkedNet, Tokens
from pm4py_bonita.model.nets.markings import Reachability, finishing, reachability_graph
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.model.simplify import simplify
from pm4py_bonita.model.soundness import fault_of
from pm4py_bonita.phrases import listed


@dataclass(frozen=True)
class _Passage:
    """In the graph, a transition passes the flows `before`, its task if any, and those `after`."""

    before: tuple[int, ...]
    task: int | None
    after: tuple[int, ...]


def process_of_net(net: MarkedNet) -> Process:
    """A net that is not sound still has a core, if any case can finish."""
    given, net = net, _with_input_places(net)
    graph, passages = _without_idle_gateways(*_as_gateways(net))
    if fault_of(graph) is None:
        graph = simplify(graph)
        return Process(graph, Core(graph), net=given)
    markings = reachability_graph(net)
    live = finishing(markings, net.final)
    core = _core(net, graph, passages, markings, live) if live else None
    return Process(graph, core, _flaw(net, markings, live), net=given)


def _with_input_places(net: MarkedNet) -> MarkedNet:
    """A transition that needs no token gets a place that always has one, so a flow leads to it."""
    if all(each.takes for each in net.transitions):
        return net
    always = max(net.places) + " (always marked)"  # sorts last, as `Tokens` must
    transitions = (
        each if each.takes else replace(each, takes=(always,), puts=(*each.puts, always))
        for each in net.transitions
    )
    return MarkedNet(tuple(transitions), (*net.initial, always), (*net.final, always))


def _as_gateways(net: MarkedNet) -> tuple[FlowGraph, list[_Passage]]:
    """With a passage for each transition, then one for the start and one for the end."""
    draft = Draft()
    places = {place: draft.add(Kind.EXCLUSIVE) for place in net.places}

    def flow(source: int, target: int) -> int:
        draft.connect(source, target)
        return len(draft.flows) - 1

    def passage(takes: Tokens, kind: Kind, label: str, puts: Tokens) -> _Passage:
        node, before, after = draft.add(kind, label), [], []
        if takes:
            join = draft.add(Kind.PARALLEL)
            before = [*(flow(places[place], join) for place in takes), flow(join, node)]
        if puts:
            split = draft.add(Kind.PARALLEL)
            after = [flow(node, split), *(flow(split, places[place]) for place in puts)]
        return _Passage(tuple(before), node if kind is Kind.TASK else None, tuple(after))

    passages = [
        passage(each.takes, Kind.TASK if each.label else Kind.PARALLEL, each.label or "", each.puts)
        for each in net.transitions
    ]
    passages += [passage((), Kind.START, "", net.initial), passage(net.final, Kind.END, "", ())]
    return draft.finished(), passages


def _without_idle_gateways(
    graph: FlowGraph, passages: Sequence[_Passage]
) -> tuple[FlowGraph, list[_Passage]]:
    """Without the gateways that neither split nor join. A chain of flows becomes its last."""
    before, after = graph.predecessors, graph.successors
    needed = (
        index
        for index, node in enumerate(graph.nodes)
        if not node.is_gateway or not len(before[index]) == len(after[index]) == 1
    )
    kept = {old: new for new, old in enumerate(needed)}
    flows, new_flow = list[tuple[int, int]](), {}
    for flow, (source, target) in enumerate(graph.flows):
        if target in kept:
            while source not in kept:
                (source,) = before[source]
            new_flow[flow] = len(flows)
            flows.append((kept[source], kept[target]))

    def renumbered(old: Sequence[int]) -> tuple[int, ...]:
        return tuple(new_flow[flow] for flow in old if flow in new_flow)

    return FlowGraph(tuple(graph.nodes[node] for node in kept), tuple(flows)), [
        _Passage(
            renumbered(p.before), None if p.task is None else kept[p.task], renumbered(p.after)
        )
        for p in passages
    ]


def _core(
    net: MarkedNet,
    graph: FlowGraph,
    passages: Sequence[_Passage],
    markings: Reachability,
    live: set[Tokens],
) -> Core:
    """The reachability graph as a model: an exclusive gateway for each marking in `live`."""
    draft, tasks, flows = Draft(), {}, []
    start, end = draft.add(Kind.START), draft.add(Kind.END)
    states = {marking: draft.add(Kind.EXCLUSIVE) for marking in markings if marking in live}

    def connect(source: int, target: int, passed: tuple[int, ...]) -> None:
        draft.connect(source, target)
        flows.append(passed)

    @cache
    def copy_of(task: int, after: tuple[int, ...], state: int) -> int:
        tasks[node := draft.add(Kind.TASK, graph.nodes[task].label)] = task
        connect(node, state, after)
        return node

    connect(start, states[net.initial], passages[-2].after)
    for marking, state in states.items():
        for transition, following in (f for f in markings[marking] if f[1] in live):
            passage, target = passages[transition], states[following]
            if passage.task is not None:
                connect(state, copy_of(passage.task, passage.after, target), passage.before)
            elif target != state:
                connect(state, target, passage.before + passage.after)
    connect(states[net.final], end, passages[-1].before)
    return Core(draft.finished(), tasks, flows)


def _flaw(net: MarkedNet, markings: Reachability, live: set[Tokens]) -> str | None:
    if not live:
        return f"no case can reach the final marking, with tokens on {listed(net.final)}"
    if stuck := [marking for marking in markings if marking not in live]:
        places = listed(min(stuck, key=lambda marking: bool(markings[marking]))) or "no place"
        return f"a case with tokens on {places} can never reach the final marking"
    fired = {transition for firings in markings.values() for transition, _ in firings}
    dead = (each for index, each in enumerate(net.transitions) if index not in fired)
    return next(
        (f"the transition {each.label or each.name!r} can never fire" for each in dead), None
    )
