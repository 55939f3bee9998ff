"""Deviations in an auditor's words, against the traces themselves."""

from collections import Counter

import pytest
from hypothesis import given
from output_support import model_of
from processes import traces, trees
from support import frame_of

from pm4py_bonita import check_conformance

pytestmark = pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")
ABC = "->('a', 'b', 'c')"


@pytest.mark.parametrize(
    ("tree", "trace", "details"),
    [
        (ABC, "abc", ""),
        (ABC, "ac", "missing: b"),
        (ABC, "abzc", "extra: z"),
        (ABC, "azc", "extra: z; missing: b"),  # b is due in every case
        (ABC, "acb", "out of order: c before b"),
        (ABC, "bca", "out of order: b before a"),
        (ABC, "ccab", "extra: c; out of order: c before b"),
        ("->('a', 'b', 'a')", "ab", "too few times: a"),
        ("->('o', X(->('w', 'v', 'd'), 'r'))", "od", "missing: w; missing: v"),
        ("->('o', X(->('w', 'd'), 'r'))", "ozd", "extra: z; missing: w"),  # d needs w
        ("->('a', X('p', 'q'))", "azy", "other way: z; extra: y"),
        ("->('a', 'b', X('p', 'q'))", "azb", "other way: z"),
        ("->('a', X('p', 'q'))", "aa", "extra: a; missing: p"),  # a repeat is no way
        ("->(+('a', 'b'), 'c')", "za", "extra: z; missing: b; missing: c"),
        ("+(->('a', 'd', 'e'), ->('b', 'c'))", "bdcea", "out of order: d before a"),
    ],
)
def test_each_case_is_told_in_words(tree, trace, details):
    assert check_conformance(frame_of([trace]), model_of(tree)).cases["details"][0] == details


def test_an_event_is_too_early_or_too_late():
    found = check_conformance(frame_of(["cab", "bca"]), model_of(ABC)).deviations.query("logged")
    assert found["description"].tolist() == [
        "c came too early, before b",
        "a came too late, after b",
    ]


def test_an_order_that_fitting_cases_have_too_is_told_apart():
    model = model_of("X(->('a', 'b', 'c', 'd'), ->('e', 'c', 'b', 'f'))")
    found = check_conformance(frame_of(["ecbf", "acbd"]), model)
    assert "1    50%  out of order  c before b, at a point where that is not allowed" in repr(found)


def test_out_of_order_counts_every_case_in_which_it_is_so():
    cases = ["abdc"] * 5 + ["adbc"] * 3 + ["dabc"] * 2 + ["adcb", "abcd", "badc"]
    found = check_conformance(frame_of(cases), model_of("->('a', 'b', 'c', 'd')"))
    rows = found.summary.query("kind == 'out of order'")[["concept:name", "before", "cases"]]
    assert ["d", "c", 12] in rows.values.tolist()
    for first, second, count in rows.values:
        assert count == sum(case.index(first) < case.index(second) for case in cases)
        assert count == found.cases["details"].str.contains(f"{first} before {second}").sum()


@given(trees(), traces.filter(all))
def test_what_is_said_of_a_case_is_true_of_its_trace(tree, log):
    found = check_conformance(frame_of(log), model_of(tree))
    rows = found.deviations.groupby("case:concept:name")
    assert rows.size().to_dict() == {c: n for c, n in found.cases.values[:, [0, 2]] if n}
    for case, own in rows:
        trace = log[int(case.split()[1])]
        for kind, activity, other in own[["kind", "concept:name", "other"]].values:
            assert (activity in trace) == (kind != "missing")
            assert kind != "out of order" or other in trace
        assert Counter(own["concept:name"][own["logged"]]) <= Counter(trace)
