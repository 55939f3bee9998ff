"""Step 1: the directly-follows graph, with one start and one end."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.edges import END, START, Edge


def directly_follows(variants: Variants) -> Counter[Edge]:
    """How often each activity comes right after each other. An empty trace gives `(START, END)`.

    >>> directly_follows(Variants(("a",), traces=((0, 0),), counts=(3,)))
    Counter({(-1, 0): 3, (0, 0): 3, (0, -2): 3})
    """
    edges: Counter[Edge] = Counter()
    for index, (trace, count) in enumerate(zip(variants.traces, variants.counts, strict=True)):
        steps = pairwise((START, *trace) if index in variants.open else (START, *trace, END))
        if count == 1:
            edges.update(steps)  # counted in C, and most variants of a real log occur once
        else:
            for step in steps:
                edges[step] += count
    return edges
