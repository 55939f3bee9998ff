import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from drawings import content, document, drawn, named, saved
from support import frame_of

from pm4py_bonita import check_conformance, read_log

TRACES = ["abc"] * 6 + ["ac"] * 3 + ["abcc"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of(TRACES).to_csv("log.csv", index=False)
    drawn(tmp_path, "start>a>b>c>end")
    return tmp_path


def test_the_summary_ranks_the_kinds_by_cases(bonita):
    assert bonita("check log.csv model.bpmn") == (
        0,
        "6 of 10 cases fit the model (60%). The mean fitness is 0.925.\n"
        "  cases  share  kind     activity\n"
        "      3    30%  missing  b\n"
        "      1    10%  extra    c\n",
        "",
    )


def test_json(bonita):
    data = json.loads(bonita("check log.csv model.bpmn --json")[1])
    assert data.pop("summary")[0] == {
        "kind": "missing",
        "activity": "b",
        "before": None,
        "allowed_elsewhere": False,
        "cases": 3,
        "share": 0.3,
        "times": 3,
    }
    assert data == {
        "cases": 10,
        "open_cases": 0,
        "deviating_cases": 4,
        "fitting_cases": 0.6,
        "fitness": pytest.approx(1 - (3 / 5 + 1 / 7) / 10),
        "deviations": 4,
        "pool": None,
        "passed": True,
        "files": [],
        "notes": [],
    }


@pytest.mark.parametrize(
    ("share", "code"), [("0.6", 0), ("60%", 0), ("0.61", 3), ("100%", 3), ("95", 2), ("nan", 2)]
)
def test_fail_under(bonita, share, code):
    assert bonita(f"check log.csv model.bpmn -o cases.csv --fail-under {share}")[0] == code
    assert Path("cases.csv").exists() == (code != 2)


def test_the_files_hold_the_tables_of_the_library(bonita):
    bonita("check log.csv model.bpmn -o cases.csv -o all.xlsx --deviations deviations.csv")
    result = check_conformance(read_log("log.csv"), "model.bpmn")
    sheets = pd.read_excel("all.xlsx", sheet_name=None, dtype={"case:concept:name": str})
    assert list(sheets) == ["Cases", "Deviations", "Summary"]
    for name, column in (("cases", "deviations"), ("deviations", "kind")):
        columns = ["case:concept:name", column]
        expected = getattr(result, name)[columns].to_numpy().tolist()
        for table in (pd.read_csv(f"{name}.csv", dtype={columns[0]: str}), sheets[name.title()]):
            assert table[columns].to_numpy().tolist() == expected


def test_users_text_stays_text_in_a_spreadsheet(bonita):
    texts = ["=1+1", "+A1", "-A1", "@SUM(A1)", "#N/A", "007", "_x0041_"]
    log = frame_of([["a", text] for text in texts])
    log["case:concept:name"] = [text for text in texts for _ in range(2)]
    log.to_parquet("log.parquet")
    bonita("check log.parquet model.bpmn --deviations d.csv -o all.xlsx")
    table = pd.read_csv("d.csv", dtype=str, keep_default_na=False).query("kind == 'extra'")
    for column in ("case:concept:name", "concept:name"):
        assert set(table[column]) == {"'" + text for text in texts[:4]} | set(texts[4:])
    cells = [row[0] for row in openpyxl.load_workbook("all.xlsx")["Cases"].iter_rows(min_row=2)]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {openpyxl.utils.escape.unescape(cell.value) for cell in cells} == set(texts)


def test_labels_and_pool(bonita, folder):
    ours = content("start>a>b>c>end", b=named("Second step"))
    saved(folder, document(content("start2>p>end2"), ours))
    _, _, err = bonita("check log.csv model.bpmn")
    assert "with --pool" in err
    assert "with --label" in err
    for command in ("check", "evaluate"):
        line = f"{command} log.csv model.bpmn --json --pool pool2 --label"
        data = json.loads(bonita(line, "Second step", "b")[1])
        assert (data["fitting_cases"], data["notes"]) == (0.6, [])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("log.csv model.bpmn -o log.csv", "the log itself"),
        ("log.csv model.bpmn -o cases.txt", ".xlsx"),
        ("log.csv model.bpmn -o a.csv --deviations ./a.csv", "the same file"),
        ("model.bpmn log.csv", "log comes first"),
        ("log.csv missing.bpmn", "missing.bpmn"),
    ],
)
def test_mistakes(bonita, line, words):
    code, out, err = bonita(f"check {line}")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert words in err
