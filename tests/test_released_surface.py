"""What the releases have made public. A later release may add to it, and may take nothing away."""

import inspect
import json
import pickle
import re
import runpy
from dataclasses import fields, replace
from pathlib import Path

import pm4py
import pytest
from support import frame_of

import pm4py_bonita
from pm4py_bonita.cli import main

ERRORS = {
    "BonitaWarning": UserWarning,
    "LogError": ValueError,
    "ModelError": ValueError,
    "OptionError": ValueError,
}

REQUIRED = inspect.Parameter.empty
EVENT_KEYS = {
    "activity_key": "concept:name",
    "timestamp_key": "time:timestamp",
    "case_id_key": "case:concept:name",
}
KEYS = {**EVENT_KEYS, "start_timestamp_key": None, "lifecycle_key": None}
MINING = {"variant": "tuned", "noise_threshold": None, "duplicate_tasks": True, **KEYS}
NAMING = {"labels": None, "pool": None}
HOURS = {"working_hours": None}
READING = dict.fromkeys([*KEYS, "date_format", "day_first", "encoding", "separator", "sheet"])
LOG, MODEL, PATH = {"log": REQUIRED}, {"model": REQUIRED}, {"path": REQUIRED}
# The parameters that may be given by position, in order, and then those that need their name.
CALLS = {
    "analyze": (LOG | {"model": None}, NAMING | HOURS | KEYS),
    "check_conformance": (LOG | MODEL, NAMING | KEYS),
    "compare": (LOG, {"method": "alignments", "timeout": 60, **KEYS}),
    "discover": (LOG, MINING),
    "discover_bpmn_bonita": (LOG, MINING),
    "discover_petri_net_bonita": (LOG, MINING),
    "evaluate": (LOG | MODEL, {"method": "alignments", **NAMING, **KEYS}),
    "explain": (LOG, MINING),
    "filter_rare_variants": (LOG | {"share": 0.05}, EVENT_KEYS),
    "read_log": (PATH, READING | {"row_order": False}),
    "save_vis": (MODEL | PATH | {"log": None, "overlay": "frequency"}, NAMING | HOURS | KEYS),
    "write_bpmn": (MODEL | PATH | {"log": None}, KEYS),
    "write_report": (
        LOG | PATH | {"model": None},
        {"title": "Process report", "case_ids": True, **NAMING, **HOURS, **MINING},
    ),
}


def words(text):
    return set(text.split())


MEASURES = words(
    "fitness fitting_cases precision f_score generalization size cfc structuredness sound"
)
FIELDS = {
    "Analysis": words("activities tasks choices loops waits variants cases deviations model"),
    "Conformance": words("cases deviations summary pool"),
    "Evaluation": MEASURES | {"flaw"},
    "Explanation": words(
        "cases activities directly_follows parallel_pairs filtered looping_edges acyclic "
        "loop_blocks left_out_activities left_out_flows model left_out_cases misfits "
        "conditions task_steps"
    ),
}

COMMON_FLAGS = words(
    "-h --help --json --traceback --case-id-key --activity-key --timestamp-key "
    "--start-timestamp-key --lifecycle-key --no-durations --date-format --day-first --month-first "
    "--row-order --encoding --separator --sheet"
)
OUTPUT_FLAGS = words("-o --output --overlay --title --working-hours --no-case-ids")
DISCOVER_FLAGS = OUTPUT_FLAGS | words("--variant --noise-threshold --no-duplicate-tasks")
# The commands, flags and choices that each help lists.
HELP = {
    "": words("-h --help --version discover check evaluate compare"),
    "discover": COMMON_FLAGS | DISCOVER_FLAGS | words("tuned classic frequency performance none"),
    "check": COMMON_FLAGS | OUTPUT_FLAGS | words("--deviations --fail-under --label --pool"),
    "evaluate": COMMON_FLAGS | words("--method alignments token_replay --label --pool"),
    "compare": COMMON_FLAGS | words("--method alignments token_replay --timeout"),
}

# A loop, and a stray event to leave out.
TRACES = ["abcd"] * 300 + ["abcbcd"] * 100 + ["abcxd"]


@pytest.fixture
def json_of(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame_of(TRACES).to_csv("log.csv", index=False)

    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_names():
    assert {*ERRORS, *CALLS, *FIELDS} <= set(pm4py_bonita.__all__)
    for name, base in ERRORS.items():
        assert issubclass(getattr(pm4py_bonita, name), base)


@pytest.mark.parametrize("name", CALLS)
def test_parameters_and_their_defaults(name):
    positional, named = CALLS[name]
    parameters = inspect.signature(getattr(pm4py_bonita, name)).parameters
    in_order = [key for key, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert in_order[: len(positional)] == list(positional)
    released = positional | named
    assert {key: parameters[key].default for key in released} == released
    assert all(p.default is not REQUIRED for key, p in parameters.items() if key not in released)


@pytest.mark.parametrize("name", FIELDS)
def test_result_fields(name):
    assert FIELDS[name] <= {field.name for field in fields(getattr(pm4py_bonita, name))}


def test_an_explanation_has_loop_blocks_and_draws_itself():
    explanation = pm4py_bonita.explain(frame_of(["abcd", "abcbcd"]), variant="classic")
    (block,) = explanation.loop_blocks
    assert (block.sources, block.targets, block.body) == (("c",), ("b",), ("b", "c"))
    for stage in ("directly_follows", "filtered", "acyclic"):
        assert explanation.draw(stage=stage).source.startswith("digraph")
    assert "<img" in explanation._repr_html_()


def test_the_classes_that_old_pickles_name_are_found():
    def load(module, name):
        return pickle.loads(f"cpm4py_bonita.{module}\n{name}\n.".encode())

    explanation = pm4py_bonita.explain(frame_of(["ab", "abb"]), variant="classic")
    assert load("quality.measures", "Evaluation") is pm4py_bonita.Evaluation
    assert load("explanation", "Explanation") is pm4py_bonita.Explanation
    assert load("mining.reasons", "LoopBlock") is type(explanation.loop_blocks[0])
    assert replace(pickle.loads(pickle.dumps(explanation)), model=explanation.model) == explanation


@pytest.mark.parametrize("command", HELP)
def test_commands_flags_and_choices(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    listing = capsys.readouterr().out.partition("examples:")[0]
    terms = re.findall(r"^ {2,4}(\S.*?)(?:  |$)", listing, re.MULTILINE)
    assert HELP[command] <= set(re.findall(r"[\w-]+", " ".join(terms)))


def test_the_json_of_discover_evaluate_and_check(json_of):
    data = json_of("discover log.csv -o m.bpmn")
    assert set(data) >= words(
        "cases activities tasks gateways left_out_activities left_out_flows files notes "
        "left_out_cases misfits conditions"
    )
    assert set(data["left_out_activities"][0]) >= {"activity", "cases"}
    assert set(data["left_out_flows"][0]) >= {"source", "target", "count"}
    assert set(json_of("evaluate log.csv m.bpmn")) >= MEASURES | {"flaw", "notes"}
    assert set(json_of("check log.csv m.bpmn")) >= words(
        "cases deviating_cases fitting_cases fitness deviations summary pool passed files notes"
    )


def test_the_json_of_compare_which_has_the_columns_of_its_table(json_of):
    data = json_of("compare log.csv")
    assert set(data) >= {"miners", "notes"}
    assert set(data["miners"][0]) >= MEASURES | {"miner", "seconds", "problem"}
    assert {row["miner"] for row in data["miners"]} >= {
        "Bonita (tuned)",
        "Bonita (classic)",
        "Split Miner",
        "Inductive Miner",
        "Heuristics Miner",
    }


def test_a_model_that_the_first_release_wrote_opens_whole():
    path = Path(__file__).parent / "stored/written-by-0.1.0.bpmn"
    names = ["Receive <order> & log", "Prüfen", "Check  stock", "Decide", "Ship", "Refuse"]
    traces = ["abcde", "acbde", "abcdcbdf", "abde", "abcdef"]
    log = frame_of([[names["abcdef".index(step)] for step in trace] for trace in traces])
    found = pm4py_bonita.check_conformance(log, path)
    assert found.cases["deviations"].tolist() == [0, 0, 0, 1, 1]
    assert pm4py_bonita.evaluate(log, path).size == len(pm4py.read_bpmn(str(path)).get_nodes())


def test_an_analysis_that_release_0_2_pickled_opens_and_draws_itself():
    """The file has all but the tables, whose pickles depend on the version of pandas."""
    stored = pickle.loads((Path(__file__).parent / "stored/analyses-of-0.2.0.pickle").read_bytes())
    assert len(stored) == 2  # of a discovered model, and of a drawn one
    for analysis in stored:
        assert analysis.drivers.empty
        assert all(words in analysis._draw() for words in ("Register claim", ">40<"))
        assert "<img" in analysis._repr_html_()


def test_the_reference_says_what_the_docstrings_do():
    script = runpy.run_path(str(Path(__file__).parents[1] / "docs/reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["reference"](), "run docs/reference.py"
