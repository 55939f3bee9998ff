"""What the report costs for each log of a folder: time to write, size, and time to open.

    python benchmarks/reports.py LOGS

Writing is timed in processor seconds, beside `discover` on the same log. The longer log has each
case ten times. Memory is the peak of `analyze` with groups and drivers. Opening lasts until every
stop of the slider can be used. It needs Chromium, and is timed on the clock and in the processor
seconds of the page's own process.
"""

from __future__ import annotations

import argparse
import shutil
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from pm4py_bonita import BonitaWarning, analyze, discover, read_log, write_report
from pm4py_bonita.api import outputs
from pm4py_bonita.logs.keys import CASE_ID
from pm4py_bonita.simulation import simulate_claims

_OPENINGS = 3


def costs_of(log: pd.DataFrame, path: Path, browser: Browser) -> dict[str, object]:
    mining, writing = _seconds(lambda: discover(log)), _seconds(lambda: write_report(log, path))
    costs = {
        "writing, s": round(writing, 1),
        "against discover": round(writing / mining, 1),
        "MB": round(path.stat().st_size / 1e6, 2),
        **_in_the_browser(path, browser),
    }
    # The same page with the search for drivers switched off, to show what that and groups cost.
    with mock.patch.object(outputs, "drivers_of", return_value=[]):
        bare = _seconds(lambda: write_report(log, path))
    grouped = _seconds(lambda: write_report(log, path, by="quarter"))
    costs["with groups and drivers"] = round(grouped / bare, 2)
    copies = [log.assign(**{CASE_ID: log[CASE_ID].astype(str) + f"-{n}"}) for n in range(10)]
    longer = pd.concat(copies, ignore_index=True)
    costs["time, ten times as long"] = round(
        _seconds(lambda: write_report(longer, path, by="quarter")) / grouped, 1
    )
    model = discover(log)
    peaks = [_peak(partial(analyze, each, model, by="quarter")) for each in (log, longer)]
    costs["memory, ten times as long"] = round(peaks[1] / peaks[0], 1)
    return costs | {"MB, ten times as long": round(path.stat().st_size / 1e6, 2)}


def _seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def _peak(work: Callable[[], object]) -> int:
    """The most bytes that Python and NumPy hold for the work at one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def _in_the_browser(path: Path, browser: Browser) -> dict[str, object]:
    runs = []
    for _ in range(_OPENINGS):
        with browser.new_context(offline=True, viewport={"width": 1440, "height": 900}) as context:
            session = context.new_cdp_session(page := context.new_page())
            session.send("Performance.enable")
            began = time.perf_counter()
            page.goto(path.as_uri())
            page.locator("body.ready").wait_for()
            seconds = time.perf_counter() - began
            metrics = {
                m["name"]: m["value"] for m in session.send("Performance.getMetrics")["metrics"]
            }
            runs.append({"opening, s": seconds, "in processor time": metrics["ProcessTime"]})
            if page.get_by_role("slider").count():
                page.get_by_role("slider").press("End")
            finest = page.inner_text("#summary").partition(" ")[0]
    return {**pd.DataFrame(runs).median().round(1), "fit at the last stop": finest}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("logs", type=Path, metavar="LOGS", help="a folder of logs")
    logs = sorted(parser.parse_args().logs.iterdir())
    warnings.simplefilter("ignore", BonitaWarning)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        page = Path(folder, "report.html")
        write_report(simulate_claims(noise=0.3), page)  # loads the libraries and the machine code
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rows = {log.name.partition(".")[0]: costs_of(read_log(log), page, browser) for log in logs}
    print(pd.DataFrame.from_dict(rows, orient="index").to_string())


if __name__ == "__main__":
    main()
