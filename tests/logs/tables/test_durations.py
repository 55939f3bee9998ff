import warnings
from collections import Counter
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from log_support import counted, log_of
from support import language

from pm4py_bonita import discover
from pm4py_bonita.errors import BonitaWarning, LogError, OptionError
from pm4py_bonita.logs.keys import ACTIVITY, CASE_ID, LIFECYCLE, TIMESTAMP, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.logs.timeline import timeline_of

BY_START, BY_LIFECYCLE = Keys(start_timestamp_key="start"), Keys(lifecycle_key=LIFECYCLE)
INSTANCES = st.lists(
    st.tuples(st.sampled_from("12"), st.sampled_from("abcd"), st.integers(0, 9), st.integers(0, 4)),
    min_size=1,
).map(lambda rows: [(case, name, start, start + length) for case, name, start, length in rows])


def with_starts(instances):
    return pd.DataFrame(instances, columns=[CASE_ID, ACTIVITY, "start", TIMESTAMP])


def with_lifecycle(instances):
    starts = [(case, name, start, "Start") for case, name, start, _ in instances]
    ends = [(case, name, end, "COMPLETE") for case, name, _, end in instances]
    return pd.DataFrame(ends + starts, columns=[CASE_ID, ACTIVITY, TIMESTAMP, LIFECYCLE])


def quietly(log, keys):
    with warnings.catch_warnings(action="ignore"):
        return variants_of(log, keys)


def instances_of(*rows):
    """One case with a row such as "a start" each second, as (activity, start, end)."""
    names, steps = zip(*(row.partition(" ")[::2] for row in rows), strict=True)
    log = log_of("1" * len(rows), names, range(len(rows))).assign(**{LIFECYCLE: steps})
    timeline = timeline_of(log, BY_LIFECYCLE)
    trace = [timeline.variants.activities[code] for code in timeline.variants.traces[0]]
    return list(zip(trace, timeline.started, timeline.completed, strict=True))


@given(INSTANCES)
def test_overlaps_are_those_of_comparing_every_pair(instances):
    variants = quietly(with_starts(instances), BY_START)
    met = {
        (case, *sorted(map(variants.activities.index, (a, b))))
        for (case, a, a_start, a_end), (other, b, b_start, b_end) in combinations(instances, 2)
        if case == other and a != b and a_start < b_end and b_start < a_end
    }
    assert variants.overlaps == Counter((a, b) for _, a, b in met)


@given(INSTANCES.map(lambda rows: list({row[:2]: row for row in rows}.values())))
def test_lifecycle_rows_say_the_same_as_start_times(instances):
    by_rows = quietly(with_lifecycle(instances), BY_LIFECYCLE)
    assert by_rows == quietly(with_starts(instances), BY_START)


@pytest.mark.parametrize("variant", ["tuned", "classic"])
@pytest.mark.parametrize(("b_starts", "orders"), [(2, {"abcd", "acbd"}), (3, {"abcd"})])
def test_overlap_is_concurrency_and_touching_is_not(variant, b_starts, orders):
    case = [("a", 0, 1), ("b", 1, 3), ("c", b_starts, 5), ("d", 5, 6)]
    log = with_starts([(number, *instance) for number in range(20) for instance in case])
    model = discover(log, variant=variant, start_timestamp_key="start")
    assert language(model, 5) == set(map(tuple, orders))


@given(INSTANCES)
def test_instances_are_ordered_by_completion_then_by_start_then_by_row(instances):
    in_order = sorted(instances, key=lambda row: (row[3], row[2]))
    traces = ["".join(name for own, name, *_ in in_order if own == case) for case in "12"]
    variants = quietly(with_starts(instances), BY_START)
    found = ["".join(variants.activities[code] for code in trace) for trace in variants.traces]
    assert Counter(dict(zip(found, variants.counts, strict=True))) == Counter(filter(None, traces))


@pytest.mark.parametrize("engine", ["pandas", "polars"])
def test_an_instant_follows_the_activity_whose_end_it_touches(engine):
    log = with_starts([(n, *row) for n in range(50) for row in [("b", 30, 30), ("a", 0, 30)]])
    if engine == "polars":
        log = pytest.importorskip("polars").from_pandas(log)
    assert language(discover(log, start_timestamp_key="start"), 3) == {("a", "b")}


def test_repeats_pair_first_in_first_out():
    rows = ("a start", "a start", "a complete", "a complete")
    assert instances_of(*rows) == [("a", 0, 2), ("a", 1, 3)]


def test_unpaired_rows_take_no_time_and_steal_no_partner():
    rows = ("a complete", "a start", "b", "a start", "a complete")
    assert instances_of(*rows) == [("a", 0, 0), ("a", 1, 1), ("b", 2, 2), ("a", 3, 4)]


def test_an_abort_ends_an_instance():
    rows = ("a start", "a ate_abort", "a start", "a complete")
    assert instances_of(*rows) == [("a", 0, 1), ("a", 2, 3)]


def test_other_rows_are_left_out_with_a_warning():
    with pytest.warns(BonitaWarning, match="Left out 3 rows.*'schedule', 'suspend'"):
        found = instances_of("a schedule", "b schedule", "b start", "b suspend", "b complete")
    assert found == [("b", 2, 4)]


def test_without_times_the_order_of_the_rows_shows_overlap():
    log = log_of("1111", "abab").assign(**{LIFECYCLE: ["start", "start", "complete", "complete"]})
    assert variants_of(log, BY_LIFECYCLE).overlaps == {(0, 1): 1}


def test_without_the_option_each_row_is_an_event_and_a_warning_names_it():
    log = log_of("11", "aa").assign(**{LIFECYCLE: ["START", "complete"]})
    with pytest.warns(BonitaWarning, match="lifecycle_key='lifecycle:transition'"):
        assert counted(log) == {"a a": 1}
    assert counted(log, lifecycle_key=LIFECYCLE) == {"a": 1}
    assert counted(log.assign(**{LIFECYCLE: "complete"})) == {"a a": 1}


@pytest.mark.parametrize("convert", [pd.Series, lambda s: pd.to_datetime(s, unit="s")])
def test_a_missing_start_takes_no_time(convert):
    log = log_of("11", "ab", convert([2, 5])).assign(start=convert([1, None]))
    with pytest.warns(BonitaWarning, match="'start' has 1 missing value, the first at row 1"):
        assert timeline_of(log, BY_START).started.tolist() == [1, 5]


def test_starts_and_ends_may_differ_in_unit_and_zone():
    ends = pd.to_datetime(["2024-01-01 12:00"]).as_unit("s").tz_localize("Europe/Paris")
    log = log_of("1", "a", ends).assign(start=["2024-01-01T10:00:00.5Z"])
    timeline = timeline_of(log, BY_START)
    assert (timeline.completed - timeline.started).tolist() == [3599.5]


@pytest.mark.parametrize(
    ("start", "keys", "error", "message"),
    [
        (2, BY_START, LogError, "later than 'time:timestamp' in 1 row"),
        ("2024-01-01", BY_START, LogError, "both hold dates"),
        ("open", Keys(lifecycle_key="start"), LogError, "no start or complete rows, only 'open'"),
        (0, Keys(start_timestamp_key="start", lifecycle_key="start"), OptionError, "only one"),
        (0, Keys(lifecycle_key="nope"), LogError, "no column 'nope'.*lifecycle_key"),
    ],
)
def test_durations_that_make_no_sense_are_refused(start, keys, error, message):
    with pytest.raises(error, match=message):
        variants_of(log_of("1", "a", [1]).assign(start=start), keys)


def test_a_case_with_only_rows_that_are_left_out_is_empty():
    log = log_of("12", "ab").assign(**{LIFECYCLE: ["schedule", "complete"]})
    with pytest.warns(BonitaWarning, match="Left out 1 row"):
        assert counted(log, lifecycle_key=LIFECYCLE) == {"": 1, "b": 1}


def test_a_log_with_only_rows_that_are_left_out_is_refused():
    log = log_of("1", "a").assign(**{LIFECYCLE: "ate_abort"})
    with pytest.raises(LogError, match="no start or complete rows"):
        counted(log, lifecycle_key=LIFECYCLE)


@pytest.mark.parametrize(
    ("ids", "spans"),
    [("xyyx", [(1, 2), (0, 3)]), ("wxyz", [(0, 2), (1, 3)]), ([None] * 4, [(0, 2), (1, 3)])],
    ids=["by instance", "an id for each row", "no ids"],
)
def test_concept_instance_pairs_the_rows_where_it_can(ids, spans):
    steps = {LIFECYCLE: ["start", "start", "complete", "complete"], "concept:instance": list(ids)}
    timeline = timeline_of(log_of("1111", "aaaa", range(4)).assign(**steps), BY_LIFECYCLE)
    assert list(zip(timeline.started, timeline.completed, strict=True)) == spans
