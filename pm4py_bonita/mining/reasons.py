"""Why a model is as it is, in the log's own names."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

# One activity and the next. None is the start where it stands first, and the end where second.
Step = tuple[str | None, str | None]


@dataclass(frozen=True)
class LoopBlock:
    """A repeated part of the process: after `sources`, the case may go back to `targets`."""

    sources: tuple[str, ...]
    targets: tuple[str, ...]
    body: tuple[str, ...]  # every activity of the repeated part, sources and targets included


@dataclass(frozen=True)
class Reasons:
    """The stages from a log to its model. Every number is a count in the log."""

    cases: int
    activities: Mapping[str, int]  # the cases in which each occurs
    directly_follows: Mapping[Step, int]
    parallel_pairs: tuple[tuple[str, str], ...]
    filtered: Mapping[Step, int]  # the steps that the model's flows stand for
    looping_edges: Mapping[Step, int]
    acyclic: Mapping[Step, int]  # `filtered` less `looping_edges`
    loop_blocks: tuple[LoopBlock, ...]
    left_out_activities: Mapping[str, int]  # by cases, most frequent first
    left_out_flows: Mapping[Step, int]  # steps that the model does not allow, most frequent first
