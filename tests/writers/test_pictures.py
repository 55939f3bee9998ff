import io
import re
from io import BytesIO
from xml.sax.saxutils import escape

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from output_support import HOSTILE, RICH, captions_in_svg, model_of, tasks_in_svg, timed_log
from PIL import Image
from pm4py.objects.log.obj import Event, EventLog, Trace
from pypdf import PdfReader
from support import frame_of

from pm4py_bonita import BonitaWarning, LogError, OptionError, discover, save_vis, write_bpmn
from pm4py_bonita.drawing.text import storable, width_of, wrapped
from pm4py_bonita.writers.pictures import picture_bytes


@pytest.fixture
def svg(tmp_path):
    return tmp_path / "model.svg"


def test_without_a_log_the_picture_is_plain(svg):
    save_vis(model_of("->('a', X('b', 'c'))"), svg)
    assert tasks_in_svg(svg) == {"a": ["a"], "b": ["b"], "c": ["c"]}
    assert captions_in_svg(svg) == []


def test_frequency_counts_tasks_and_weights_flows(svg):
    save_vis(model_of("->('a', X('b', 'c'))"), svg, frame_of(["ab"] * 1200 + ["ac"]))
    assert tasks_in_svg(svg) == {"a": ["a", "1,201"], "b": ["b", "1,200"], "c": ["c", "1"]}
    widths = {
        flow.findtext("{*}text"): float(flow.find("{*}path").get("stroke-width"))
        for flow in etree.parse(svg).iterfind(".//{*}g[@data-flow]")
    }
    assert widths["1,200"] > 2 * widths["1"]


def test_a_task_counts_only_real_events_and_says_how_often_it_was_passed_by(svg):
    save_vis(model_of("->('a', 'b', 'c')"), svg, frame_of(["abc", "abc", "ac", "abxc"]))
    assert tasks_in_svg(svg) == {"a": ["a", "4"], "b": ["b", "3", "+ 1 passed by"], "c": ["c", "4"]}


def test_performance_shows_medians(svg):
    log = timed_log("a@0 b@1", "a@0 b@2", "a@0 b@30", "a@0 c@72")
    save_vis(model_of("->('a', X('b', 'c'))"), svg, log, overlay="performance")
    assert tasks_in_svg(svg) == {"a": ["a"], "b": ["b", "after 2 h"], "c": ["c", "after 3 days"]}
    assert captions_in_svg(svg) == ["2 h", "3 days"]


def test_a_parallel_task_waits_since_the_event_before_it(svg):
    log = timed_log("a@0 b@1 d@4 c@6 e@13")
    save_vis(model_of("->('a', +(->('b', 'c'), 'd'), 'e')"), svg, log, "performance")
    waits = {task: lines[1:] for task, lines in tasks_in_svg(svg).items()}
    hours = {"b": 1, "c": 2, "d": 3, "e": 7}
    assert waits == {"a": [], **{task: [f"after {n} h"] for task, n in hours.items()}}


def test_a_task_that_mostly_comes_first_shows_no_wait(svg):
    save_vis(
        model_of("->('a', 'b')"),
        svg,
        timed_log("a@0 b@1", "a@0 b@1", "x@0 a@9 b@10"),
        "performance",
    )
    assert tasks_in_svg(svg) == {"a": ["a"], "b": ["b", "after 1 h"]}


def test_a_picture_and_a_bpmn_file_say_what_they_leave_out(svg):
    log, model = frame_of(["ab", "ab", "axb", "ayxb"]), model_of("->('a', 'b')")
    save_vis(model, svg, log)
    write_bpmn(model, svg.with_suffix(".bpmn"), log)
    for file in (svg, svg.with_suffix(".bpmn")):
        assert ">50% of 4 cases fit. No task for: x, y.<" in file.read_text(encoding="utf-8")


def test_time_runs_on_through_a_skipped_task(svg):
    save_vis(model_of("->('a', 'b', 'c')"), svg, timed_log("a@0 c@5"), "performance")
    assert tasks_in_svg(svg) == {"a": ["a"], "b": ["b"], "c": ["c", "after 5 h"]}


def test_with_start_times_work_is_told_from_waiting(svg):
    log = timed_log("a@1 b@6")
    log["began"] = log["time:timestamp"] - pd.to_timedelta([1, 2], unit="h")
    save_vis(model_of("->('a', 'b')"), svg, log, "performance", start_timestamp_key="began")
    assert tasks_in_svg(svg) == {"a": ["a", "takes 1 h"], "b": ["b", "takes 2 h", "after 3 h"]}


def test_an_activity_that_never_has_a_start_is_not_said_to_take_no_time(svg):
    log = timed_log("a@1 b@4 b@6").assign(phase=["complete", "start", "complete"])
    save_vis(model_of("->('a', 'b')"), svg, log, "performance", lifecycle_key="phase")
    assert tasks_in_svg(svg) == {"a": ["a"], "b": ["b", "takes 2 h", "after 3 h"]}


def test_performance_needs_times(svg):
    log = EventLog([Trace([Event({"concept:name": name}) for name in "ab"])])
    with pytest.raises(LogError, match="no times"):
        save_vis(model_of("->('a', 'b')"), svg, log, "performance")


def test_names_are_drawn_as_typed_and_fit_their_tasks(svg, page):
    long_names = ["W" * 40, "Request For Payment FINAL_APPROVED by SUPERVISOR", "審査" * 30]
    log = frame_of([HOSTILE + long_names])
    save_vis(discover(log, variant="classic"), svg, log)
    drawn = tasks_in_svg(svg)
    assert sorted(drawn) == sorted(HOSTILE + long_names)
    for name, lines in drawn.items():
        assert re.fullmatch(" *".join(map(re.escape, lines[:-1])), name)
    page.goto(svg.as_uri())
    spilling = page.evaluate(
        """() => [...document.querySelectorAll("[data-node]:has(rect) text")].filter((line) => {
            const [text, task] = [line.getBBox(), line.parentNode.querySelector("rect").getBBox()];
            return text.width > task.width || text.y < task.y
                || text.y + text.height > task.y + task.height;
        }).map((line) => line.textContent)"""
    )
    assert spilling == []


def test_as_an_image_it_looks_the_same_on_a_light_and_a_dark_page(svg, page):
    save_vis(model_of(RICH), svg)
    shots = []
    for background in ("white", "black"):
        readme = svg.with_name(f"{background}.html")
        readme.write_text(f'<body style="background:{background}"><img src="model.svg" width=900>')
        page.goto(readme.as_uri())
        shot = Image.open(io.BytesIO(page.locator("img").screenshot())).convert("L")
        shots.append(shot.crop((2, 2, shot.width - 2, shot.height - 2)))
    assert shots[0].tobytes() == shots[1].tobytes()
    assert shots[0].getextrema()[0] < 100


def test_png_and_pdf_hold_the_picture(svg):
    for suffix in (".svg", ".PNG", ".pdf"):
        save_vis(model_of(RICH), svg.with_suffix(suffix))
    width, height = (int(etree.parse(svg).getroot().get(side)) for side in ("width", "height"))
    with Image.open(svg.with_suffix(".PNG")) as png:
        assert png.size == (2 * width, 2 * height)
        assert png.convert("L").getextrema()[0] < 100
    pdf = svg.with_suffix(".pdf").read_bytes()
    assert list(PdfReader(BytesIO(pdf)).pages[0].mediabox) == [0, 0, width, height]
    assert b"/Font" in pdf


def test_a_huge_picture_is_scaled_to_what_viewers_open():
    huge = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="99000" height="99" viewBox="0 0 9900 9"/>'
    )
    with pytest.warns(BonitaWarning, match=r"\.svg or \.pdf"):
        assert Image.open(io.BytesIO(picture_bytes([huge], ".png"))).width <= 32_000
    assert PdfReader(BytesIO(picture_bytes([huge], ".pdf"))).pages[0].mediabox.width == 14_400


@pytest.mark.parametrize(
    ("name", "overlay", "message"),
    [("model.jpg", "frequency", r"\.svg, \.png or \.pdf"), ("model.svg", "time", "'performance'")],
)
def test_bad_options_name_the_fix_and_write_nothing(tmp_path, name, overlay, message):
    with pytest.raises(OptionError, match=message):
        save_vis(model_of("->('a', 'b')"), tmp_path / name, overlay=overlay)
    assert list(tmp_path.iterdir()) == []


def test_another_kind_of_model_is_refused(svg):
    with pytest.raises(TypeError, match="convert_to_bpmn"):
        save_vis({("a", "b"): 1}, svg)


@given(st.text(st.characters() | st.sampled_from(" \n\tiW"), max_size=80))
def test_any_text_wraps_to_the_width_and_loses_only_spaces(text):
    lines = wrapped(text, 86)
    assert all(width_of(line) <= 86 for line in lines)
    assert "".join("".join(lines).split()) == "".join(storable(text).split())
    assert etree.fromstring(f"<a>{escape(''.join(lines))}</a>").tag == "a"
