"""Each figure of `analyze` against plain pandas on the raw rows of noisy logs."""

import re
from itertools import count, pairwise
from random import Random

import pandas as pd
import pm4py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from output_support import graph_of, model_of, timed_log
from processes import trees
from support import is_safe_and_sound, language

from pm4py_bonita import analyze, check_conformance
from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.conformance.main_paths import coarser_models
from pm4py_bonita.logs.keys import Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.model.convert import to_bpmn

CASE, ACTIVITY, TIME = "case:concept:name", "concept:name", "time:timestamp"

pytestmark = pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")
seeds = st.integers(0, 10**6)


def distinct(tree):
    """The tree with a label of its own on each leaf."""
    letters = iter("abcdefgh")
    return re.sub("'.'", lambda _: f"'{next(letters)}'", tree)


def log_of(model, seed, noise=0.5):
    """Runs of the model with events dropped, added and moved. The rows of all cases are mixed."""
    random, rows = Random(seed), []
    runs = next(filter(None, (sorted(language(model, longest)) for longest in count(5))))
    for case in range(12):
        trace = list(random.choice(runs))
        while random.random() < noise:
            moved = trace.pop(random.randrange(len(trace))) if trace and case % 3 else "z"
            for activity in random.choice([[], [moved], [moved, moved]]):
                trace.insert(random.randint(0, len(trace)), activity)
        minutes = sorted(random.sample(range(20_000), len(trace)))
        rows += [(case, *event) for event in zip(trace, minutes, strict=True)]
    random.shuffle(rows)
    log = pd.DataFrame(rows or [(0, "z", 0)], columns=[CASE, ACTIVITY, TIME])
    start = pd.Timestamp("2024-03-25", tz="Europe/Paris")  # the clocks change a week later
    return log.assign(**{TIME: start + pd.to_timedelta(log[TIME], unit="min")})


def steps_of(log):
    rows = log.sort_values([CASE, TIME])
    by_case = rows.groupby(CASE)
    return rows.assign(
        source=by_case[ACTIVITY].shift(), wait=by_case[TIME].diff().dt.total_seconds()
    )


def assert_same(ours, theirs):
    assert ours.to_dict() == pytest.approx(theirs.to_dict(), nan_ok=True)


@settings(max_examples=15)
@given(trees(leaves=6), seeds)
def test_activities_waits_cases_and_variants_are_the_logs_own(tree, seed):
    log = log_of(model := model_of(tree), seed)
    found, steps = analyze(log, model), steps_of(log)

    activities, rows = found.activities.set_index(ACTIVITY), steps.groupby(ACTIVITY)
    assert_same(activities["events"], rows.size())
    assert_same(activities["cases"], rows[CASE].nunique())
    assert_same(
        activities["repeating_cases"], rows[CASE].agg(lambda c: c[c.duplicated()].nunique())
    )
    assert_same(activities["median_wait_seconds"], rows["wait"].median())
    assert_same(activities["total_wait_seconds"], rows["wait"].sum(min_count=1))
    assert activities["first"].map(str).to_dict() == rows[TIME].min().map(str).to_dict()
    assert activities["last"].map(str).to_dict() == rows[TIME].max().map(str).to_dict()

    waits, pairs = found.waits.set_index(["source", "target"]), steps.groupby(["source", ACTIVITY])
    assert_same(waits["count"], pairs.size())
    assert_same(waits["cases"], pairs[CASE].nunique())
    assert_same(waits["median_seconds"], pairs["wait"].median())
    assert_same(waits["total_seconds"], pairs["wait"].sum())
    assert_same(waits["share"], pairs["wait"].sum() / steps["wait"].sum())
    assert waits["total_seconds"].is_monotonic_decreasing

    cases = steps.groupby(CASE)
    seconds, traces = cases["wait"].sum(), cases[ACTIVITY].agg(tuple)
    assert_same(found.cases.set_index(CASE)["seconds"], seconds)
    variants = found.variants.set_index("activities")
    assert_same(variants["cases"], traces.value_counts())
    assert_same(variants["median_seconds"], seconds.groupby(traces).median())
    allowed = language(model, 6)
    assert all(fits == (t in allowed) for t, fits in variants["fits"].items() if len(t) <= 6)


@settings(max_examples=15)
@given(trees(leaves=6), seeds)
def test_each_event_is_placed_on_one_task_or_deviates(tree, seed):
    log = log_of(model := model_of(tree), seed)
    found, events = analyze(log, model), log[ACTIVITY].value_counts()
    tasks, check = found.tasks, check_conformance(log, model)
    assert tasks["events"].tolist() == events.reindex(tasks[ACTIVITY], fill_value=0).tolist()
    strays = check.deviations[ACTIVITY][check.deviations["logged"]].value_counts()
    assert_same(found.activities.set_index(ACTIVITY)["placed"], events.sub(strays, fill_value=0))
    seen, details = set(), check.cases["details"]
    columns = ["kind", ACTIVITY, "before", "cases", "covered"]
    for kind, activity, before, cases, covered in found.deviations[columns].values:
        words = f"{kind}: {activity}" + (f" before {before}" if before else "")
        own = details.index[details.str.contains(words)]
        seen |= set(own)
        assert (cases, covered) == (len(own), len(seen))


@settings(max_examples=30)
@given(trees(leaves=6).map(distinct).filter(lambda tree: "*" not in tree), seeds)
def test_what_a_case_has_is_never_called_missing_or_gone_around(tree, seed):
    log = log_of(model := model_of(tree), seed)
    found = analyze(log, model)

    def lacking(activities):
        return (~log[ACTIVITY].isin(activities).groupby(log[CASE]).any()).sum()

    for activity, missing in found.tasks[[ACTIVITY, "missing"]].values:
        assert missing <= lacking([activity])
    for around, cases in found.choices[["around", "cases"]].values:
        assert not around or cases <= lacking(around)


@settings(max_examples=30)
@given(trees(leaves=6).filter(lambda tree: "+" not in tree), seeds)
def test_a_branch_counts_only_the_times_that_it_comes_before_any_other(tree, seed):
    log = log_of(model := model_of(tree), seed)
    traces = [[None, *t, None] for t in steps_of(log).groupby(CASE)[ACTIVITY].agg(list)]
    for _, branches in analyze(log, model).choices.groupby("choice"):
        ways = {None}.union(*branches["to"])
        for after, to, times in branches[["after", "to", "count"]].values:
            assert times <= sum(
                trace[at] in after and next(a for a in trace[at + 1 :] if a in ways) in to
                for trace in traces
                for at in range(len(trace) - 1)
            )


@settings(max_examples=8)
@given(seeds)
def test_on_a_clean_log_branches_and_loops_have_the_logs_counts(seed):
    model = model_of("->('a', *(->('b', X('c', tau)), 'r'), X('d', 'e'))")
    log = log_of(model, seed, noise=0)
    found, steps = analyze(log, model), steps_of(log)
    events = log[ACTIVITY].value_counts().reindex(list("bcrde"), fill_value=0)
    visits = events["b"]  # one gateway ends the loop and chooses the way on
    for activity in "crde":
        (branch,) = (
            found.choices[found.choices["to"] == (activity,)]
            .query("~around.astype('bool')")
            .to_dict("records")
        )
        own = steps[steps[ACTIVITY] == activity]
        assert (branch["count"], branch["cases"]) == (len(own), own[CASE].nunique())
        assert branch["median_wait_seconds"] == pytest.approx(own["wait"].median(), nan_ok=True)
        assert branch["share"] == pytest.approx(len(own) / visits)
    (loop,) = found.loops.itertuples()
    again = steps[steps.duplicated([CASE, ACTIVITY])]
    assert (loop.cases, loop.repeats) == (again[CASE].nunique(), events["r"])
    assert loop.total_seconds == pytest.approx(again["wait"].sum(min_count=1), nan_ok=True)


@settings(max_examples=30)
@given(trees(leaves=6).filter(lambda tree: "*" in tree), seeds)
def test_rework_is_only_what_a_case_does_again(tree, seed):
    log = log_of(model := model_of(tree), seed)
    steps = steps_of(log)
    for loop in analyze(log, model).loops.fillna({"total_seconds": 0}).itertuples():
        again = steps[steps.duplicated([CASE, ACTIVITY]) & steps[ACTIVITY].isin(loop.activities)]
        assert loop.cases <= again[CASE].nunique()
        assert loop.cases <= loop.repeats <= len(again)
        assert loop.total_seconds <= steps["wait"][steps[CASE].isin(again[CASE])].sum()


@settings(max_examples=8)
@given(seeds)
def test_working_hours_count_the_minutes_of_the_logs_own_clock(seed):
    log = log_of(model := model_of("->('a', 'b', 'c')"), seed)
    found = analyze(log, model, working_hours="Mon-Thu 9-17:30, Sat 8-12").cases.set_index(CASE)
    for case, times in log.groupby(CASE)[TIME]:
        minutes = pd.date_range(times.min(), times.max(), freq="min")[:-1]
        day, hour = minutes.day_of_week, minutes.hour + minutes.minute / 60
        is_open = (day <= 3) & (hour >= 9) & (hour < 17.5) | (day == 5) & (hour >= 8) & (hour < 12)
        assert found["seconds"][case] == pytest.approx(60 * is_open.sum())


def test_a_case_that_begins_one_branch_is_not_counted_on_another():
    log = timed_log("a@0 b@1 c@2", "a@0 d@1", "a@0 b@1 d@2")
    choices = analyze(log, model_of("->('a', X(->('b', 'c'), 'd'))")).choices
    assert choices[["to", "count", "unclear"]].values.tolist() == [[("b",), 1, 0], [("d",), 1, 1]]


def test_a_stray_event_that_begins_no_branch_changes_no_count_but_that_of_the_end():
    log = timed_log("a@0 x@1 b@2", "a@0 x@1", "a@0")
    choices = analyze(log, model_of("->('a', X('b', tau))")).choices
    assert dict(choices[["to", "count"]].values) == {("b",): 1, (None,): 1}


def test_a_stray_event_of_one_parallel_branch_leaves_the_others_figures_alone():
    log = timed_log("a@0 b@1 b@2 c@5 e@6", "x@0 a@1 b@2 d@4 e@5")
    found = analyze(log, model_of("->('a', +('b', X('c', 'd')), 'e')"))
    assert found.choices["count"].tolist() == [1, 1]


@settings(max_examples=15)
@given(trees(leaves=6).map(distinct), seeds)
def test_a_wait_is_the_same_on_a_task_on_the_flow_into_it_and_in_the_log(tree, seed):
    log = log_of(model := model_of(tree), seed, noise=0)
    found, waits = analyze(log, model), steps_of(log).groupby(ACTIVITY)["wait"].median()
    tasks = found.tasks.query("placed > 0")
    assert_same(tasks.set_index(ACTIVITY)["median_wait_seconds"], waits.drop("z", errors="ignore"))
    arrows = found.flows.set_index("target_id")["median_wait_seconds"]
    assert_same(arrows[tasks["id"]], tasks.set_index("id")["median_wait_seconds"])


@settings(max_examples=30)
@given(trees(leaves=7), seeds)
def test_each_coarser_model_is_sound_and_allows_only_what_the_next_does(tree, seed):
    variants = variants_of(log_of(model := model_of(tree), seed, noise=0.2), Keys())
    coarser = list(map(to_bpmn, coarser_models(align_log(graph_of(tree), variants))))
    for smaller, larger in pairwise([*coarser, model]):
        assert is_safe_and_sound(pm4py.convert_to_petri_net(smaller))
        assert language(smaller, 5) <= language(larger, 5)
