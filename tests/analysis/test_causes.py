"""Groups, drivers and findings: a planted cause is told, and noise is not."""

import pickle

import numpy as np
import pandas as pd
import pytest
from output_support import opened, timed_log
from support import frame_of

import pm4py_bonita as bonita
from pm4py_bonita.phrases import duration
from pm4py_bonita.simulation import simulate_claims, simulate_orders

CASE, ACTIVITY, TIME = "case:concept:name", "concept:name", "time:timestamp"
DAY = 86400


def durations(log):
    times = log.groupby(CASE)[TIME]
    return (times.max() - times.min()).dt.total_seconds()


@pytest.fixture(scope="module")
def orders():
    log = simulate_orders(1000)
    return log, bonita.discover(log)


def test_a_planted_cause_is_told_with_the_figures_of_the_rows(orders):
    log, model = orders
    found = bonita.analyze(log, model, by="channel")
    seconds, by_post = durations(log), log.groupby(CASE)["channel"].first() == "post"
    (driver,) = found.drivers.query("column == 'channel'").itertuples()
    assert (driver.value, driver.cases, driver.other_cases) == (
        "post",
        by_post.sum(),
        (~by_post).sum(),
    )
    assert (driver.figure, driver.other_figure) == (
        seconds[by_post].median(),
        seconds[~by_post].median(),
    )
    assert "goes with" in driver.sentence
    assert set(found.differences["group"]) == {"post"}
    assert ("Order received", "Order checked") in list(found.differences["activities"][:2])


@pytest.mark.parametrize("seed", range(3))
def test_random_attributes_and_those_that_restate_the_duration_are_not_told(seed):
    log, random = simulate_claims(800, seed=seed), np.random.default_rng(seed)
    seconds = durations(log)
    for size in range(2, 10):
        log[f"c{size}"] = log[CASE].map(
            pd.Series(random.choice(list("abcdefghij")[:size], 800), seconds.index)
        )
    log["org:role"] = random.choice(list("XYZ"), len(log))
    log["days open"] = log[CASE].map(seconds // DAY)
    log["late"] = log[CASE].map(seconds > 9 * DAY)
    log["closed on"] = log.groupby(CASE)[TIME].transform("max").dt.strftime("%Y-%m-%d")
    found = bonita.analyze(log, by="c3")
    assert set(found.drivers["column"]) == {ACTIVITY}
    assert found.differences.empty


def test_a_change_is_told_with_its_date():
    log = simulate_claims(800, noise=0)
    is_later = log.groupby(CASE)[TIME].transform("min") >= "2024-07-01"
    log = log[~is_later | (log[ACTIVITY] != "Register claim")]
    found = bonita.analyze(log, by="quarter")
    (change,) = found.drivers.query("outcome == 'change'").itertuples()
    assert abs(pd.Timestamp(change.value) - pd.Timestamp("2024-07-01")).days <= 3
    assert "“Register claim” went from" in change.sentence
    assert "branch" in set(found.differences["kind"])


def test_groups_are_few_and_taken_from_the_first_value():
    log = timed_log(*["a@0 b@1"] * 10).assign(who=[f"p{n}" for n in range(20)])
    with pytest.warns(bonita.BonitaWarning, match="changes within 10 cases"):
        groups = bonita.analyze(log, by="who").cases["group"]
    assert (groups[0], groups.nunique(), (groups == "other").sum()) == ("p0", 7, 4)
    with pytest.raises(bonita.LogError, match="'who', 'year'"):
        bonita.analyze(log, by="whom")


def test_between_runs_from_the_first_to_the_next():
    log = timed_log("b@0 a@1 a@2 b@5 b@9", "a@0", "b@0 a@3", "a@0 c@1 b@2")
    found = pickle.loads(pickle.dumps(bonita.analyze(log)))
    assert found.between("a", "b").to_numpy().tolist() == [["case 0", 4 * 3600], ["case 3", 7200]]
    assert found.between("a", "a")["seconds"].tolist() == [3600]
    with pytest.raises(bonita.OptionError, match="It has 'a', 'b', 'c'"):
        found.between("a", "x")


@pytest.mark.parametrize(
    ("begin", "end", "week", "holidays", "hours"),
    [
        ("2024-03-30T22:00+01:00", "2024-03-31T06:00+02:00", "Sat 22-6", None, 7),
        ("2024-10-26T22:00+02:00", "2024-10-27T06:00+01:00", "Sat 22-6", None, 9),
        ("2024-10-27T02:45+02:00", "2024-10-27T02:15+01:00", "Sat 22-6", None, 0.5),
        ("2024-03-29T16:00+01:00", "2024-04-01T10:00+02:00", "Mon-Fri 9-17", None, 2),
        (
            "2024-12-24T16:00+01:00",
            "2024-12-27T10:00+01:00",
            "Mon-Fri 9-17",
            ["2024-12-25", "2024-12-26", "2024-12-29"],
            2,
        ),
        ("2024-12-25T10:00+01:00", "2024-12-26T10:00+01:00", "Mon-Fri 9-17", ["2024-12-25"], 1),
    ],
)
def test_working_time_is_the_time_that_passed(begin, end, week, holidays, hours):
    log = timed_log("a@0 b@1")
    log[TIME] = pd.to_datetime([begin, end], utc=True).tz_convert("Europe/Berlin")
    found = bonita.analyze(log, working_hours=week, holidays=holidays)
    assert found.between("a", "b")["seconds"].tolist() == [hours * 3600]


def test_the_report_leads_from_a_finding_to_its_cases_and_answers_a_deadline(
    orders, page, tmp_path
):
    log, model = orders
    bonita.write_report(log, tmp_path / "r.html", model, by="channel")
    opened(page, tmp_path / "r.html")
    first = page.locator("#findings li").first
    assert "channel “post” goes with longer cases" in first.inner_text()
    first.get_by_role("button").click()
    by_post = log[CASE][log["channel"] == "post"].nunique()
    page.get_by_text(f"All {by_post} cases").wait_for()

    page.locator("#group").select_option(label="post")
    page.get_by_role("button", name="Time", exact=True).click()
    assert "channel “post”" in page.inner_text("#legend")
    assert page.locator("#drawing [fill='#f5a05a']").count() > 0

    waits = log.groupby(CASE)[TIME].diff().dt.total_seconds()[log[ACTIVITY] == "Order checked"]
    own, rest = (
        duration(waits[(log["channel"] == "post") == side].median()) for side in (True, False)
    )
    assert f"{own}rest {rest}" in page.locator("[aria-label='Task: Order checked']").text_content()

    times = log.groupby([ACTIVITY, CASE])[TIME].min()
    spans = (times["Goods shipped"] - times["Order received"]).dropna().dt.total_seconds()
    page.locator("#between-from").select_option(label="Order received")
    page.locator("#between-to").select_option(label="Goods shipped")
    page.get_by_role("button", name="Show", exact=True).click()
    page.get_by_text(f"Late: {(spans > 7 * DAY).sum()} of {len(spans)} cases").wait_for()
    page.click("#late")
    page.locator("#case-list li").first.get_by_text(spans.idxmax(), exact=True).wait_for()


def test_a_model_without_stages_shows_each_group_s_share(page, tmp_path):
    log = frame_of(["ab"] * 3 + ["ac"] * 5).assign(site=["x"] * 8 + ["y"] * 8)
    bonita.write_report(log, tmp_path / "r.html", by="site")
    opened(page, tmp_path / "r.html").locator("#group").select_option(label="x")
    assert "25%rest 100%" in page.locator("[aria-label='Task: c']").text_content()
