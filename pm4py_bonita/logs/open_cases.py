"""Open cases, which were still running when the log was exported: marks and detects them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from pm4py_bonita.errors import OptionError, warn
from pm4py_bonita.logs.tables.labels import Integers, Numbers
from pm4py_bonita.logs.variants import Trace, Variants
from pm4py_bonita.phrases import counted, listed

_FEWEST_OPEN, _TIMES_AS_MANY = 8, 5  # in the log's last quarter, against the quarter before
_UNEXPLAINED = 0.005  # of the older cases may have none of the endings
_STUDIED = 2_000  # variants
_MOST_ENDINGS = 8


def with_open_cases(variants: Variants, finished_by: object) -> Variants:
    """Mark the variants that have none of the activities in `finished_by`."""
    names = [finished_by] if isinstance(finished_by, str) else finished_by
    if not isinstance(names, Iterable) or not (wanted := set(map(str, names))):
        raise OptionError(
            f"finished_by must be a list of activities, such as ['Ship'], not {finished_by!r}."
        )
    endings = {code for code, name in enumerate(variants.activities) if name in wanted}
    if unknown := sorted(wanted.difference(variants.activities)):
        problem = f"finished_by names {listed(unknown)}, which the log does not have."
        if not endings:
            raise OptionError(f"{problem} Its activities are {listed(variants.activities)}.")
        warn(f"{problem} If that is a slip, finished cases will count as open.")
    found = (index for index, trace in enumerate(variants.traces) if endings.isdisjoint(trace))
    return replace(variants, open=frozenset(found), finished_by=tuple(sorted(wanted)))


def warn_of_open_cases(variants: Variants, variant_of_case: Integers, periods: Numbers) -> None:
    """Warn if the latest cases stop where older ones go on. `periods` is as in `Events`.

    The older half shows how cases end. The third quarter shows how often a finished case has none
    of those endings, and the last quarter is held against that.
    """
    first, last = periods.astype(np.float64)
    half, three_quarters = (
        np.partition(last, at)[at] for at in ((len(last) - 1) // 2, 3 * (len(last) - 1) // 4)
    )
    # A case that has been silent for longer than any case has lasted is not waiting.
    is_recent = (last > three_quarters) & (last.max() - last <= (last - first).max())
    old, middle, recent = (
        np.bincount(variant_of_case.compress(own), minlength=len(variants.traces))
        for own in (last <= half, (last > half) & (last <= three_quarters), is_recent)
    )
    studied = Counter[Trace]()  # without repeats, which leaves far fewer traces
    for variant in np.flatnonzero(old)[:_STUDIED].tolist():
        studied[tuple(dict.fromkeys(variants.traces[variant]))] += int(old[variant])
    endings, known = _endings_of(studied), set().union(*studied)
    is_open = np.array([endings.isdisjoint(trace) for trace in variants.traces])
    # A case that stops at a new activity has found a new ending.
    stalled = [v for v in np.flatnonzero(is_open) if known.intersection(variants.traces[v][-1:])]
    usual = max(middle[stalled].sum(), _UNEXPLAINED * recent.sum())
    enough = max(_FEWEST_OPEN, _TIMES_AS_MANY * usual)
    if endings and recent[stalled].sum() >= enough:
        names = sorted(variants.activities[code] for code in endings)
        warn(
            f"{counted(int(is_open @ variants.counts), 'case')} seem to be still running: most lie "
            "near the end of the log, and they stop where older cases go on. They count as "
            f"finished unless you pass finished_by={names!r}."
        )


def _endings_of(cases: dict[Trace, int]) -> set[int]:
    """A few activities of which nearly every case has one, and after which little new happens.

    The traces have no repeats.
    """
    having, still_to_come = Counter[int](), Counter[int]()
    for trace, count in cases.items():
        for later, activity in enumerate(reversed(trace)):
            having[activity] += count
            still_to_come[activity] += count * later
    few, endings = _UNEXPLAINED * sum(cases.values()), list[int]()

    def without(activities: set[int]) -> int:
        return sum(count for trace, count in cases.items() if activities.isdisjoint(trace))

    lacking = dict(cases)
    for activity in sorted(having, key=lambda each: (still_to_come[each] / having[each], each)):
        gained = sum(count for trace, count in lacking.items() if activity in trace)
        if gained > few / _MOST_ENDINGS:
            endings.append(activity)
            lacking = {trace: count for trace, count in lacking.items() if activity not in trace}
        if sum(lacking.values()) <= few:
            break
    for activity in sorted(endings, key=having.__getitem__):
        if without({*endings} - {activity}) <= few:
            endings.remove(activity)
    return set(endings) if len(endings) <= _MOST_ENDINGS else set()
