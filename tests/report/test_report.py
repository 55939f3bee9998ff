import pytest
from lxml import html
from output_support import HOSTILE, timed_log
from pm4py.objects.log.obj import Event, EventLog, Trace
from support import frame_of

from pm4py_bonita import OptionError, discover, evaluate, write_bpmn, write_report

# 100 cases go straight through, 60 go back once or twice, and 2 have a stray event.
LOG = timed_log(
    *["a@0 b@1 c@2 d@3"] * 100,
    *["a@0 b@1 c@2 b@4 c@5 d@6"] * 40,
    *["a@0 b@1 c@2 b@4 c@5 b@7 c@8 d@9"] * 20,
    *["a@0 b@1 c@2 x@2.5 d@3"] * 2,
)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(LOG, path)
    return path


def texts(report, xpath):
    found = html.parse(report).xpath(xpath)
    return [" ".join(" ".join(element.itertext()).split()) for element in found]


def test_the_quality_figures_are_those_of_evaluate(report):
    result = evaluate(LOG, discover(LOG))
    shares = result.fitness, result.fitting_cases, result.precision, result.generalization
    shown = [float(text.strip(">%")) for text in texts(report, "//p[@class='figure']")]
    assert shown == pytest.approx([100 * share for share in shares], abs=0.5)
    assert "160 of 162 cases" in texts(report, "//*[@id='quality']")[0]


def test_a_loop_comes_with_its_repeats_and_their_cost(report):
    # 80 repeats of 3 hours, in cases that last 726 hours in all.
    assert texts(report, "//*[@id='loops']//td") == [
        "From c back to b (2 tasks) Show",
        "60 37%",
        "80 1.3 per case, 2 at most",
        "3 h median of those cases",
        "10 days 33% of all case time",
    ]


def test_what_was_left_out_and_who_deviates(report):
    assert texts(report, "//*[@id='left-out']//tr[td]") == ["x 2 1.2%", "c → x 2", "x → d 2"]
    assert texts(report, "//ol/li") == ["2 cases 1.2% · case 160 , case 161 Show a b c x d"]
    assert texts(report, "//ol//*[@class='chip extra']") == ["x"]


def test_the_options_of_discover_apply(tmp_path):
    log = LOG.rename(columns={"concept:name": "step"})
    write_report(log, tmp_path / "all.html", noise_threshold=0, activity_key="step")
    assert "every case follows the model" in texts(tmp_path / "all.html", "//main")[0]
    with pytest.raises(OptionError, match="variant"):
        write_report(log, tmp_path / "none.html", variant="best")


def test_the_switch_changes_counts_for_times(report, page):
    page.goto(report.as_uri())
    count, time = (
        page.locator("#canvas [data-node] text", has_text=t).first for t in ("242", "after 1 h")
    )
    assert (count.is_visible(), time.is_visible()) == (True, False)
    page.get_by_role("button", name="Time").click()
    assert (count.is_visible(), time.is_visible()) == (False, True)
    assert "Median times" in page.inner_text("#model")


def test_the_model_pans_zooms_and_fits_again(report, page):
    page.goto(report.as_uri())
    task = page.locator("#canvas rect").first
    fitted = task.bounding_box()
    page.mouse.move(fitted["x"], fitted["y"])
    page.mouse.down()
    page.mouse.move(fitted["x"] + 50, fitted["y"] + 20)
    page.mouse.up()
    dragged = task.bounding_box()
    assert dragged == pytest.approx({**fitted, "x": fitted["x"] + 50, "y": fitted["y"] + 20}, abs=1)
    before = page.locator("#canvas").get_attribute("viewBox")
    page.mouse.wheel(0, -100)
    page.locator(f"#canvas:not([viewBox='{before}'])").wait_for()
    zoomed = task.bounding_box()
    assert zoomed["width"] > 1.2 * fitted["width"]
    assert (zoomed["x"], zoomed["y"]) == pytest.approx((dragged["x"], dragged["y"]), abs=2)
    page.get_by_role("button", name="Fit").click()
    assert task.bounding_box() == pytest.approx(fitted, abs=1)
    page.get_by_role("button", name="Zoom out").click()
    assert task.bounding_box()["width"] < 0.9 * fitted["width"]


def test_a_loop_can_be_shown_in_the_model(report, page):
    page.goto(report.as_uri())
    clear = page.locator("[data-overlay=frequency] [data-node]:not(.faded) > title")
    page.locator("#loops").get_by_role("button", name="Show").click()
    assert sorted(clear.all_text_contents()) == ["b", "c"]
    page.get_by_role("button", name="Clear highlight").click()
    assert sorted(clear.all_text_contents()) == ["a", "b", "c", "d"]


def test_the_download_is_the_export(report, page, tmp_path):
    page.goto(report.as_uri())
    with page.expect_download() as download:
        page.get_by_role("link", name="Download BPMN").click()
    write_bpmn(discover(LOG), tmp_path / "model.bpmn", LOG)
    assert download.value.suggested_filename == "model.bpmn"
    assert download.value.path().read_bytes() == (tmp_path / "model.bpmn").read_bytes()


def test_a_wide_model_opens_legibly_above_an_overview(page, tmp_path):
    write_report(frame_of([[f"step {n:02}" for n in range(40)]]), tmp_path / "wide.html")
    page.goto((tmp_path / "wide.html").as_uri())
    last = page.locator("#canvas rect").nth(39)
    assert last.bounding_box()["width"] > 70
    assert last.bounding_box()["x"] > 1280
    page.locator("#overview").click(position={"x": 1150, "y": 10})
    assert 0 < last.bounding_box()["x"] < 1280


def test_names_appear_as_typed_everywhere(page, tmp_path):
    strays = [f"{name}!" for name in HOSTILE[:3]]
    repeats = [0] * 160 + [1] * 80 + [2] * 40 + [3] * 15 + [4] * 5  # a loop, and not two copies
    log = frame_of([*(HOSTILE[:1] * times + HOSTILE for times in repeats), strays + HOSTILE])
    log["case:concept:name"] = "<i>" + log["case:concept:name"]
    write_report(log, tmp_path / "report.html", title="</title><b>$x")
    page.goto((tmp_path / "report.html").as_uri())
    assert page.title() == page.inner_text("h1") == "</title><b>$x"
    drawn = page.locator("[data-overlay=frequency] [data-node] > title").all_text_contents()
    assert sorted(drawn) == sorted(HOSTILE)
    assert "<b>x</b> is repeated" in page.inner_text("#loops")
    for section in ("#left-out", "#deviations"):
        assert all(stray in page.inner_text(section) for stray in strays)
    assert "<i>case 300" in page.inner_text("#deviations")


def test_a_log_with_no_times_and_an_empty_case_gets_a_report(page, tmp_path):
    traces = [Trace([Event({"concept:name": name}) for name in t]) for t in ("ab", "aab", "")]
    write_report(EventLog(traces), tmp_path / "report.html", noise_threshold=0)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.get_by_role("button", name="Time").is_disabled()
    assert "a is repeated" in page.inner_text("#loops")
    assert "Rework" not in page.inner_text("#loops table")
