"""Compares two sets of cases: whether a difference is significant and large, and its wording."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pm4py_bonita.phrases import percent

_SIGNIFICANCE = 0.01  # family-wise: the chance that a table has any row which is only noise
_FEWEST, _MOST_TESTED = 8, 5_000  # cases on each side
_LEAST_RATIO, _LEAST_GAP = 1.25, 0.05  # of two medians; between two shares


@dataclass(frozen=True)
class Contrast:
    """A value for each case on two sides: a time, or whether something happened."""

    own: np.ndarray
    others: np.ndarray

    @property
    def is_share(self) -> bool:
        return bool(self.own.dtype == bool)

    @property
    def sizes(self) -> tuple[int, int]:
        return len(self.own), len(self.others)

    @cached_property
    def figures(self) -> tuple[float, float]:
        """The two shares, or the two medians."""
        typical: Callable[[np.ndarray], np.floating] = np.mean if self.is_share else np.median
        return float(typical(self.own)), float(typical(self.others))

    @property
    def is_large(self) -> bool:
        """With many cases the slightest difference is significant, and of no use to anyone."""
        if min(self.sizes) < _FEWEST:
            return False
        low, high = sorted(self.figures)
        return high - low >= _LEAST_GAP if self.is_share else high > _LEAST_RATIO * low

    def is_significant(self, tried: int) -> bool:
        """By Fisher's exact test or that of Mann and Whitney, with Bonferroni's correction."""
        from scipy import stats

        if min(self.sizes) < _FEWEST:
            return False
        sides = self.own, self.others
        if self.is_share:
            result = stats.fisher_exact([[side.sum(), (~side).sum()] for side in sides])
        else:
            thinned = (np.sort(side)[:: 1 + len(side) // _MOST_TESTED] for side in sides)
            result = stats.mannwhitneyu(*thinned, method="asymptotic")
        return bool(result.pvalue * tried < _SIGNIFICANCE)

    def words(self, span: Callable[[float], str]) -> str:
        """
        >>> Contrast(np.array([True, False]), np.array([False] * 3)).words(str)
        '50%, against 0% for the rest (2 and 3 cases)'
        """
        own, other = map(percent if self.is_share else span, self.figures)
        return (
            f"{'' if self.is_share else 'a median of '}{own}, against {other} for the rest "
            f"({len(self.own):,} and {len(self.others):,} cases)"
        )
