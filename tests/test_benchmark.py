"""The benchmark runs, and its figures are those of the public calls."""

import pandas as pd
import pytest
import run
import trials
from support import frame_of, variants_with


def test_a_folder_of_logs_gives_tables_and_a_plot(tmp_path):
    (tmp_path / "logs").mkdir()
    frame_of(["abcd", "acbd", "aed"] * 40).to_csv(tmp_path / "logs/small.csv", index=False)
    page = tmp_path / "page.md"
    page.write_text("# Mine\n<!-- begin unseen -->\nstale\n<!-- end unseen -->\nKept.\n")
    options = f"--only unseen --miners tuned split --out {tmp_path} --page {page}"
    run.main([str(tmp_path / "logs"), *options.split()])

    figures = pd.read_csv(tmp_path / "unseen.csv", index_col="miner")
    assert figures.loc["tuned", ["f_score", "size", "sound"]].tolist() == [1, 11, True]
    assert figures.loc["split", "seconds"] > 0
    text = page.read_text()
    assert "| small | tuned | 1.000 | 1.000 | 1.000 | 11 |" in text
    assert "stale" not in text
    assert text.endswith("Kept.\n")
    assert (tmp_path / "images/benchmark.svg").read_text().startswith("<?xml")


def test_no_case_is_in_both_halves():
    seen, unseen = trials.halves(variants_with("abcdefghij"))
    assert sorted(seen.activities + unseen.activities) == list("abcdefghij")
    assert seen.cases == 5


def test_a_folder_without_logs_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="holds no XES"):
        run.main([str(tmp_path), "--out", str(tmp_path)])
