"""Translate a `FlowGraph` into a Petri net, and give nodes the ids that our files use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.nets.marked_net import MarkedNet, Transition
from pm4py_bonita.model.silent_steps import copied_tasks, tasks_behind_silent_steps

# pm4py's writer fails unless every node and flow names the same process.
PROCESS_ID = "process"
FALLBACK = "fallback_"  # in an id, where others have a number, so that it sorts after them


def node_ids(graph: FlowGraph) -> list[str]:
    """An id for each node. Ids are written verbatim as XML names, so no label goes into one.

    The copy of a task that stands behind a silent step has an id that sorts after those of the
    other copies, since that is the one which pm4py's token replay falls back on.
    """
    ids = [f"{node.kind.value}_{index}" for index, node in enumerate(graph.nodes)]
    if copies := copied_tasks(graph):
        for task in tasks_behind_silent_steps(graph, copies):
            ids[task] = f"task_{FALLBACK}{task}"
    return ids


@dataclass
class _Draft:
    label: str | None = None
    takes: list[str] = field(default_factory=list)
    puts: list[str] = field(default_factory=list)
    flows_in: list[int] = field(default_factory=list)
    flows_out: list[int] = field(default_factory=list)


def net_of(graph: FlowGraph) -> MarkedNet:
    """Tasks and parallel gateways become transitions, and every other node a place."""
    ids, drafts = node_ids(graph), dict[str, _Draft]()
    entries, exits = list(ids), list(ids)
    for index, (node, id_) in enumerate(zip(graph.nodes, ids, strict=True)):
        if node.kind is Kind.PARALLEL:
            drafts[id_] = _Draft()
        elif node.kind is Kind.TASK:
            drafts[id_] = task = _Draft(node.label)
            if len(graph.predecessors[index]) != 1:
                entries[index] = f"{id_}_in"
                task.takes.append(entries[index])
            if len(graph.successors[index]) != 1:
                exits[index] = f"{id_}_out"
                task.puts.append(exits[index])
    for flow, (source, target) in enumerate(graph.flows):
        first, last, id_ = exits[source], entries[target], f"flow_{flow}"
        if first in drafts:
            drafts[first].puts.append(id_ if last in drafts else last)
            drafts[first].flows_out.append(flow)
            if last in drafts:
                drafts[last].takes.append(id_)
        elif last not in drafts:
            drafts[id_] = _Draft(None, [first], [last], [flow])
        elif _chooses_a_join(graph, source, target):
            drafts[id_] = _Draft(None, [first], [f"{id_}_taken"], [flow])
            drafts[last].takes.append(f"{id_}_taken")
        else:
            drafts[last].takes.append(first)
            drafts[last].flows_in.append(flow)
    transitions = (
        Transition(name, d.label, tuple(d.takes), tuple(d.puts), (*d.flows_in, *d.flows_out))
        for name, d in drafts.items()
    )
    return MarkedNet(tuple(transitions), (ids[graph.start],), (ids[graph.end],))


def _chooses_a_join(graph: FlowGraph, source: int, target: int) -> bool:
    """Whether the flow leads from a choice straight into a join.

    It then needs a transition of its own, or the choice would wait for the join's other branches.
    """
    return len(graph.successors[source]) > 1 and len(graph.predecessors[target]) > 1


def reduced(net: MarkedNet) -> MarkedNet:
    """The same behaviour, with each silent step fused into a neighbour where it can be.

    A task that stands behind a silent step here also does in `pm4py.convert_to_petri_net`.
    """
    transitions = {each.name: each for each in net.transitions}
    producers, consumers = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)

    def add(each: Transition) -> None:
        transitions[each.name] = each
        for places, users in ((each.puts, producers), (each.takes, consumers)):
            for place in places:
                users[place].append(each.name)

    def unlinked(name: str) -> Transition:
        each = transitions[name]
        for places, users in ((each.puts, producers), (each.takes, consumers)):
            for place in places:
                users[place].remove(name)
        return each

    def fuse_back(step: Transition, most_producers: int) -> None:
        """Merge a silent step into the transitions before it, if it alone takes their token."""
        place = step.takes[0]
        hosts = list(producers[place])
        if len(step.takes) == len(consumers[place]) == 1 and 0 < len(hosts) <= most_producers:
            del transitions[unlinked(step.name).name]
            for host in map(unlinked, hosts):
                puts = _spliced(host.puts, place, step.puts)
                add(replace(host, puts=puts, flows=host.flows + step.flows))

    def fuse_forward(step: Transition) -> None:
        """Merge a silent step into the transition after it, if only they share the place."""
        place = step.puts[0]
        if len(step.puts) == len(producers[place]) == len(consumers[place]) == 1:
            del transitions[unlinked(step.name).name]
            host = unlinked(consumers[place][0])
            takes = _spliced(host.takes, place, step.takes)
            add(replace(host, takes=takes, flows=step.flows + host.flows))

    def silent_steps() -> list[str]:
        return [name for name, each in transitions.items() if each.label is None]

    for each in net.transitions:
        add(each)
    for name in silent_steps():
        fuse_back(transitions[name], most_producers=1)
    for name in silent_steps():
        fuse_forward(transitions[name])
    for name in silent_steps():  # a merge that leads only to a choice is one place with it
        if len(transitions[name].puts) == 1:
            fuse_back(transitions[name], most_producers=len(transitions))
    return replace(net, transitions=tuple(transitions.values()))


def _spliced(places: Sequence[str], old: str, new: Sequence[str]) -> tuple[str, ...]:
    return (*(place for place in places if place != old), *new)
