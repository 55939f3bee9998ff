"""The page in a browser, used as a reader would."""

import csv
from io import BytesIO

import pytest
from output_support import HOSTILE, listed_ids, opened, timed_log
from pm4py.objects.log.obj import Event, EventLog, Trace
from pypdf import PdfReader
from support import frame_of, is_sound

from pm4py_bonita import discover, evaluate, write_bpmn, write_report
from pm4py_bonita.simulation import simulate_claims

# Cases 0 to 99 go straight through, 100 to 159 go back, 160 to 189 end early, and 2 have a stray.
LOG = timed_log(
    *["a@0 b@1 c@2 d@3"] * 100,
    *["a@0 b@1 c@2 b@4 c@5 d@6"] * 40,
    *["a@0 b@1 c@2 b@4 c@5 b@7 c@8 d@9"] * 20,
    *["a@0 e@30"] * 30,
    *["a@0 b@1 c@2 x@2.5 d@3"] * 2,
)
LOG["org:resource"] = LOG["time:timestamp"].dt.hour.map(lambda hour: "Ann" if hour < 2 else "Bo")


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser_name(request):
    return request.param


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    write_report(LOG, path)
    return path


@pytest.fixture(scope="module")
def claims(tmp_path_factory):
    """A log with much noise, and its report."""
    log, path = simulate_claims(600, noise=0.3), tmp_path_factory.mktemp("claims") / "report.html"
    write_report(log, path)
    return log, path


@pytest.fixture
def report(page, path):
    return opened(page, path)


def task(page, name):
    return page.get_by_role("button", name=f"Task: {name}", exact=True)


def lit(page):
    return sorted(page.locator("#drawing [data-node].lit > title").all_text_contents())


def words(page, selector):
    return " ".join(page.inner_text(selector).split())


def downloaded(page, button):
    """The name and the content of the file that a button saves."""
    page.evaluate(
        """() => {
            HTMLAnchorElement.prototype.click = function () { window.saved = this.download; };
            URL.createObjectURL = (blob) => { window.blob = blob; return "blob:"; };
            window.saved = null; }"""
    )
    page.get_by_role("button", name=button).click()
    page.wait_for_function("() => window.saved")
    return page.evaluate("async () => [saved, await blob.text()]")


def saved_rows(page):
    return list(csv.reader(downloaded(page, "Save as CSV")[1].splitlines()))


def saved_ids(page):
    return [row[0] for row in saved_rows(page)[1:]]


def test_the_switch_changes_counts_for_times(report):
    assert task(report, "b").text_content() == "bb242"
    report.get_by_role("button", name="Time", exact=True).click()
    assert task(report, "b").text_content() == "bbafter 1 h"
    assert "Median times" in report.inner_text("#model")


def test_each_stop_of_the_slider_is_the_model_of_its_call_with_the_share_that_it_states(
    report, tmp_path
):
    slider = report.get_by_role("slider", name="Detail")
    assert report.inner_text("#summary") == "99% of cases fit · 5 tasks (default)"
    slider.press("Home")
    assert report.inner_text("#summary") == "52% of cases fit · 4 tasks"
    assert "The model has no loops" in report.inner_text("#loops")
    shares = []
    for _ in range(int(slider.get_attribute("max")) + 1):
        model = eval(report.inner_text("#call"), {"discover": discover, "log": LOG})
        write_bpmn(model, tmp_path / "model.bpmn", LOG)
        assert downloaded(report, "Download BPMN")[1] == (tmp_path / "model.bpmn").read_text()
        assert is_sound(model)
        shares.append(evaluate(LOG, model).fitting_cases)
        stated = float(report.inner_text("#summary").partition("%")[0])
        assert stated == pytest.approx(100 * shares[-1], abs=0.5)
        slider.press("ArrowRight")
    assert shares == sorted(set(shares))
    assert shares[-1] > 0.95


def test_saved_files_are_named_after_the_log_and_their_content(report):
    assert downloaded(report, "Download BPMN")[0] == "Process-report_model_99-percent-fit.bpmn"
    task(report, "b").click()
    assert downloaded(report, "Save as CSV")[0] == "Process-report_Task_b_cases.csv"


def test_the_cases_of_a_wait_are_whole_and_the_slowest_come_first(page, claims):
    log, path = claims
    first = opened(page, path).locator("#time table button").first
    first.click()
    by_case = log.groupby("case:concept:name")
    step = by_case["concept:name"].shift() + " → " + log["concept:name"]
    waits = by_case["time:timestamp"].diff().dt.total_seconds()[step == first.inner_text()]
    longest = waits.groupby(log["case:concept:name"]).max()
    heading, *rows = saved_rows(page)
    assert heading == ["case:concept:name", "Wait, in seconds"]
    assert {id_: float(seconds) for id_, seconds in rows} == pytest.approx(longest.to_dict(), abs=1)
    assert [float(row[1]) for row in rows] == sorted((float(row[1]) for row in rows), reverse=True)
    assert page.inner_text("#case-heading") == f"All {len(longest):,} cases, slowest first"
    assert listed_ids(page)[0] == longest.idxmax()


def test_a_bar_of_a_histogram_opens_its_cases(report):
    report.locator("#time .bars button").last.click()
    assert saved_rows(report)[1:] == [[f"case {n}", "108000"] for n in range(160, 190)]
    task(report, "b").click()
    report.locator("#panel .bars button").last.click()
    report.get_by_text("All 60 cases with 2 h or more").wait_for()
    assert saved_rows(report)[1:] == [[f"case {n}", "7200"] for n in range(100, 160)]


def test_a_list_that_is_cut_says_so_at_its_top_and_in_its_file(page, tmp_path, monkeypatch):
    monkeypatch.setattr("pm4py_bonita.report.case_lists.MOST_CASES", 70)
    write_report(LOG, tmp_path / "cut.html")
    opened(page, tmp_path / "cut.html").locator("#loops").get_by_role("button").click()
    heading, *rows = saved_rows(page)
    assert heading[-1].startswith("Only 40 of 60 cases")
    assert page.inner_text("#case-limit").startswith("Only 40 of 60 cases")
    assert rows[0] == ["case 140", "21600"]


@pytest.mark.parametrize("size", [(1280, 800), (390, 800)])
def test_the_panel_covers_nothing_that_was_clicked_and_back_closes_it(page, path, size):
    opened(page, path, size)
    for origin in (
        task(page, "d" if size[0] > 400 else "a"),
        page.get_by_role("button", name="Variant 4"),
    ):
        origin.click()
        clicked, panel = origin.bounding_box(), page.locator("#panel").bounding_box()
        is_left = clicked["x"] + clicked["width"] <= panel["x"]
        assert is_left or clicked["y"] + clicked["height"] <= panel["y"]
        assert min(clicked["x"], clicked["y"]) >= 0
        page.evaluate("history.back()")
        page.locator("#panel").wait_for(state="hidden")
        assert origin.evaluate("(origin) => origin === document.activeElement")


def test_a_panel_that_opens_right_after_another_has_closed_stays_open(report):
    task(report, "a").click()
    task(report, "b").evaluate(
        """(task) => new Promise((resolve) => {
            addEventListener("popstate", () => resolve());
            document.getElementById("close").click();
            task.dispatchEvent(new MouseEvent("click", { bubbles: true }));
        })"""
    )
    assert (report.is_visible("#panel"), lit(report)) == (True, ["b"])
    report.evaluate("history.back()")
    report.locator("#panel").wait_for(state="hidden")


def test_tab_follows_the_process(report):
    task(report, "a").focus()
    reached = []
    for _ in range(10):
        report.keyboard.press("Tab")
        reached.append(report.evaluate("document.activeElement.getAttribute('aria-label')"))
    assert reached[:3] == ["Choice: After a", "Branch: After a: to b", "Branch: After a: to e"]
    assert [label for label in reached if label.startswith("Task")] == [
        f"Task: {t}" for t in "bcde"
    ]


def test_a_task_shows_its_figures_times_people_and_cases(report):
    task(report, "b").click()
    panel = words(report, "#panel")
    assert "Times done here 242" in panel
    assert "162 84%" in panel
    assert "Median 1 h Mean 1.3 h 90% within 2 h" in panel
    assert "Ann 162 67% Bo 80 33%" in panel
    assert lit(report) == ["b"]
    assert set(saved_ids(report)) == set(LOG["case:concept:name"][LOG["concept:name"] == "b"])
    report.get_by_role("button", name="Close").click()
    assert (report.is_visible("#panel"), lit(report)) == (False, [])


def test_a_branch_is_clicked_on_its_line_and_its_cases_are_copied(report):
    report.evaluate("navigator.clipboard.writeText = async (text) => { window.copied = text; }; 0")
    line = report.get_by_role("button", name="Branch: After a: to e").locator("path").first
    x, y = line.evaluate(
        """(line) => {
            const middle = line.getPointAtLength(line.getTotalLength() / 2);
            const { x, y } = middle.matrixTransform(line.getScreenCTM());
            return [x, y];
        }"""
    )
    report.mouse.click(x + 3, y + 3)
    assert "Taken 30 times Of this choice 16%" in words(report, "#panel")
    report.get_by_role("button", name="Copy ids").click()
    report.get_by_text("Copied 30.").wait_for()
    copied = report.evaluate("window.copied").split("\n")
    assert copied == [f"case {n}" for n in range(160, 190)]


def test_a_loop_is_lit_from_the_model_and_from_its_row(report):
    report.locator("[data-flow][data-select^=loop] text").last.click()
    assert "Repeats 80 Most in one case 2 Rework in all 10 days" in words(report, "#panel")
    assert set(saved_ids(report)) == {f"case {n}" for n in range(100, 160)}
    report.keyboard.press("Escape")
    assert lit(report) == []
    report.locator("#loops").get_by_role("button").click()
    assert lit(report) == ["b", "c"]


def test_a_variant_a_wait_and_a_deviation_light_up_the_model(report):
    report.get_by_role("button", name="Variant 3").click()
    assert lit(report) == ["a", "e"]
    report.get_by_role("button", name="Show it on the model").click()
    assert 0 <= task(report, "e").bounding_box()["y"] < 800
    report.locator("#time").get_by_role("button", name="c → d").click()
    assert lit(report) == ["c", "d"]
    assert "Times 160 Total 6.7 days" in words(report, "#panel")
    report.locator("#deviations table").get_by_role("button").click()
    assert saved_ids(report) == ["case 190", "case 191"]


def test_the_wheel_scrolls_the_page_and_zooms_only_with_control(report):
    fitted = task(report, "b").bounding_box()
    report.mouse.move(fitted["x"], fitted["y"])
    report.mouse.wheel(0, 60)
    report.wait_for_function("() => scrollY === 60")
    assert task(report, "b").bounding_box()["width"] == fitted["width"]
    report.keyboard.down("Control")
    report.mouse.wheel(0, -100)
    report.keyboard.up("Control")
    report.locator("#canvas.zoomed").wait_for()
    assert task(report, "b").bounding_box()["width"] > 1.2 * fitted["width"]
    assert report.evaluate("scrollY") == 60


def test_the_model_zooms_pans_and_fits_again(report):
    shape = task(report, "b").locator("rect")
    fitted = shape.bounding_box()
    for _ in range(2):
        report.get_by_role("button", name="Zoom in").click()
    zoomed = shape.bounding_box()
    assert zoomed["width"] == pytest.approx(2.25 * fitted["width"], abs=1)
    top = report.locator("#canvas").bounding_box()["y"]
    report.mouse.move(600, top + 50)
    report.mouse.down()
    report.mouse.move(650, top + 70)
    report.mouse.up()
    moved = {**zoomed, "x": zoomed["x"] + 50, "y": zoomed["y"] + 20}
    assert shape.bounding_box() == pytest.approx(moved, abs=1)
    assert not report.is_visible("#panel")
    report.locator("#overview").click(position={"x": 200, "y": 20})
    assert shape.bounding_box()["x"] < zoomed["x"]
    report.get_by_role("button", name="Fit", exact=True).click()
    assert shape.bounding_box() == pytest.approx(fitted, abs=1)


def test_the_keyboard_reaches_every_control_and_leads_back(report):
    controls = report.locator("a, input, select, button:enabled, summary, [tabindex='0']")
    visible = controls.locator("visible=true").count()
    reached = set()
    for _ in range(visible):
        report.keyboard.press("Tab")
        reached.add(controls.evaluate_all("(all) => all.indexOf(document.activeElement)"))
    assert len(reached - {-1}) == visible
    task(report, "e").press("Enter")
    assert "Times done here 30" in words(report, "#panel:focus")
    report.keyboard.press("Escape")
    assert report.locator(":focus").get_attribute("aria-label") == "Task: e"
    before = task(report, "e").bounding_box()
    for key in ("+", "+"):
        report.keyboard.press(key)
    zoomed = task(report, "e").bounding_box()
    report.keyboard.press("ArrowRight")
    assert task(report, "e").bounding_box()["x"] == pytest.approx(zoomed["x"] - 80, abs=1)
    report.keyboard.press("0")
    assert task(report, "e").bounding_box() == pytest.approx(before, abs=1)


def test_fifteen_tasks_open_whole_and_readable_on_a_canvas_that_fits(page, tmp_path):
    steps = [f"Check the order, step {n}" for n in range(15)]
    write_report(frame_of([steps] * 9 + [steps[::2]] * 9), tmp_path / "wide.html")
    canvas = opened(page, tmp_path / "wide.html", (1440, 900)).locator("#canvas").bounding_box()
    model = page.locator("#drawing").bounding_box()
    assert canvas["x"] <= model["x"] < model["x"] + model["width"] <= canvas["x"] + canvas["width"]
    assert canvas["y"] <= model["y"] < model["y"] + model["height"] <= 900
    assert canvas["height"] < model["height"] + 80
    assert page.locator("#drawing [data-node] text").first.bounding_box()["height"] >= 11


def test_on_a_phone_nothing_is_off_the_screen(page, claims):
    opened(page, claims[1], (390, 800))
    task(page, "Register claim").click()
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    outside = page.evaluate(
        """[...document.querySelectorAll("body *:not(#canvas *)")]
            .filter((each) => each.getBoundingClientRect().right > 390)
            .map((each) => each.outerHTML.slice(0, 80))"""
    )
    assert outside == []


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    steps = [f"{word} of part {n}" for n in range(20) for word in ("Check", "Test", "Sign off")]
    cases = [steps[: 3 * n] + steps[3 * n + 2 :] for n in range(20)] * 2
    path = tmp_path_factory.mktemp("large") / "report.html"
    write_bpmn(discover(frame_of(cases), coverage=1), path.with_suffix(".bpmn"))
    write_report(frame_of(cases), path, path.with_suffix(".bpmn"))
    return path


@pytest.mark.parametrize("size", [(1440, 900), (390, 800)])
def test_a_large_model_opens_legibly_at_its_start(page, large, size):
    opened(page, large, size)
    pixels = (
        """(all) => all.map((t) => parseFloat(getComputedStyle(t).fontSize) * t.getScreenCTM().a)"""
    )
    assert min(page.locator("#drawing .label").evaluate_all(pixels)) >= 11
    start = page.locator("#drawing .start").bounding_box()
    assert 0 < start["x"] < size[0] / 3
    assert 0 < start["y"] < size[1]


@pytest.mark.parametrize("browser_name", ["chromium"], indirect=True)  # only it can print here
def test_it_prints_the_whole_model_at_seven_points_and_no_controls(page, large):
    pages = PdfReader(BytesIO(opened(page, large).pdf(prefer_css_page_size=True))).pages
    sizes, sheets = {}, set()

    def note(text, page_matrix, text_matrix, font, size):
        if text.strip():
            sizes[text.strip()] = size * abs(page_matrix[0] * text_matrix[0])

    for number, sheet in enumerate(pages):
        if "Row 1 of" in sheet.extract_text(visitor_text=note):
            sheets.add(number)
    assert len(sheets) > 1
    assert min(sizes.values()) >= 7
    assert "Zoom" not in " ".join(sizes)


def test_users_text_stays_text_everywhere(page, tmp_path):
    strays = [f"{name}!" for name in HOSTILE[:3]]
    repeats = [0] * 160 + [1] * 80 + [2] * 40 + [3] * 15 + [4] * 5  # a loop, and not two copies
    traces = [HOSTILE[:1] * times + HOSTILE[: -1 - n % 2] for n, times in enumerate(repeats)]
    log = frame_of([*([*t, *HOSTILE[-1:]] for t in traces), strays + HOSTILE])
    is_odd = log["case:concept:name"].str[-1].astype(int) % 2 == 1
    log["case:<u>kind</u>"] = is_odd.map({True: "<img src=odd>", False: "<img src=even>"})
    log["org:resource"] = "</script><img src=who>"
    log["case:concept:name"] = "=</script><i>" + log["case:concept:name"]
    write_report(log, tmp_path / "report.html", title="</title><b>$x")
    opened(page, tmp_path / "report.html")
    assert page.title() == page.inner_text("h1") == "</title><b>$x"
    drawn = page.locator("#drawing [data-node] > title").all_text_contents()
    assert sorted(drawn) == sorted(HOSTILE)
    assert "<b>x</b> again" in page.inner_text("#loops")
    assert "<u>kind</u> is <img src=odd>: 100%" in page.inner_text("#choices")
    for section in ("#left-out", "#deviations"):
        assert all(stray in page.inner_text(section) for stray in strays)
    made_up = page.evaluate(
        """[...document.querySelectorAll("[data-select]")].flatMap((each) => {
            each.dispatchEvent(new MouseEvent("click", { bubbles: true }));
            return [...document.querySelectorAll("img, u, i")].map((tag) => tag.outerHTML);
        }).filter((tag) => !/^<i>(start|end)</.test(tag))"""
    )
    assert made_up == []
    page.locator("#deviations").get_by_role("button", name=strays[0]).click()
    assert listed_ids(page) == ["=</script><i>case 300"]
    assert saved_ids(page) == ["'=</script><i>case 300"]
    task(page, "End").click()
    assert "</script><img src=who>" in page.inner_text("#panel")


def test_a_log_with_no_times_and_an_empty_case_gets_a_report(page, tmp_path):
    traces = [Trace([Event({"concept:name": name}) for name in t]) for t in ("ab", "aab", "")]
    write_report(EventLog(traces), tmp_path / "report.html", noise_threshold=0)
    opened(page, tmp_path / "report.html")
    assert page.get_by_role("button", name="Time").is_disabled()
    assert "a again" in page.inner_text("#loops")
    assert "Rework" not in page.inner_text("#loops table")
