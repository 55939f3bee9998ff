import random

import pytest
from support import variants_with

from pm4py_bonita.mining.tuned.sample import packed, sampled


def test_a_sample_is_bounded_repeatable_and_stands_for_the_whole_log():
    rng = random.Random(1)
    rare = [rng.choices("abcdefgh", k=10) for _ in range(5000)]
    log = packed(variants_with([*rare, *["ab"] * 3000, "z"]))
    sample = sampled(log, 2000, covering=frozenset([8]))
    assert len(sample.events) < 2100
    assert sample.cases == pytest.approx(log.cases, rel=0.02)
    assert sample.weights.max() == 3000
    assert 8 in sample.events
    assert (sample.events == sampled(log, 2000, frozenset([8])).events).all()
