import json
import os
import pickle
import shutil
import subprocess
import sys

import pm4py
import pytest
from lxml import etree
from output_support import HOSTILE, RICH, RICH_TRACES, model_of
from support import frame_of, language, tasks_of

from pm4py_bonita import BonitaWarning, ModelError, discover, write_bpmn
from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.model.graph import FlowGraph, Kind, Node

LONG_NAMES = ["Declaration FINAL_APPROVED by SUPERVISOR", "W" * 30, "many short words " * 12]


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    write_bpmn(model_of(RICH), folder / "plain.bpmn")
    write_bpmn(model_of(RICH), folder / "counted.bpmn", frame_of(RICH_TRACES))
    write_bpmn(discover(frame_of([HOSTILE + LONG_NAMES]), variant="classic"), folder / "names.bpmn")
    return sorted(folder.iterdir())


def named_flows(path):
    """The name of each named flow, by the name of the node that it leads to."""
    tree = etree.parse(path)
    names = {element.get("id"): element.get("name") for element in tree.iter()}
    flows = tree.iterfind(".//{*}sequenceFlow[@name]")
    return {names[flow.get("targetRef")]: flow.get("name") for flow in flows}


def test_exports_pass_the_official_schema(exports, npm_package):
    schema = etree.XMLSchema(file=npm_package("bpmn-moddle") / "resources/bpmn/xsd/BPMN20.xsd")
    for export in exports:
        assert schema.validate(etree.parse(export)), schema.error_log


def test_bpmnlint_finds_no_fault(exports, npm_package, tmp_path):
    linter = npm_package("bpmnlint")
    if not shutil.which("node"):
        pytest.skip("needs Node.js on PATH")
    # One choice here has no true name, and stays blank. Files with lanes are held to this rule.
    rules = {"extends": "bpmnlint:recommended", "rules": {"label-required": "off"}}
    (tmp_path / "rules.json").write_text(json.dumps(rules))

    def lint(*files):
        command = ["node", linter / "bin/bpmnlint.js", "-c", tmp_path / "rules.json", *files]
        return subprocess.run(command, cwd=linter.parent.parent, capture_output=True, text=True)

    result = lint(*exports)
    assert (result.returncode, result.stdout.strip(), result.stderr) == (0, "", "")
    loose = FlowGraph((Node(Kind.START), Node(Kind.END), Node(Kind.TASK, "a")), ((0, 1),))
    write_bpmn(to_bpmn(loose), tmp_path / "loose.bpmn")
    assert "no-disconnected" in lint(tmp_path / "loose.bpmn").stdout


def test_bpmn_js_opens_exports_with_no_warning_and_every_label_fits(exports, npm_package, page):
    page.add_script_tag(path=npm_package("bpmn-js") / "dist/bpmn-viewer.production.min.js")
    for export in exports:
        shown = page.evaluate(
            """async (xml) => {
                const viewer = new BpmnJS({ container: document.body });
                const { warnings } = await viewer.importXML(xml);
                const registry = viewer.get("elementRegistry");
                const tasks = registry.filter((element) => element.type === "bpmn:Task");
                const spills = (task) => {
                    const text = registry.getGraphics(task).querySelector("text").getBBox();
                    return text.width > task.width || text.height > task.height;
                };
                return {
                    warnings: warnings.map((warning) => warning.message),
                    tasks: tasks.map((task) => task.businessObject.name).sort(),
                    spilling: tasks.filter(spills).length,
                    flows: registry.filter((element) => element.waypoints).length,
                };
            }""",
            export.read_text(encoding="utf-8"),
        )
        model = pm4py.read_bpmn(str(export))
        flows = len(model.get_flows())
        assert shown == {"warnings": [], "tasks": tasks_of(model), "spilling": 0, "flows": flows}


def test_pm4py_reads_back_the_same_behaviour(tmp_path):
    write_bpmn(model_of(RICH), tmp_path / "model.bpmn")
    read = pm4py.read_bpmn(str(tmp_path / "model.bpmn"))
    assert language(read, 9) == language(pm4py.parse_process_tree(RICH), 9)


def test_names_are_written_as_typed(tmp_path):
    names = [*HOSTILE, "line\nbreak", "tab\tand\rreturn", " padded "]
    write_bpmn(discover(frame_of([names]), variant="classic"), tmp_path / "model.bpmn")
    tasks = etree.parse(tmp_path / "model.bpmn").iterfind(".//{*}task")
    assert sorted(task.get("name") for task in tasks) == sorted(names)


def test_a_character_that_xml_cannot_hold_gets_a_sign_and_a_warning(tmp_path):
    model = discover(frame_of([["bell\a"]]), variant="classic")
    with pytest.warns(BonitaWarning, match="control characters"):
        write_bpmn(model, tmp_path / "model.bpmn")
    assert etree.parse(tmp_path / "model.bpmn").find(".//{*}task").get("name") == "bell␇"


def test_only_the_flows_out_of_a_choice_carry_frequencies(tmp_path):
    model, path = model_of("->('a', X('b', 'c'), +('d', 'e'))"), tmp_path / "model.bpmn"
    log = frame_of(["abde", "abed", "abde", "acde"]).rename(columns={"concept:name": "step"})
    write_bpmn(model, path, log, activity_key="step")
    assert named_flows(path) == {"b": "b (3)", "c": "c (1)"}
    write_bpmn(model, path, log, counts=False, activity_key="step")
    assert named_flows(path) == {"b": "b", "c": "c"}


def test_the_model_and_the_log_are_not_changed(tmp_path):
    model, log = model_of(RICH), frame_of(RICH_TRACES)
    before = pickle.dumps(model)
    write_bpmn(model, tmp_path / "model.bpmn", log)
    assert pickle.dumps(model) == before
    assert log.equals(frame_of(RICH_TRACES))


def test_an_unsound_model_is_written_but_takes_no_log(tmp_path):
    kinds = Kind.START, Kind.EXCLUSIVE, Kind.TASK, Kind.TASK, Kind.PARALLEL, Kind.END
    nodes = tuple(Node(kind, label) for kind, label in zip(kinds, "  ab  ", strict=True))
    model = to_bpmn(FlowGraph(nodes, ((0, 1), (1, 2), (1, 3), (2, 4), (3, 4), (4, 5))))
    write_bpmn(model, tmp_path / "model.bpmn")
    with pytest.raises(ModelError, match=r"not sound.*leave out the log"):
        write_bpmn(model, tmp_path / "model.bpmn", frame_of(["a"]))
    assert tasks_of(pm4py.read_bpmn(str(tmp_path / "model.bpmn"))) == ["a", "b"]


def test_a_log_of_another_process_is_doubted(tmp_path):
    with pytest.warns(BonitaWarning, match="activity_key"):
        write_bpmn(model_of("X('a', 'b')"), tmp_path / "model.bpmn", frame_of(["xy"]))


def test_every_file_is_the_same_in_each_run_and_needs_no_other_program(tmp_path, monkeypatch):
    script = """
import pathlib, pandas, pm4py_bonita as bonita
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.writers.pnml import pnml_of
log = pandas.read_pickle("../log.pickle")
model = bonita.discover(log, variant="classic")
bonita.write_bpmn(model, "model.bpmn", log)
for suffix in ("svg", "png", "pdf"):
    bonita.save_vis(model, f"model.{suffix}", log, "performance")
bonita.write_report(log, "report.html", variant="classic")
pathlib.Path("model.pnml").write_bytes(pnml_of(from_bpmn(model)))
"""
    frame_of(["abcd", "acbd", "abcbcd", "aed", "aeed", "ad", "axd"]).to_pickle(
        tmp_path / "log.pickle"
    )
    here, apart = folders = tmp_path / "here", tmp_path / "apart"
    for folder in folders:
        folder.mkdir()
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"  # not that of this process
    monkeypatch.setenv("PATH", "")
    monkeypatch.chdir(here)
    exec(script, {})
    environment = {**os.environ, "PYTHONHASHSEED": seed}
    subprocess.run([sys.executable, "-c", script], cwd=apart, env=environment, check=True)
    written = [{file.name: file.read_bytes() for file in folder.iterdir()} for folder in folders]
    assert len(written[0]) == 6
    for files in written:  # the PDF library numbers its fonts in no fixed order
        assert files.pop("model.pdf").startswith(b"%PDF")
    assert written[0] == written[1]
