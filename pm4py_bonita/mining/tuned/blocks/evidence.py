"""How often something must be seen before it counts as part of the process."""

from __future__ import annotations

import numpy as np

from pm4py_bonita.logs.packed import Floats
from pm4py_bonita.mining.tuned.constants import COMMON

NOISE = 0.015  # the share of its chances at which one and the same slip may recur
RARE = 0.0025  # what happens in a smaller share of all cases is too rare to tell from noise


def noise_ceiling(chances: Floats, cases: float) -> Floats:
    """The count that a step must reach to be more than noise, given its chances to occur."""
    expected = NOISE * chances
    ceiling = np.minimum(expected + 2 * np.sqrt(expected), COMMON * chances)
    lowered: Floats = np.maximum(ceiling, RARE * cases) * (1 - 1e-9)  # so that a tie reaches it
    return lowered
