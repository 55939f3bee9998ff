"""Where each case that does not fit first departs from the model. This needs no alignment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.reasons import Misfit
from pm4py_bonita.model.language import START, Language


def misfits_of(language: Language, variants: Variants) -> tuple[Misfit, ...]:
    """The cases that depart in the same way are counted together, the most frequent first."""
    cases: Counter[tuple[str | None, str | None, int]] = Counter()
    for index, (trace, count) in enumerate(zip(variants.traces, variants.counts, strict=True)):
        departure = _departure(language, [variants.activities[code] for code in trace])
        if departure and (departure[1] is not None or index not in variants.open):
            cases[departure] += count
    found: Counter[tuple[str | None, str | None, tuple[str | None, ...]]] = Counter()
    for (after, instead, state), count in cases.items():
        expected = (*language.options(state), *([None] if language.can_end(state) else []))
        found[after, instead, expected] += count
    return tuple(Misfit(*departure, count) for departure, count in found.most_common())


def _departure(
    language: Language, labels: Sequence[str]
) -> tuple[str | None, str | None, int] | None:
    """The last activity that fits, the one that does not, and the state between them."""
    state, last = START, None
    for label in labels:
        if (following := language.after(state, label)) is None:
            return last, label, state
        state, last = following, label
    return None if language.can_end(state) else (last, None, state)
