"""The benchmark runs, and its figures are those of the public calls."""

import contest
import pandas as pd
import pytest
import run
import search
import trials
from false_rules import false_rules
from processes import bpmn_of_tree
from support import frame_of, variants_with

from pm4py_bonita.model.convert import from_bpmn


def test_a_folder_of_logs_gives_tables_and_a_plot(tmp_path):
    (tmp_path / "logs").mkdir()
    frame_of(["abcd", "acbd", "aed"] * 40).to_csv(tmp_path / "logs/small.csv", index=False)
    page = tmp_path / "benchmark.md"
    page.write_text("# Mine\n<!-- begin unseen -->\nstale\n<!-- end unseen -->\nKept.\n")
    options = f"--only unseen --miners tuned split --out {tmp_path}"
    run.main([str(tmp_path / "logs"), *options.split()])

    figures = pd.read_csv(tmp_path / "benchmark-unseen.csv", index_col="miner")
    assert figures.loc["tuned", ["f_score", "size", "sound"]].tolist() == [1, 11, True]
    assert figures.loc["split", "seconds"] > 0
    text = page.read_text()
    assert "| tuned | 1 of 1 | 0 | 100% | 1.000 | 1.000 | 1.000 |" in text
    assert "stale" not in text
    assert text.endswith("Kept.\n")
    assert (tmp_path / "images/benchmark.svg").read_text().startswith("<?xml")


@pytest.mark.parametrize(
    ("tree", "traces", "rules"),
    [
        ("->('a', 'b')", ["ab", "ba"], ["before a b"]),
        ("+('a', 'b')", ["ab", "ba"], []),
        ("X('a', 'b')", ["a", "b", "ab"], ["excludes a b"]),
        ("->('a', 'b')", ["ab", "aa"], ["always b b", "needs a b", "once a a"]),
    ],
)
def test_false_rules(tree, traces, rules):
    graph, log = from_bpmn(bpmn_of_tree(tree)), variants_with(traces * 20)
    assert sorted(f"{kind.name.lower()} {a} {b}" for kind, a, b in false_rules(graph, log)) == rules
    assert not false_rules(graph, log, variants_with(["a"]))  # too few cases to refute anything


def test_the_contest_scores_true_and_false_traces(tmp_path):
    traces = {"train": ["abd", "acd", "ad"] * 9, "true": ["ad", "abbd"], "false": ["a", "axd"]}
    roles = [role for role, own in traces.items() for trace in own for _ in trace]
    log = frame_of([trace for own in traces.values() for trace in own])
    log.assign(role=roles).to_csv(tmp_path / "2020_1.csv", index=False)
    (log,) = contest.read_contest(tmp_path).values()
    expected = {"accepted": 0.5, "rejected": 1, "score": pytest.approx(2 / 3)}
    assert contest.score("tuned", log) == expected


def test_the_long_search_spends_its_work_and_finds_nothing_better_for_a_plain_process():
    (row,) = search.gaps({"plain": frame_of(["abcd", "acbd", "aed"] * 40)}).itertuples()
    assert row.times_the_work >= 20
    assert row.bits == row.best_bits


def test_no_case_is_in_both_halves():
    seen, unseen = trials.halves(variants_with("abcdefghij"))
    assert sorted(seen.activities + unseen.activities) == list("abcdefghij")
    assert seen.cases == 5


def test_a_folder_without_logs_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="holds no XES"):
        run.main([str(tmp_path), "--out", str(tmp_path)])
