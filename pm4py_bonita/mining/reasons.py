"""Data classes that explain a model: the evidence for its parts, by activity name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

# One activity and the next. None is the start where it stands first, and the end where second.
Step = tuple[str | None, str | None]
Task = tuple[str, int]  # an activity, and which of its tasks this is, from 1


@dataclass(frozen=True)
class LoopBlock:
    """A repeated part of the process: after `sources`, the case may go back to `targets`."""

    sources: tuple[str, ...]
    targets: tuple[str, ...]
    body: tuple[str, ...]  # every activity of the repeated part, sources and targets included


@dataclass(frozen=True)
class TaskStep:
    """One task and the next. None is the start or the end, as in a `Step`."""

    source: Task | None
    target: Task | None
    count: int
    leads_back: bool


@dataclass(frozen=True)
class Condition:
    """A branch of a choice that cases take only after certain earlier choices."""

    sources: tuple[str | None, ...]  # the activities just before the choice; None is the start
    targets: tuple[str | None, ...]  # those that the branch leads to; None is the end
    text: str  # as on the flow, such as "if Express was chosen"
    cases: int  # that are seen to take the branch
    exceptions: int  # those that fit the BPMN and break the condition, so not the Petri net


@dataclass(frozen=True)
class Misfit:
    """The first point at which some cases depart from the model."""

    after: str | None  # the last activity that fits; None is the start
    found: str | None  # what the cases do next; None is the end
    expected: tuple[str | None, ...]  # all that the model allows there
    cases: int


@dataclass(frozen=True)
class GivenUp:
    """A guarantee of the default model that a lower `coverage` does not keep.

    With `kind="activity"`, the activity has no task. Otherwise the model states or implies a rule
    that the log refutes: `"always"` or `"once"` of one activity, or that the first of two is
    `"before"` the second, `"needs"` it or `"excludes"` it.
    """

    kind: str
    activities: tuple[str, ...]
    cases: int  # that have the activity, or that break the rule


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
    # Pickles of earlier releases lack some fields below, and fall back on these defaults.
    _: KW_ONLY
    left_out_cases: int = 0  # those that have any of `left_out_activities`
    misfits: tuple[Misfit, ...] = ()  # all the cases that do not fit, most frequent first
    conditions: tuple[Condition, ...] = ()
    task_steps: tuple[TaskStep, ...] = ()  # `filtered` by task, if any activity has several
    given_up: tuple[GivenUp, ...] = ()  # activities, then rules; of each the most cases first
