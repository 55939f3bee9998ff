"""The case ids in the page: each once, and no more than keep the page small."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pm4py_bonita.logs.timeline import Timeline

_MOST_CHARACTERS = 300_000
_MOST_VARIANTS = 5_000


def ids_by_variant(timeline: Timeline) -> list[list[str]]:
    """Every variant gets one id before any gets a second, so short lists stay complete."""
    variant = timeline.variant_of_case
    turn = pd.Series(variant).groupby(variant).cumcount().to_numpy()
    ids: list[list[str]] = [[] for _ in timeline.variants.traces[:_MOST_VARIANTS]]
    room = _MOST_CHARACTERS
    for case in np.lexsort((variant, turn)):
        if variant[case] < len(ids):
            room -= len(timeline.case_ids[case]) + len('"",')
            if room < 0:
                break
            ids[variant[case]].append(timeline.case_ids[case])
    return ids


def packed_variants(variants: Iterable[int] | np.ndarray) -> str:
    """A bit for each variant, lowest first, in Base64.

    >>> packed_variants([0, 9])
    'AQI='
    """
    numbers = np.asarray(variants, dtype=int)
    bits = np.bincount(numbers[numbers < _MOST_VARIANTS]) > 0
    return b64encode(np.packbits(bits, bitorder="little").tobytes()).decode()
