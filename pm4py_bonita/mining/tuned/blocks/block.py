"""A proposed parallel block."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

Branch = tuple[int, ...]  # its activities, sorted
Branches = tuple[Branch, ...]  # sorted


@dataclass(frozen=True, order=True)
class Block:
    """Branches that run side by side."""

    branches: Branches
    repeats: bool = False  # whether one instance may come right after another
    order: tuple[tuple[int, int], ...] = ()  # (i, j): branch i ends before branch j begins

    @cached_property
    def activities(self) -> frozenset[int]:
        return frozenset().union(*self.branches)

    @cached_property
    def mask(self) -> int:
        """A bit for each activity. Sets for thousands of large proposals would fill the memory."""
        return sum(1 << int(activity) for branch in self.branches for activity in branch)
