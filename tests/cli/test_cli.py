import cProfile
import json
import re
import subprocess
import sys
from dataclasses import asdict, fields
from pathlib import Path

import pm4py
import pytest
from processes import bpmn_of_tree, graph_of_paths
from support import frame_of, language, tasks_of

import pm4py_bonita
from pm4py_bonita.cli.commands import COMMANDS
from pm4py_bonita.cli.wording import with_flags
from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.drawing.layout import lay_out
from pm4py_bonita.logs.files.options import ReadOptions
from pm4py_bonita.logs.tables.events import events_of
from pm4py_bonita.model.convert import to_bpmn

TRACES = ["abcd", "acbd"] * 5


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of(TRACES).to_csv("log.csv", index=False)
    return tmp_path


def runs_of(path):
    return {"".join(run) for run in language(pm4py.read_bpmn(path), 6)}


@pytest.mark.parametrize("variant", ["tuned", "classic"])
def test_discover_writes_the_model(bonita, variant):
    assert bonita(f"discover log.csv -o model.bpmn --variant {variant}") == (
        0,
        "Mined 10 cases into a model of 4 tasks and 2 gateways.\n"
        "Nothing was left out.\nWrote model.bpmn.\n",
        "",
    )
    assert runs_of("model.bpmn") == set(TRACES)


def test_the_suffix_picks_the_format(bonita):
    marks = {"svg": b"<svg", "PNG": b"\x89PNG", "pdf": b"%PDF", "html": b"Claims", "pnml": b"<pnml"}
    assert bonita("discover log.csv --title Claims", *(f"-om.{s}" for s in marks))[0] == 0
    for suffix, mark in marks.items():
        assert mark in Path(f"m.{suffix}").read_bytes()
    fitness = pm4py.fitness_alignments(frame_of(TRACES), *pm4py.read_pnml("m.pnml"))
    assert fitness["percentage_of_fitting_traces"] == 100


def test_the_files_are_those_of_the_library(bonita):
    assert bonita("discover log.csv -o m.bpmn -o m.svg -o m.html --title Claims")[0] == 0
    log = pm4py_bonita.read_log("log.csv")
    model = pm4py_bonita.discover(log)
    pm4py_bonita.write_bpmn(model, "library.bpmn", log, title="Claims")
    pm4py_bonita.save_vis(model, "library.svg", log)
    pm4py_bonita.write_report(log, "library.html", title="Claims")
    for suffix in ("bpmn", "svg", "html"):
        assert Path(f"m.{suffix}").read_bytes() == Path(f"library.{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("flags", "alignments", "layouts"),
    [
        ("-o m.bpmn -o m.svg -o m.png", 1, 2),
        ("-o m.bpmn -o m.svg -o m.html --overlay performance", 1, 4),  # the page has its own file
        ("-o m.bpmn -o m.svg --overlay none", 1, 2),
        ("-o m.pnml", 0, 0),
    ],
)
def test_the_files_of_one_command_share_the_work(bonita, flags, alignments, layouts):
    profile = cProfile.Profile()
    assert profile.runcall(bonita, f"discover log.csv --variant classic {flags}")[0] == 0
    calls = {entry.code: entry.callcount for entry in profile.getstats()}
    counted = [calls.get(work.__code__, 0) for work in (events_of, align_log, lay_out)]
    assert counted == [1, alignments, layouts]


def test_the_overlay_is_chosen(bonita):
    for overlay in ("frequency", "performance", "none"):
        assert bonita(f"discover log.csv -o {overlay}.svg --overlay {overlay}")[0] == 0
    assert ">10<" in Path("frequency.svg").read_text()
    assert "1 min" in Path("performance.svg").read_text()
    assert ">10<" not in Path("none.svg").read_text()


def test_what_is_left_out_is_said(bonita):
    frame_of(["abcd"] * 400 + [["a", "b", "<b>x</b>\\\x1b", "c", "d"]]).to_csv("l.csv", index=False)
    out = bonita("discover l.csv -o m.bpmn")[1]
    assert "Left out 1 of 5 activities: '<b>x</b>\\\\x1b' (1 case)." in out
    data = json.loads(bonita("discover l.csv -o m.bpmn --json")[1])
    assert data["left_out_activities"] == [{"activity": "<b>x</b>\\\x1b", "cases": 1}]
    assert (data["cases"], data["tasks"], data["files"]) == (401, 4, ["m.bpmn"])
    assert "Nothing was left out" in bonita("discover l.csv -o m.bpmn --noise-threshold 0")[1]


def test_durations_are_used_and_mentioned(bonita):
    rows = [("a", "start"), ("b", "start"), ("a", "complete"), ("b", "complete")]
    log = frame_of([[activity for activity, _ in rows]] * 10)
    log.assign(lifecycle=[mark for _, mark in rows] * 10).to_csv("log.csv", index=False)
    _, out, err = bonita("discover log.csv -o m.bpmn --json")
    assert err.startswith("Using durations")
    assert json.loads(out)["notes"] == err.splitlines()
    assert runs_of("m.bpmn") == {"ab", "ba"}
    assert json.loads(bonita("evaluate log.csv m.bpmn --json")[1])["fitness"] == 1
    assert "Using durations" not in bonita("discover log.csv -o m.bpmn --no-durations")[2]
    assert "abab" in runs_of("m.bpmn")


def test_an_ambiguous_file_names_the_flag_that_settles_it(bonita):
    Path("log.csv").write_text("case;step 1;timestamp\n1;a;01/02/2024\n1;b;02/01/2024\n")
    assert "--activity-key" in bonita("discover log.csv -o m.bpmn")[2]
    line = ("discover log.csv -o m.bpmn --activity-key", "step 1")
    assert "--day-first or --month-first" in bonita(*line)[2]
    for flag, run in {"--day-first": "ba", "--month-first": "ab", "--row-order": "ab"}.items():
        assert bonita(*line, flag)[0] == 0
        assert runs_of("m.bpmn") == {run}


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Pass lifecycle_key='x' for it.", "Pass --lifecycle-key 'x' for it."),
        (
            "start_timestamp_key needs timestamp_key.",
            "--start-timestamp-key needs --timestamp-key.",
        ),
        ("Name its encoding with encoding.", "Name its encoding with --encoding."),
        ("pm4py's 'row_order' or row_order.", "pm4py's 'row_order' or --row-order."),
        ("The sheet is empty.", "The sheet is empty."),
    ],
)
def test_options_are_shown_as_flags(message, shown):
    assert with_flags(message) == shown


def test_evaluate_gives_the_figures_of_the_library(bonita):
    model = bpmn_of_tree("->('a', 'b', 'c', X('d', 'e'))")
    pm4py.write_bpmn(model, "m.bpmn", auto_layout=False)
    for method in ("alignments", "token_replay"):
        expected = asdict(pm4py_bonita.evaluate(frame_of(TRACES), model, method=method))
        data = json.loads(bonita(f"evaluate log.csv m.bpmn --json --method {method}")[1])
        assert "'e'" in data.pop("notes")[0]
        assert data == pytest.approx(expected)
    assert "fitness         0.875\n" in bonita("evaluate log.csv m.bpmn")[1]


def test_evaluate_says_why_a_model_is_not_sound(bonita):
    pm4py_bonita.write_bpmn(to_bpmn(graph_of_paths("start>x1>a>+1>end", "x1>b>+1")), "m.bpmn")
    code, out, _ = bonita("evaluate log.csv m.bpmn")
    assert code == 0
    assert re.search("sound +no: .*parallel gateway", out)
    assert json.loads(bonita("evaluate log.csv m.bpmn --json")[1])["fitness"] is None


def test_any_label_survives_from_discover_to_evaluate(bonita):
    labels = ["<b>x</b>", "a\\", "=1+1", "審査", "two\nlines", "0"]
    frame_of([labels] * 3).to_csv("log.csv", index=False)
    assert bonita("discover log.csv -o m.bpmn")[0] == 0
    assert set(labels[:4]) < set(tasks_of(pm4py.read_bpmn("m.bpmn")))
    assert json.loads(bonita("evaluate log.csv m.bpmn --json")[1])["fitness"] == 1


def test_evaluate_names_an_element_that_it_cannot_take(bonita):
    pm4py_bonita.write_bpmn(bpmn_of_tree("X('a', 'b')"), "m.bpmn")
    text = Path("m.bpmn").read_text()
    Path("m.bpmn").write_text(text.replace("exclusiveGateway", "complexGateway"))
    code, _, err = bonita("evaluate log.csv m.bpmn")
    assert (code, "complex gateway" in err) == (1, True)


def test_compare_prints_a_table_or_json(bonita):
    lines = bonita("compare log.csv --timeout 600")[1].splitlines()
    assert lines[0].split()[:2] == ["miner", "fitness"]
    assert lines[1].split()[:3] == ["Bonita", "(tuned)", "1.000"]
    rows = json.loads(bonita("compare log.csv --method token_replay --json")[1])["miners"]
    assert [row["miner"] for row in rows] == [re.split("  +", line)[0] for line in lines[1:6]]
    assert (rows[0]["size"], rows[0]["sound"], rows[0]["problem"]) == (8, True, None)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("", 2, "COMMAND"),
        ("discover log.csv", 2, "-o"),
        ("discover log.csv -o old.bpmn --variant best", 2, "'best'"),
        ("discover none.csv -o old.bpmn", 1, "none.csv"),
        ("discover . -o old.bpmn", 1, "is the log itself"),
        ("discover empty.csv -o old.bpmn", 1, "empty"),
        ("discover cut.xes -o old.bpmn", 1, "truncated|corrupt|damaged"),
        ("discover log.csv -o old.bpmn -o m.doc", 1, "m.doc.*bpmn"),
        ("discover log.csv -o old.bpmn -o no/m.bpmn", 1, "folder does not exist"),
        ("discover log.csv -o log.csv", 1, "log itself"),
        ("discover log.csv -o link.html", 1, "log itself"),
        ("discover log.csv -o old.bpmn --noise-threshold 2", 1, "--noise-threshold"),
        ("discover log.csv -o old.bpmn --noise-threshold 0 --variant classic", 1, "--noise-thr"),
        ("discover log.csv -o old.bpmn --case-id-key who", 1, "'who'.*--case-id-key"),
        ("discover log.csv -o old.bpmn --encoding klingon", 1, "--encoding"),
        ("discover log.csv -o old.bpmn --overlay performance", 1, "pictures"),
        ("discover log.csv -o old.svg --title x", 1, "report"),
        ("discover log.csv -o old.bpmn --no-durations --lifecycle-key x", 1, "at odds"),
        ("evaluate log.csv none.bpmn", 1, "none.bpmn"),
        ("evaluate old.bpmn log.csv", 1, "not a BPMN file"),
        ("compare log.csv --timeout 0", 1, "--timeout"),
    ],
)
def test_a_failure_is_one_line_and_changes_no_file(bonita, folder, line, code, words):
    Path("old.bpmn").write_text("old")
    Path("empty.csv").touch()
    Path("cut.xes").write_text('<?xml version="1.0"?><log><trace><event><string key="conc')
    Path("link.html").hardlink_to("log.csv")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    found, out, err = bonita(line)
    assert (found, out) == (code, "")
    assert re.fullmatch(f"bonita: error: .*({words}).*\n", err)
    assert "--traceback" not in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_unforeseen_error_is_one_line_too(bonita, monkeypatch):
    def fail_with(error):
        def mine_log(*args, **options):
            raise error

        monkeypatch.setattr("pm4py_bonita.api.outputs.mine_log", mine_log)

    fail_with(KeyboardInterrupt())
    assert bonita("discover log.csv -o m.bpmn") == (130, "", "bonita: interrupted\n")
    fail_with(RuntimeError("two\nlines"))
    assert re.fullmatch(".*RuntimeError: two lines.*\n", bonita("discover log.csv -o m.bpmn")[2])
    with pytest.raises(RuntimeError):
        bonita("discover log.csv -o m.bpmn --traceback")


@pytest.mark.parametrize("line", ["--help", "discover --help", "--version"])
def test_help_does_not_wait_for_heavy_imports(line):
    command = [sys.executable, "-X", "importtime", "-m", "pm4py_bonita", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"pm4py", "pandas", "numpy"}
    assert ("examples:" if "help" in line else pm4py_bonita.__version__) in done.stdout


def test_discover_does_not_wait_for_pm4py(folder):
    line = "-X importtime -m pm4py_bonita discover log.csv -o m.bpmn -o m.svg -o m.pnml"
    done = subprocess.run([sys.executable, *line.split()], capture_output=True, check=True)
    imported = {row.rpartition(b"|")[2].strip() for row in done.stderr.splitlines()}
    assert b"pandas" in imported
    assert b"pm4py" not in imported


def test_a_real_process_prints_json_and_nothing_else():
    line = "-m pm4py_bonita discover log.csv -o m.bpmn --variant classic --json"
    done = subprocess.run([sys.executable, *line.split()], capture_output=True, check=True)
    assert (json.loads(done.stdout)["cases"], done.stderr) == (10, b"")


def test_the_manual_names_every_flag_and_the_flags_cover_the_reader(bonita):
    helps = "".join(bonita(f"{name} --help")[1] for name in COMMANDS)
    flags = set(re.findall(r"--[a-z-]+[a-z]", helps))
    manual = (Path(__file__).parents[2] / "docs/command-line.md").read_text(encoding="utf-8")
    assert flags <= set(re.findall(r"--[a-z-]+", manual))
    assert {"--" + field.name.replace("_", "-") for field in fields(ReadOptions)} <= flags
