"""Step 6: nested splits and joins."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from pm4py_bonita.mining.directly_follows import Edge
from pm4py_bonita.model.graph import Draft, Kind

Concurrent = Callable[[int, int], bool]


def wire(
    draft: Draft,
    edges: Iterable[Edge],
    exits: Mapping[int, int],
    entries: Mapping[int, int],
    concurrent: Concurrent,
) -> None:
    """Join fragments of `draft` along `edges`, through gateways nested by `concurrent`.

    `exits` and `entries` give the node at which each symbol's fragment is left and entered.
    """
    ordered = sorted(set(edges))
    successors, predecessors = defaultdict(list), defaultdict(list)
    for source, target in ordered:
        successors[source].append(target)
        predecessors[target].append(source)
    leaves, arrives = {}, {}
    for source, targets in successors.items():
        for target, node in _nest(draft, exits[source], targets, concurrent, True).items():
            leaves[source, target] = node
    for target, sources in predecessors.items():
        for source, node in _nest(draft, entries[target], sources, concurrent, False).items():
            arrives[source, target] = node
    for edge in ordered:
        draft.connect(leaves[edge], arrives[edge])


def _nest(
    draft: Draft, root: int, symbols: list[int], concurrent: Concurrent, splitting: bool
) -> dict[int, int]:
    ports, pending = {}, [(root, symbols)]
    while pending:
        parent, group = pending.pop()
        if len(group) == 1:
            ports[group[0]] = parent
            continue
        kind, parts = Kind.EXCLUSIVE, _parts(group, concurrent)
        if len(parts) == 1:
            kind, parts = Kind.PARALLEL, _parts(group, lambda a, b: not concurrent(a, b))
        if len(parts) == 1:
            kind, parts = Kind.EXCLUSIVE, [group[:1], group[1:]]
        gateway = draft.add(kind)
        draft.connect(*((parent, gateway) if splitting else (gateway, parent)))
        pending += [(gateway, part) for part in parts]
    return ports


def _parts(symbols: list[int], linked: Concurrent) -> list[list[int]]:
    parts, rest = [], symbols
    while rest:
        part, rest = rest[:1], rest[1:]
        for member in part:
            near = {other for other in rest if linked(member, other)}
            part += sorted(near)
            rest = [other for other in rest if other not in near]
        parts.append(sorted(part))
    return parts
