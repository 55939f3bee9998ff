"""One step that the search may take."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change


@dataclass(frozen=True)
class Move:
    """Other moves may be taken between its proposal and its turn, so its change is made late."""

    name: Hashable
    nodes: Sequence[int]  # it needs these, and is tried again only if their flows have changed
    change: Callable[[Candidate], Change]
