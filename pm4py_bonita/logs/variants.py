"""`Variants`: a log reduced to its distinct traces and their counts. The miner sees only this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

Trace = tuple[int, ...]


@dataclass(frozen=True)
class Variants:
    """The distinct traces of a log, with activities as indexes into `activities`.

    The form is canonical, so that the order of the cases cannot reach the model: activities are
    sorted by name, and traces by falling count and then by content. A trace may be empty.

    `overlaps` counts, for each pair `(a, b)` with `a < b`, the cases in which an instance of one
    ran while an instance of the other did. It is empty where events have no duration.

    `open` has the indexes of the traces whose cases are still running: they have no activity of
    `finished_by`.
    """

    activities: tuple[str, ...]
    traces: tuple[Trace, ...]
    counts: tuple[int, ...]
    overlaps: Mapping[tuple[int, int], int] = field(default_factory=dict)
    open: frozenset[int] = frozenset()
    finished_by: tuple[str, ...] = ()

    @property
    def cases(self) -> int:
        return sum(self.counts)

    @property
    def open_cases(self) -> int:
        return sum(self.counts[index] for index in self.open)


def variants_from_counts(counts: Mapping[tuple[str, ...], int]) -> Variants:
    """Code traces of names, each with its number of cases.

    >>> variants = variants_from_counts({("b", "a"): 1, ("a",): 3})
    >>> variants.activities, variants.traces, variants.counts
    (('a', 'b'), ((0,), (1, 0)), (3, 1))
    """
    activities = tuple(sorted({name for trace in counts for name in trace}))
    code = {name: index for index, name in enumerate(activities)}
    ranked = sorted((-n, tuple(code[name] for name in trace)) for trace, n in counts.items())
    return Variants(activities, tuple(trace for _, trace in ranked), tuple(-n for n, _ in ranked))


def cases_per_activity(variants: Variants) -> Counter[int]:
    """In how many cases each activity occurs."""
    cases: Counter[int] = Counter()
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        for activity in set(trace):
            cases[activity] += count
    return cases


def with_only(variants: Variants, activities: Set[str]) -> tuple[Variants, list[int]]:
    """The variants without the events of any other activity, and the new index of each old one."""
    names = tuple(name for name in variants.activities if name in activities)
    code = {variants.activities.index(name): new for new, name in enumerate(names)}
    keys = [
        (tuple(code[each] for each in trace if each in code), index in variants.open)
        for index, trace in enumerate(variants.traces)
    ]
    counts = Counter[tuple[Trace, bool]]()
    for key, count in zip(keys, variants.counts, strict=True):
        counts[key] += count
    place = {key: i for i, key in enumerate(sorted(counts, key=lambda key: (-counts[key], key)))}
    still_open = frozenset(index for (_, is_open), index in place.items() if is_open)
    traces, cases = tuple(trace for trace, _ in place), tuple(map(counts.__getitem__, place))
    return Variants(names, traces, cases, open=still_open), [place[key] for key in keys]
