"""The projection of a log that the miner sees."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

Trace = tuple[int, ...]


@dataclass(frozen=True)
class Variants:
    """The distinct traces of a log, with activities as indexes into `activities`.

    The form is canonical, so that the order of the cases cannot reach the model: activities are
    sorted by name, and traces by falling count and then by content. A trace may be empty.

    `overlaps` counts, for each pair `(a, b)` with `a < b`, the cases in which an instance of one
    ran while an instance of the other did. It is empty where events have no duration.
    """

    activities: tuple[str, ...]
    traces: tuple[Trace, ...]
    counts: tuple[int, ...]
    overlaps: Mapping[tuple[int, int], int] = field(default_factory=dict)

    @property
    def cases(self) -> int:
        return sum(self.counts)


def variants_from_counts(counts: Mapping[tuple[str, ...], int]) -> Variants:
    """Code traces of names, each with its number of cases.

    >>> variants_from_counts({("b", "a"): 1, ("a",): 3})
    Variants(activities=('a', 'b'), traces=((0,), (1, 0)), counts=(3, 1), overlaps={})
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
