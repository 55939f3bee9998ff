import pytest
from lxml import html
from output_support import timed_log

from pm4py_bonita import OptionError, discover, evaluate, write_report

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
