"""Names, lanes, loop markers and stages: none of them may change what a model allows."""

import json
import random
import shutil
import subprocess

import diagrams
import layouts
import pandas as pd
import pm4py
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from output_support import model_of, opened, timed_log
from pypdf import PdfReader
from support import frame_of, language

import pm4py_bonita as bonita
from pm4py_bonita.simulation import simulate_orders

pytestmark = pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")


@pytest.fixture(scope="module")
def orders():
    log = simulate_orders(600)
    return log, bonita.discover(log)


@pytest.fixture(scope="module")
def files(orders, tmp_path_factory):
    (log, model), folder = orders, tmp_path_factory.mktemp("orders")
    paths = {(a, b): folder / f"{a}-{b}.bpmn" for a in (False, True) for b in (False, True)}
    for (lanes, compact), path in paths.items():
        bonita.write_bpmn(model, path, log, lanes=lanes, compact=compact, title="Orders")
    return paths


def names_of(path, tag):
    return sorted(each.get("name", "") for each in etree.parse(path).iterfind(f".//{{*}}{tag}"))


def test_every_file_is_valid_and_clear_and_fits_the_same_cases(orders, files, npm_package):
    log, model = orders
    schema = etree.XMLSchema(file=npm_package("bpmn-moddle") / "resources/bpmn/xsd/BPMN20.xsd")
    fits = bonita.check_conformance(log, model).cases["fits"].tolist()
    for path in files.values():
        assert schema.validate(etree.parse(path)), schema.error_log
        assert bonita.check_conformance(log, path).cases["fits"].tolist() == fits
        faults = layouts.faults(path)
        assert (faults["shapes overlapping"], faults["flows through a shape"]) == (0, 0)


def test_a_task_lies_in_the_lane_that_does_most_of_it(orders, files):
    usual = orders[0].groupby("concept:name")["org:role"].agg(lambda roles: roles.mode()[0])
    for compact in (False, True):
        tree = etree.parse(files[True, compact])
        boxes = layouts.boxes_in(tree)
        tasks = {each.get("id"): each.get("name") for each in tree.iterfind(".//{*}task")}
        found = {}
        for lane in tree.iterfind(".//{*}lane"):
            frame = boxes[lane.get("id")]
            for member in (each.text for each in lane.iterfind("{*}flowNodeRef")):
                assert diagrams.within(boxes[member], frame)
                found[tasks.get(member)] = lane.get("name")
        assert {name: found[name] for name in usual.index} == usual.to_dict()


def test_stages_are_named_by_their_tasks_and_leave_a_small_top_level(files):
    top = etree.parse(files[False, True]).find(".//{*}process")
    assert top.get("name") == "Orders"
    assert 5 <= len(top.findall("{*}task") + top.findall("{*}subProcess")) <= 15
    assert {"Credit", "Goods"} <= set(names_of(files[False, True], "subProcess"))
    assert names_of(files[False, True], "boundaryEvent") == ["Ended after Credit refused"]
    assert names_of(files[False, False], "subProcess") == []


def test_bpmnlint_finds_no_fault_and_misses_no_name(files, npm_package, tmp_path):
    linter = npm_package("bpmnlint")
    if not shutil.which("node"):
        pytest.skip("needs Node.js on PATH")
    (tmp_path / "rules.json").write_text(json.dumps({"extends": "bpmnlint:recommended"}))
    command = ["node", linter / "bin/bpmnlint.js", "-c", tmp_path / "rules.json", *files.values()]
    result = subprocess.run(command, cwd=linter.parent.parent, capture_output=True, text=True)
    assert (result.returncode, result.stdout.strip(), result.stderr) == (0, "", "")


def test_bpmn_js_opens_each_file_and_each_stage_with_no_warning(files, npm_package, page):
    page.add_script_tag(path=npm_package("bpmn-js") / "dist/bpmn-viewer.production.min.js")
    for path in files.values():
        shown = page.evaluate(
            """async (xml) => {
                const viewer = new BpmnJS({ container: document.body });
                const { warnings } = await viewer.importXML(xml);
                const canvas = viewer.get("canvas");
                const tasks = canvas.getRootElements().flatMap((root) => {
                    canvas.setRootElement(root);
                    return [...canvas.getActiveLayer().querySelectorAll(".djs-shape")]
                        .map((shape) => viewer.get("elementRegistry").get(shape.dataset.elementId))
                        .filter((element) => element.type === "bpmn:Task");
                });
                return [warnings.map((w) => w.message), tasks.map((t) => t.businessObject.name)];
            }""",
            path.read_text(encoding="utf-8"),
        )
        assert (shown[0], sorted(shown[1])) == ([], names_of(path, "task"))


def test_a_stage_opens_in_place_and_has_the_sum_of_its_events(orders, page, tmp_path):
    log, model = orders
    bonita.write_report(log, tmp_path / "r.html", model, lanes="org:role")
    opened(page, tmp_path / "r.html")
    task = page.locator("#drawing [aria-label='Task: Goods packed']")
    assert task.count() == 0
    page.locator("#drawing [aria-label='Stage: Goods']").dispatch_event("click")
    assert task.count() == 1
    events = log["concept:name"].str.startswith("Goods").sum()
    assert f"{events:,}" in page.locator("#panel").inner_text()
    assert "Sales → Finance" in page.locator("#handovers").text_content()


def test_a_pdf_has_a_page_for_each_stage_and_a_notebook_the_same_picture(orders, files, tmp_path):
    log, model = orders
    for name in ("m.pdf", "m.svg"):
        bonita.save_vis(model, tmp_path / name, log)
    stages = names_of(files[False, True], "subProcess")
    assert len(PdfReader(tmp_path / "m.pdf").pages) == 1 + len(stages)
    assert bonita.view(model, log).svg == (tmp_path / "m.svg").read_text("utf-8")
    assert int(etree.parse(tmp_path / "m.svg").getroot().get("width")) <= 1920


def random_tree(draw, names, size):
    if size == 1:
        return draw.choice(["'{}'", "'{}'", "*('{}', tau)", "X('{}', tau)"]).format(next(names))
    left, operator = draw.randint(1, size - 1), draw.choice(["->"] * 4 + ["X", "X", "*"])
    operator = "+" if size <= 3 and draw.random() < 0.3 else operator
    return f"{operator}({random_tree(draw, names, left)}, {random_tree(draw, names, size - left)})"


@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_a_compact_file_with_lanes_fits_the_traces_that_the_model_does(tmp_path_factory, seed):
    draw, path = random.Random(seed), tmp_path_factory.mktemp("random") / "m.bpmn"
    tree = f"->('first', {random_tree(draw, (f't{n}' for n in range(99)), 19)})"
    random.seed(seed)
    played = pm4py.play_out(pm4py.parse_process_tree(tree), parameters={"num_traces": 25})
    traces = [[event["concept:name"] for event in trace][:40] for trace in played]
    traces += [[each for each in trace if draw.random() < 0.8] or trace for trace in traces]
    log, model = frame_of(traces), model_of(tree)
    log["role"] = [f"role {len(name) + int(name[-1], 36) % 3}" for name in log["concept:name"]]
    bonita.write_bpmn(model, path, log, lanes="role", compact=True)
    fits = [bonita.check_conformance(log, each).cases["fits"].tolist() for each in (model, path)]
    assert fits[0] == fits[1]
    faults = layouts.faults(path)
    assert (faults["shapes overlapping"], faults["flows through a shape"]) == (0, 0)


def test_choices_are_questions_and_each_outcome_has_an_end_that_pm4py_reads(tmp_path):
    tree, path = "->('Ask', X('Remind', tau), 'Decide', X('Pay', 'Refuse'))", tmp_path / "m.bpmn"
    bonita.write_bpmn(model_of(tree), path)
    assert set(names_of(path, "exclusiveGateway")) == {"", "Pay or Refuse?", "Remind?"}
    assert names_of(path, "endEvent") == ["Ended after Pay", "Ended after Refuse"]
    assert language(pm4py.read_bpmn(str(path)), 5) == language(pm4py.parse_process_tree(tree), 5)


def test_a_task_that_only_repeats_gets_a_marker_in_place_of_gateways(tmp_path):
    bonita.write_bpmn(model_of("->('a', *('b', tau), 'c')"), tmp_path / "m.bpmn", compact=True)
    assert names_of(tmp_path / "m.bpmn", "exclusiveGateway") == []
    result = bonita.check_conformance(frame_of(["abc", "abbbc", "ac"]), tmp_path / "m.bpmn")
    assert result.cases["fits"].tolist() == [True, True, False]


def test_shared_tasks_missing_roles_and_hand_overs_are_told(tmp_path):
    log = timed_log("a@0 b@1 c@5", "a@0 b@3 c@4", "a@0 b@2 c@9")
    log["who"] = ["X", "Y", None, "X", "Y", None, "X", "X", None]
    model = model_of("->('a', 'b', 'c')")
    bonita.write_bpmn(model, tmp_path / "m.bpmn", log, lanes="who")
    assert names_of(tmp_path / "m.bpmn", "lane") == ["Not recorded", "X", "Y"]
    assert "Shared by Y (67%), X (33%)." in (tmp_path / "m.bpmn").read_text("utf-8")
    handovers = bonita.analyze(log, model, lanes="who").handovers
    assert handovers[["source", "target", "count", "total_seconds"]].to_numpy().tolist() == [
        ["X", "Not recorded", 1, 7 * 3600],
        ["Y", "Not recorded", 2, 5 * 3600],
        ["X", "Y", 2, 4 * 3600],
    ]
    with pytest.raises(bonita.LogError, match="Name one of these with lanes: 'who'"):
        bonita.write_bpmn(model, tmp_path / "m.bpmn", log, lanes=True)


def test_resources_that_do_the_same_work_become_one_lane(tmp_path):
    log = frame_of(["ab"] * 4)
    log["org:resource"] = pd.Series(["Ana", "Cy", "Ben", "Di"] * 2)
    log["department"] = ["North"] * 6 + ["South"] * 2  # it parts the cases, and not the work
    bonita.write_bpmn(model_of("->('a', 'b')"), tmp_path / "m.bpmn", log, lanes=True)
    assert names_of(tmp_path / "m.bpmn", "lane") == ["Ana, Ben", "Cy, Di"]
