"""Cut a large model into stages: collapsed sub-processes with one way in.

As in Nguyen et al., *Mining Business Process Stages from Event Logs*, a good stage holds much and
has few flows across its border. Here it must also take one token in and give one out, so that the
traces stay the same. Each stage is grown from its entry, and the best disjoint ones are taken.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace

import networkx as nx

from pm4py_bonita.drawing.names import shared_words
from pm4py_bonita.drawing.notation import Level, Link, Shape, dissolved, new_shape
from pm4py_bonita.model.direction import reading_order
from pm4py_bonita.model.graph import Kind

_FEWEST, _AIM, _MOST = 5, 9, 15  # activities at the top level
_FEWEST_TASKS, _MOST_EXITS = 3, 5  # of a stage
# What a stage gains or loses, where each task gains 1 unless it belies the stage's name.
_FOR_AN_EXIT, _FOR_A_SHARED_NAME = -1.5, 1.0


@dataclass(frozen=True)
class _Cut:
    entry: int
    nodes: frozenset[int]
    tasks: int
    gain: float


def in_stages(level: Level, loads: Sequence[int] | None, keys: Iterator[int]) -> Level:
    """A small model is left whole, and so is one with no good cut. `loads` are by model flow."""
    graph = level.graph
    tasks = sum(node.kind is Kind.TASK for node in graph.nodes)
    if tasks <= _MOST:
        return level
    order, blocks = reading_order(graph, level.loads(loads)), _parallel_blocks(level)
    largest = min(tasks - _FEWEST + 1, max(2 * _MOST, tasks // _FEWEST))
    cuts = [cut for entry in order for cut in _grown_from(entry, level, blocks, largest)]
    # Stages are kept as small as brings the top level down far enough.
    for size in range(max(2 * _FEWEST_TASKS, 2 * tasks // _AIM), largest + _MOST):
        chosen = _best_disjoint(cuts, tasks, size)
        if tasks - sum(cut.tasks - 1 for cut in chosen) <= _MOST:
            break
    chosen.sort(key=lambda cut: order.index(cut.entry))
    members = [[level.shapes[node] for node in order if node in cut.nodes] for cut in chosen]
    for own, name in zip(members, _names(members), strict=True):
        level = _collapsed(level, own, name, loads, keys)
    for shape in level.shapes:
        if shape.kind is Kind.EXCLUSIVE:  # a merge whose flows now all come from one stage
            level = dissolved(level, shape.key, keeps="entering")
    return level


def _parallel_blocks(level: Level) -> dict[int, set[int]]:
    """For each parallel split, the nodes up to where all its branches have met."""
    graph, sink = level.graph, -1
    network = nx.DiGraph(graph.flows)
    network.add_edges_from((i, sink) for i, node in enumerate(graph.nodes) if node.kind is Kind.END)
    meeting = nx.immediate_dominators(network.reverse(), sink)
    return {
        node: {
            *nx.descendants(nx.restricted_view(network, [meeting[node]], []), node),
            meeting[node],
        }
        for node, later in enumerate(graph.successors)
        if graph.nodes[node].kind is Kind.PARALLEL and len(later) > 1
    }


def _grown_from(
    entry: int, level: Level, blocks: dict[int, set[int]], largest: int
) -> Iterator[_Cut]:
    """Ever larger stages. Each takes in the neighbour that leaves it the fewest exits."""
    graph = level.graph
    if graph.nodes[entry].kind is Kind.PARALLEL and len(graph.predecessors[entry]) > 1:
        return

    def closed(nodes: Set[int], new: int) -> frozenset[int] | None:
        """With all that leads to the new node, and all that runs beside it."""
        found, pending = {*nodes, new}, [new]
        for node in pending:
            if node < 0 or graph.nodes[node].kind in (Kind.START, Kind.END):
                return None
            needed = {*blocks.get(node, ()), *(graph.predecessors[node] if node != entry else ())}
            pending += needed - found
            found |= needed
        return frozenset(found)

    def beyond(nodes: Set[int]) -> set[int]:
        return {later for node in nodes for later in graph.successors[node]} - nodes

    def exits(nodes: Set[int]) -> int:
        return len({_destination(level.shapes[node]) for node in beyond(nodes)})

    nodes, barred = closed(set(), entry), set[int]()
    while nodes:
        labels = [graph.nodes[node].label for node in nodes if graph.nodes[node].kind is Kind.TASK]
        if len(labels) > largest:
            return
        if len(labels) >= _FEWEST_TASKS and (ways := exits(nodes)) <= _MOST_EXITS:
            words = shared_words(labels)
            alike = sum(label.startswith(words) for label in labels)
            gain = alike - 1 + (_FOR_A_SHARED_NAME * (2 * alike - len(labels)) if words else 0)
            gain += _FOR_AN_EXIT * (ways - 1) + (len(nodes) - len(labels)) / 100
            yield _Cut(entry, nodes, len(labels), gain)
        options = {node: closed(nodes, node) for node in sorted(beyond(nodes) - barred)}
        barred |= {node for node, option in options.items() if option is None}
        larger = [option for option in options.values() if option]
        nodes = min(larger, key=lambda option: (exits(option), len(option)), default=None)


def _destination(shape: Shape) -> int | str:
    """End events of one name are one outcome."""
    return shape.name if shape.kind is Kind.END else shape.key


def _best_disjoint(cuts: Sequence[_Cut], activities: int, size: int) -> list[_Cut]:
    """Greedy. A task beyond `size` in one stage loses more than it gains."""
    chosen: list[_Cut] = []
    for cut in sorted(cuts, key=lambda cut: 2 * max(0, cut.tasks - size) - cut.gain):
        is_free = all(cut.nodes.isdisjoint(other.nodes) for other in chosen)
        if is_free and cut.gain > 0 and activities > _AIM and activities - cut.tasks + 1 >= _FEWEST:
            chosen.append(cut)
            activities -= cut.tasks - 1
    return chosen


def _names(stages: Sequence[Sequence[Shape]]) -> list[str]:
    """What a stage's tasks share, unless a larger one's share it too; else its first and last."""
    labels = [[shape.name for shape in own if shape.kind is Kind.TASK] for own in stages]
    distinct = [list(dict.fromkeys(own)) for own in labels]
    shared = list(map(shared_words, labels))
    by_size = sorted(range(len(stages)), key=lambda stage: len(labels[stage]))
    largest = {shared[stage]: stage for stage in by_size}
    return [
        words if words and largest[words] == stage else " to ".join(own[:1] + own[1:][-1:])
        for stage, (words, own) in enumerate(zip(shared, distinct, strict=True))
    ]


def _collapsed(
    level: Level,
    members: Sequence[Shape],
    name: str,
    loads: Sequence[int] | None,
    keys: Iterator[int],
) -> Level:
    """The members become one shape. Its busiest exit is its end, and each other one an error."""
    inside, by_key = {shape.key for shape in members}, {shape.key: shape for shape in level.shapes}
    load_of = dict(zip(level.links, level.loads(loads), strict=True))
    stage, start = new_shape(Kind.TASK, keys, "stage"), new_shape(Kind.START, keys)
    entering = [link for link in level.links if link.target in inside and link.source not in inside]
    exits = defaultdict[int | str, list[Link]](list)
    for link in level.links:
        if link.source in inside and link.target not in inside:
            exits[_destination(by_key[link.target])].append(link)

    def merged(links: Sequence[Link], source: int, target: int) -> Link:
        key, flows = next(keys), tuple(flow for link in links for flow in link.flows)
        return Link(links[0].key if len(links) == 1 else key, f"flow_{key}", source, target, flows)

    inner_shapes = [replace(start, name="Stage begins"), *members]
    inner_links = [merged(entering, start.key, entering[0].target)]
    inner_links += [link for link in level.links if {link.source, link.target} <= inside]
    shapes = [shape for shape in level.shapes if shape.key not in inside]
    links = [link for link in level.links if inside.isdisjoint((link.source, link.target))]
    way_in = stage
    if len(entering) > 1:
        shapes.append(way_in := new_shape(Kind.EXCLUSIVE, keys))
        links.append(merged(entering, way_in.key, stage.key))
    links += [replace(link, target=way_in.key) for link in entering]

    def rank(own: list[Link]) -> tuple[bool, int]:
        return by_key[own[0].target].kind is Kind.END, -sum(map(load_of.__getitem__, own))

    for place, own in enumerate(sorted(exits.values(), key=rank)):
        target = by_key[own[0].target]
        words = target.name if target.kind is Kind.END else _onward(level, target, by_key)
        error, boundary = "", None
        if place:
            boundary = new_shape(Kind.EVENT, keys, "boundary")
            boundary = replace(boundary, name=words, error=(error := f"error_{boundary.key}"))
        for link in own:
            inner_shapes.append(end := replace(new_shape(Kind.END, keys), name=words, error=error))
            inner_links.append(replace(link, target=end.key))
        links.append(replace(merged(own, stage.key, target.key), boundary=boundary))
        shapes = [s for s in shapes if s is target or all(s.key != link.target for link in own)]
    inner = Level(tuple(inner_shapes), tuple(inner_links))
    if members[0].kind is Kind.EXCLUSIVE:
        inner = dissolved(inner, members[0].key, keeps="entering")
    return Level((*shapes, replace(stage, name=name, inner=inner)), tuple(links))


def _onward(level: Level, target: Shape, by_key: dict[int, Shape]) -> str:
    """Words for an exit that leads on: the first activity there, if every case does the same."""
    while target.kind is Kind.EXCLUSIVE and len(level.leaving(target.key)) == 1:
        target = by_key[level.leaving(target.key)[0].target]
    if target.kind is Kind.END:
        return target.name
    return f"On to {target.name}" if target.kind is Kind.TASK else "Stage ends"
