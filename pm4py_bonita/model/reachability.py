"""Graph searches that work on nodes of any type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

Item = TypeVar("Item")


def reachable(
    roots: Iterable[Item], following: Mapping[Item, set[Item]], within: set[Item] | None = None
) -> set[Item]:
    """The roots, and all that `following` leads to from them without leaving `within`."""
    found = set(roots)
    pending = list(found)
    while pending:
        fresh = following[pending.pop()] - found
        if within is not None:
            fresh &= within
        found |= fresh
        pending += fresh
    return found


def reachable_along(roots: Iterable[Item], edges: Iterable[tuple[Item, Item]]) -> set[Item]:
    """The roots, and all that the edges lead to from them."""
    following = defaultdict(list)
    for source, target in edges:
        following[source].append(target)
    return set(breadth_first(roots, following.__getitem__))


def breadth_first(
    roots: Iterable[Item], following: Callable[[Item], Iterable[Item]]
) -> Iterator[Item]:
    """The roots and all that they lead to, the nearest first.

    >>> list(breadth_first([1], lambda number: [2 * number % 7, 3 * number % 7]))
    [1, 2, 3, 4, 6, 5]
    """
    queue = list(dict.fromkeys(roots))
    seen = set(queue)
    for item in queue:
        yield item
        for other in following(item):
            if other not in seen:
                seen.add(other)
                queue.append(other)
