"""Pictures, the report and `analyze` of a model that somebody drew."""

from itertools import combinations
from pathlib import Path

import pm4py
import pytest
from drawings import BESIDE, LOOP, content, document, drawn, event, inside, named, on, saved
from lxml import etree, html
from output_support import captions_in_svg, opened, tasks_in_svg, timed_log
from support import frame_of

from pm4py_bonita import (
    ModelError,
    OptionError,
    analyze,
    discover,
    read_log,
    save_vis,
    write_bpmn,
    write_report,
)
from pm4py_bonita.cli import main
from pm4py_bonita.simulation import simulate_claims

pytestmark = pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")

# From the bottom to the top, as no layout of ours would have it.
TOPS = {"start": 900, "a": 750, "x1": 600, "b": 450, "c": 300, "end": 150}
PATHS = "start>a>x1>b>end x1>c>end"
LOG = timed_log("a@0 b@1", "a@0 b@3", "a@0 c@5", "b@0")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def laid_out(folder, **more):
    process = content(PATHS, **more)
    shapes = "".join(
        f'<di:BPMNShape bpmnElement="{id_}"><dc:Bounds x="{top % 300}" y="{top}" width="90" '
        'height="60"/></di:BPMNShape>'
        for id_, top in TOPS.items()
    )
    edges = "".join(
        f'<di:BPMNEdge bpmnElement="{flow.get("id")}">'
        + "".join(
            f'<di:waypoint x="{TOPS[id_] % 300}" y="{TOPS[id_]}"/>'
            for id_ in (flow.get("sourceRef"), flow.get("targetRef"))
        )
        + "</di:BPMNEdge>"
        for flow in etree.fromstring(f"<all>{process}</all>").iter("sequenceFlow")
    )
    sheet = f"<di:BPMNDiagram><di:BPMNPlane>{shapes}{edges}</di:BPMNPlane></di:BPMNDiagram>"
    return saved(folder, document(process, after=sheet))


def tops_in(svg):
    titles = etree.parse(svg).iterfind(".//{*}title")
    return {t.text: int(t.getnext().get("y")) for t in titles if t.text in ("a", "b", "c")}


def test_a_picture_keeps_the_authors_layout_with_or_without_a_log(folder):
    for log in (None, LOG):
        save_vis(laid_out(folder), "model.svg", log)
        assert tops_in("model.svg") == {name: TOPS[name] for name in "abc"}
    assert tasks_in_svg("model.svg") == {
        "a": ["a", "3", "+ 1 passed by"],
        "b": ["b", "3"],
        "c": ["c", "1"],
    }
    counts = etree.parse("model.svg").iterfind(".//{*}g[@data-flow]//{*}text")
    assert sorted(text.text for text in counts) == ["+ 1 inferred", "1", "2"]


def test_a_model_that_cannot_be_judged_is_drawn_but_gets_no_figures(folder):
    path = laid_out(folder)
    path.write_text(path.read_text().replace("exclusiveGateway", "complexGateway"))
    save_vis(path, "model.svg")
    assert len(tops_in("model.svg")) == 3
    with pytest.raises(ModelError, match="complex gateway"):
        save_vis(path, "counted.svg", LOG)


def test_without_a_layout_each_kind_of_gateway_and_event_has_its_own_sign(folder):
    paths = "start>or1>a>or2>wait>x1>and1>c>and2>x2>end or1>b>or2 and1>d>and2 x1>x2"
    save_vis(drawn(folder, paths, wait=event("timer")), "model.svg", frame_of(["ab", "acd", "a"]))
    signs = [
        (*(shape.get("stroke") for shape in node), node[-1].get("d"))
        for node in etree.parse("model.svg").iterfind(".//{*}g[@data-node]")
        if node.find("{*}title") is None
    ]
    assert sorted(map(signs.count, set(signs))) == [1, 1, 1, 2, 2, 2]
    assert captions_in_svg("model.svg") == ["1", "1", "2", "3"]


def test_the_shares_of_an_inclusive_split_are_of_its_visits(folder):
    model = drawn(folder, "start>a>or1>b>or2>d>end or1>c>or2")
    found = analyze(
        timed_log("a@0 b@1 c@4 d@6", "a@0 b@1 d@3", "a@0 b@2 d@4", "a@0 c@1 d@3"), model
    )
    assert found.choices[["count", "share"]].values.tolist() == [[3, 0.75], [2, 0.5]]
    assert found.tasks.set_index("concept:name")["total_wait_seconds"]["d"] == 8 * 3600


@pytest.mark.parametrize(
    ("paths", "more", "traces", "repeats"),
    [
        ("start>a>b>end", {"b": LOOP}, ["ab", "abbb"], [2]),
        ("start>sub>end", {"sub": inside("start2>a>b>end2") | LOOP}, ["abab", "ab"], [1]),
        ("start>a>b>end a>c>end2", {}, ["abc", "acb"], []),
        ("start>a>b>end on>c>end2", {"on": on("b")}, ["ab", "ac"], []),
        ("start>a>b>end on>c>end2", {"on": on("b", "message") | BESIDE}, ["ab", "acbc"], [1]),
        ("start>sub>end on>c>end", {"sub": inside("start2>a>b>end2"), "on": on("sub")}, ["ac"], []),
        ("start>a>b>end a>c>end2", {"end": event("terminate")}, ["ab", "acb"], []),
    ],
)
def test_each_event_of_a_fitting_log_is_placed(folder, paths, more, traces, repeats):
    log, model = frame_of(traces), drawn(folder, paths, **more)
    found = analyze(log, model)
    assert found.tasks["placed"].tolist() == found.tasks["events"].tolist()
    assert found.loops["repeats"].tolist() == repeats
    write_report(log, "report.html", model)
    assert html.parse("report.html").findtext(".//output").startswith("100% of cases fit")


def test_labels_and_the_pool_apply(folder):
    model = saved(folder, document(content("start>a>b>end"), content("start2>c>d>end2")))
    log, options = frame_of(["abcx"]), {"labels": {"d": "x"}, "pool": "Pool 2"}
    assert analyze(log, model, **options).tasks["placed"].tolist() == [1, 1]
    save_vis(model, "model.svg", log, **options)
    assert tasks_in_svg("model.svg") == {"c": ["c", "1"], "x": ["x", "1"]}
    write_report(log, "report.html", model=model, **options)
    assert html.parse("report.html").xpath("//g[@data-node]/title/text()") == ["c", "x"]
    assert "The pool “Pool 2”" in html.parse("report.html").findtext(".//header//p")


def test_a_pm4py_model_that_no_log_can_be_replayed_on_is_still_drawn(folder):
    model = pm4py.read_bpmn(str(drawn(folder, "start>x1>a>and1>end x1>b>and1")))
    save_vis(model, "model.svg")
    assert sorted(tasks_in_svg("model.svg")) == ["a", "b"]
    with pytest.raises(ModelError, match=r"not sound.*leave out the log"):
        save_vis(model, "model.svg", LOG)
    with pytest.raises(ModelError, match=r"not sound(?!.*leave out the log)"):
        analyze(LOG, model)


def test_options_that_would_do_nothing_are_refused(folder):
    with pytest.raises(OptionError, match="for a given model"):
        analyze(LOG, pool="Pool 1")
    with pytest.raises(OptionError, match="for discovery"):
        write_report(LOG, "report.html", drawn(folder, PATHS), noise_threshold=0)


def test_the_page_of_a_drawn_model_is_explored_like_any_other(folder, page):
    write_report(LOG, "report.html", model=laid_out(folder, x1=named("<i>Urgent?")))
    opened(page, folder / "report.html")
    assert page.get_by_role("slider").count() == page.locator("#download").count() == 0
    assert page.inner_text("#summary") == "75% of cases fit · 3 tasks"
    assert page.inner_text("#choices h3") == "<i>Urgent?"
    page.locator("#deviations table").get_by_role("button").click()
    assert page.locator("#drawing .lit > title").all_text_contents() == ["a"]
    assert page.inner_text("#case-list bdi") == "case 3"
    page.get_by_role("button", name="Task: c").click()
    assert "5 h" in page.inner_text("#panel")


def test_check_writes_what_the_library_does(folder):
    LOG.to_csv("log.csv", index=False)
    model, hours = laid_out(folder), "Fri 0-2"
    flags = "-o m.html -o m.svg -o m.png -o m.pdf --title T --no-case-ids --overlay performance"
    assert main(["check", "log.csv", str(model), *flags.split(), "--working-hours", hours]) == 0
    write_report(
        read_log("log.csv"), "own.html", model, title="T", case_ids=False, working_hours=hours
    )
    save_vis(model, "own.svg", LOG, "performance", working_hours=hours)
    for suffix in ("html", "svg"):
        assert Path(f"m.{suffix}").read_bytes() == Path(f"own.{suffix}").read_bytes()
    assert tasks_in_svg("m.svg")["c"] == ["c", "after 2 h"]
    assert [Path(name).read_bytes()[1:4] for name in ("m.png", "m.pdf")] == [b"PNG", b"PDF"]


@pytest.mark.parametrize("flag", [["--no-case-ids"], ["--working-hours", "Mon-Fri 9-17"]])
def test_a_flag_that_no_file_would_heed_is_refused(flag, capsys):
    assert main(["check", "log.csv", "model.bpmn", "-o", "cases.csv", *flag]) == 1
    assert f"{flag[0]} is for" in capsys.readouterr().err


def test_the_first_screen_of_a_check_has_the_verdict_the_deviations_and_the_warnings(
    folder, page, capsys
):
    frame_of(["ab", "b", "ba", "aab", "axb", "ay"]).to_csv("log.csv", index=False)
    assert main(["check", "log.csv", str(laid_out(folder)), "-o", "report.html"]) == 0
    verdict = opened(page, folder / "report.html").locator("#verdict")
    told = capsys.readouterr().err.splitlines()
    assert any("The model lacks 2 activities" in line for line in told)
    assert verdict.locator(".warnings li").all_inner_texts() == told
    assert verdict.locator("h2").inner_text() == "1 of 6 cases fits the model (17%)"
    assert verdict.get_by_role("button").count() == 3
    assert verdict.bounding_box()["y"] + verdict.bounding_box()["height"] < 500
    shown = page.locator("#drawing").text_content()
    for words in (
        "1 missing",
        "1 out of order",
        "1 other way",
        "1 out of place",
        "2 unknown after",
    ):
        assert words in shown


@pytest.mark.parametrize("is_drawn", [True, False])
def test_no_label_lies_on_another(folder, page, is_drawn):
    log = simulate_claims(400, noise=0.6)
    write_bpmn(model := discover(log), "plain.bpmn")  # with no room for any figure
    save_vis("plain.bpmn" if is_drawn else model, "model.svg", log, "deviations")
    page.goto((folder / "model.svg").as_uri())
    boxes = page.locator("text").evaluate_all(
        "(all) => all.map((t) => t.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) > 30
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 2
