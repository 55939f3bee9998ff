import io
import pickle
import re
import zlib
from base64 import b64decode
from collections import Counter

import pandas as pd
import pytest
from lxml import html
from output_support import tasks_in_svg, timed_log
from support import frame_of

from pm4py_bonita import LogError, OptionError, analyze, discover, evaluate, write_report
from pm4py_bonita.cli import main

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
        "From c back to b",
        "60 37%",
        "80 1.3 per case, 2 at most",
        "3 h median of those cases",
        "10 days 33% of case time",
    ]


def test_what_was_left_out_and_who_deviates(report):
    assert texts(report, "//*[@id='left-out']//tr[td]") == ["x 2 1.2%", "c → x 2", "x → d 2"]
    assert texts(report, "//*[@id='deviations']//tr[td]") == [
        "extra x The model has no task for it 2 1.2% 2 100%"
    ]


def test_the_options_of_discover_apply(tmp_path):
    log = LOG.rename(columns={"concept:name": "step"})
    write_report(log, tmp_path / "all.html", noise_threshold=0, activity_key="step")
    assert "every case follows the model" in texts(tmp_path / "all.html", "//main")[0]
    with pytest.raises(OptionError, match="variant"):
        write_report(log, tmp_path / "none.html", variant="best")


@pytest.mark.parametrize("as_written", [lambda times: times, lambda times: times.astype(str)])
def test_dates_and_working_hours_are_those_of_the_logs_own_zone(tmp_path, as_written):
    log, path = frame_of(["ab"]), tmp_path / "report.html"
    tokyo = pd.Series(pd.to_datetime(["2024-04-01 07:00", "2024-04-01 11:00"]))
    log["time:timestamp"] = as_written(tokyo.dt.tz_localize("Asia/Tokyo"))
    write_report(log, path, working_hours="Mon-Fri 9-17")
    assert "event log of 2024-04-01 (" in texts(path, "//header")[0]
    assert texts(path, "//header//dd")[-1] == "2 h"

    log.to_csv(tmp_path / "log.csv", index=False)
    flags = ["-o", str(tmp_path / "own.html"), "--working-hours", "Mon-Fri 9-17"]
    assert main(["discover", str(tmp_path / "log.csv"), *flags]) == 0
    assert texts(tmp_path / "own.html", "//header//dd")[-1] == "2 h"


@pytest.mark.parametrize("hours", ["9-17", "Mon-Fri", "Mon 9-9", "Mon 9-25", "Mox 9-17", 8, ""])
def test_working_hours_that_cannot_be_read_are_refused(tmp_path, hours):
    with pytest.raises(OptionError, match="as in 'Mon-Fri 9-17'"):
        write_report(LOG, tmp_path / "report.html", working_hours=hours)


def test_working_hours_need_dates(tmp_path):
    with pytest.raises(LogError, match="need dates"):
        analyze(LOG.drop(columns="time:timestamp"), working_hours="Mon-Fri 9-17")


@pytest.mark.parametrize("case_ids", [True, False])
def test_case_ids_can_be_left_out_even_of_the_compressed_parts(tmp_path, case_ids):
    log = LOG.assign(**{"case:concept:name": "secret " + LOG["case:concept:name"]})
    log["case:copy"] = log["org:note"] = log["case:concept:name"]
    write_report(log, path := tmp_path / "report.html", case_ids=case_ids)
    parts = [path.read_bytes()]
    for part in parts:  # a stream of zlib begins with these letters in Base64
        parts += [zlib.decompress(b64decode(p)) for p in re.findall(rb'[">](eJ[\w+/=]+)', part)]
    assert len(parts) > 3
    assert any(b"secret" in part for part in parts) == case_ids


def test_a_case_adds_only_a_few_bytes_to_the_page(tmp_path):
    sizes = []
    for cases in (4_000, 40_000):
        log = frame_of(["ab", "ac"] * (cases // 2))
        log["case:concept:name"] = log["case:concept:name"].str.zfill(80)
        write_report(log, tmp_path / "report.html")
        sizes.append((tmp_path / "report.html").stat().st_size)
    assert sizes[1] - sizes[0] < 5 * 36_000


@pytest.mark.parametrize("hours", [[0] * 90 + [5] * 10, [25] * 50 + [30] * 50, [1] * 99 + [9000]])
def test_times_that_differ_get_more_than_one_bar(tmp_path, hours):
    write_report(timed_log(*(f"a@0 b@{each}" for each in hours)), tmp_path / "report.html")
    counts = html.parse(tmp_path / "report.html").xpath(
        "//*[@id='time']//ul[@class='bars']//b/text()"
    )
    assert sorted(int(count) for count in counts if count != "0") == sorted(Counter(hours).values())


def test_an_analysis_shows_its_model_and_tables_in_a_notebook():
    found = pickle.loads(pickle.dumps(analyze(LOG.replace({"x": "<b>x</b>"}))))
    view = html.fromstring(found._repr_html_())
    picture = b64decode(view.find(".//img").get("src").partition(",")[2])
    assert tasks_in_svg(io.BytesIO(picture))["b"] == ["b", "242"]
    assert "<b>x</b>" in view.text_content()
    assert "activities: 5 rows" in repr(found)
