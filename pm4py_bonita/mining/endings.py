"""Give each open case the ending of a finished one, so that a miner can learn from its steps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

from pm4py_bonita.logs.variants import Trace, Variants

_MOST_DONORS = 5_000  # the commonest finished variants


def with_endings(variants: Variants) -> Variants:
    """An open case goes on as the commonest finished case that came to the same point.

    >>> log = Variants(("a", "b", "c"), ((0, 1, 2), (0, 1)), (5, 2), open=frozenset({1}))
    >>> with_endings(log).traces, with_endings(log).counts
    (((0, 1, 2),), (7,))
    """
    if not variants.open:
        return variants
    weighted = list(enumerate(zip(variants.traces, variants.counts, strict=True)))
    counts = Counter(dict(each for index, each in weighted if index not in variants.open))
    wanted = {point for index in variants.open for point in _points(variants.traces[index])}
    donors = list(counts)[:_MOST_DONORS]
    rests: dict[Hashable, Trace] = {}
    for trace in donors:
        for length in range(len(trace) + 1):
            for point in _points(trace[:length]):
                if point in wanted or point == trace[:length][-1:]:
                    rests.setdefault(point, trace[length:])
    for index in variants.open:
        trace = known = variants.traces[index]
        while known[-1:] not in rests:  # it stands at an activity that no finished case has
            known = known[:-1]
        rest = next(rests[point] for point in _points(known) if point in rests)
        counts[trace + rest] += variants.counts[index]
    traces = tuple(sorted(counts, key=lambda trace: (-counts[trace], trace)))
    return replace(
        variants, traces=traces, counts=tuple(map(counts.__getitem__, traces)), open=frozenset()
    )


def _points(prefix: Trace) -> tuple[Hashable, ...]:
    """Keys for a prefix: its last activity with the multiset, with the set, and alone."""
    last = prefix[-1:]
    return (last, frozenset(Counter(prefix).items())), (last, frozenset(prefix)), last
