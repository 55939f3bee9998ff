import base64
import io
import shutil

import pytest
from lxml import etree, html
from output_support import HOSTILE, tasks_in_svg
from support import frame_of

from pm4py_bonita import OptionError, explain
from pm4py_bonita.report.algorithm_steps import STAGES

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz's dot on PATH")
TRACES = ["abcde", "acbde", "abcdde", "acbdde"]


def rendered(traces, stage):
    """The names that dot draws, and for each edge between two of them whether it is red."""
    drawing = explain(frame_of(traces), variant="classic").draw(stage)
    svg = etree.fromstring(drawing.pipe(format="svg"))
    names = {
        node.findtext("{*}title"): " ".join(text.text for text in node.findall("{*}text"))
        for node in svg.iterfind(".//{*}g[@class='node']")
    }
    edges = {
        "".join(names[end] for end in edge.findtext("{*}title").split("->")): edge.find("{*}path")
        for edge in svg.iterfind(".//{*}g[@class='edge']")
    }
    return set(names.values()), {e: path.get("stroke") == "#c62828" for e, path in edges.items()}


@needs_dot
@pytest.mark.parametrize(
    ("stage", "marked", "plain"),
    [("directly_follows", ["bc"], ["dd"]), ("filtered", ["dd"], []), ("acyclic", [], [])],
)
def test_each_stage_marks_what_it_finds(stage, marked, plain):
    always = ["a", "ab", "ac", "bd", "cd", "de", "e"]
    expected = dict.fromkeys(always + plain, False) | dict.fromkeys(marked, True)
    assert rendered(TRACES, stage)[1] == expected


@needs_dot
@pytest.mark.parametrize("stage", STAGES)
def test_stages_show_names_as_typed(stage):
    names, _ = rendered([[*HOSTILE, "start"]], stage)
    assert {name.replace("\N{NO-BREAK SPACE}", " ") for name in names} == {*HOSTILE, "start", ""}


def test_an_unknown_stage_lists_the_known():
    with pytest.raises(OptionError, match="'filtered'"):
        explain(frame_of(TRACES), variant="classic").draw("final")


def test_the_notebook_view_has_the_model_and_its_reasons_and_needs_no_dot(monkeypatch):
    monkeypatch.setenv("PATH", "")
    name = dict(zip("abcde", ["a\\", "<b>x</b>", "審査", "=1+1", "e"], strict=True))
    log = frame_of([[name[letter] for letter in trace] for trace in TRACES])
    view = html.fromstring(explain(log, variant="classic")._repr_html_())
    picture = base64.b64decode(view.find(".//img").get("src").partition(",")[2])
    assert set(tasks_in_svg(io.BytesIO(picture))) == set(name.values())
    assert [line.text_content() for line in view.iter("li")] == [
        "Parallel pairs: <b>x</b> ∥ 審査",
        "Loops: from =1+1 back to =1+1",
        "Activities left out: none",
        "Steps left out: none",
    ]
