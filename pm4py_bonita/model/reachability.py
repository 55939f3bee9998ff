"""What can be reached in a graph of any kind of node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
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
