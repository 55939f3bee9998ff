"""How often something must be seen before it counts as part of the process."""

from __future__ import annotations

from math import sqrt

from pm4py_bonita.mining.tuned.constants import COMMON

NOISE = 0.015  # the share of its chances at which one and the same slip may recur
RARE = 0.0025  # what happens in a smaller share of all cases is too rare to tell from noise


def noise_ceiling(chances: float, cases: float) -> float:
    """The count that a step must reach to be more than noise. It never falls with the chances."""
    expected = NOISE * chances
    ceiling = min(expected + 2 * sqrt(expected), COMMON * chances)
    return max(ceiling, RARE * cases) * (1 - 1e-9)  # so that a tie reaches it
