import random
import warnings

import pytest
from support import frame_of

from pm4py_bonita import BonitaWarning, discover

STEPS = [f"step {number}" for number in range(12)]


def with_strays(cases, share):
    """One sequence, into which so many of the cases each bring an activity of their own."""
    rng, traces = random.Random(0), [list(STEPS) for _ in range(cases)]
    for number in range(round(share * cases)):
        traces[number].insert(rng.randrange(len(STEPS)), f"stray {number}")
    return frame_of(traces)


def test_the_warning_says_how_much_and_what_to_filter():
    match = r"little order: 50% of the cases .* Filter out the 60 activities \(of 72\)"
    with pytest.warns(BonitaWarning, match=match) as caught:
        discover(with_strays(120, 0.5))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("log", "variant"),
    [
        (with_strays(120, 0.3), "tuned"),
        (with_strays(20, 0.5), "tuned"),
        (with_strays(120, 0.5), "classic"),
        (frame_of([random.Random(n).sample("abcdefg", 7) for n in range(200)]), "tuned"),
    ],
    ids=["noise", "few cases", "classic", "parallel"],
)
def test_there_is_no_warning_for(log, variant):
    with warnings.catch_warnings(record=True, action="always") as caught:
        discover(log, variant=variant)
    assert not caught
