import gc
import os
import shutil
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# pm4py reads this when it is first imported.
os.environ.setdefault("PM4PY_SHOW_PROGRESS_BAR", "False")
# Each core has a worker already, and OpenBLAS's threads would spin while they wait for one.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

NODE_MODULES = Path(__file__).parent / "js" / "node_modules"

PROGRAMS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
}
LOCAL = ("file:", "data:", "blob:")
QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_collection_finish():
    """Python would search all the imported modules for cycles again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def npm_package():
    def find(name):
        if not (NODE_MODULES / name).is_dir():
            pytest.skip(f"needs {name}: npm install --no-package-lock --prefix tests/js")
        return NODE_MODULES / name

    return find


@pytest.fixture(scope="module")
def browser_name():
    """A module overrides this to run in Firefox too."""
    return "chromium"


@pytest.fixture(scope="session")
def launch():
    """Gives the browser of a name. Each is started only once, since that takes seconds."""
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:

        @cache
        def browser(name):
            found = filter(None, map(shutil.which, PROGRAMS[name]))
            program = os.environ.get(name.upper()) or next(found, None)
            if program is None:
                pytest.skip(f"needs {name} on PATH, or its path in {name.upper()}")
            if name == "firefox":  # this channel drives a plain Firefox, by WebDriver BiDi
                return playwright.firefox.launch(channel="moz-firefox", executable_path=program)
            return playwright.chromium.launch(executable_path=program, args=QUIET_BROWSER)

        yield browser


@pytest.fixture(scope="module")
def tab(launch, browser_name):
    """The tests of a module share one offline tab, since opening it takes longer than most."""
    tab = launch(browser_name).new_context(offline=True).new_page()
    tab.set_default_timeout(30_000)
    yield tab
    tab.context.close()


@pytest.fixture
def page(tab):
    """An empty page. The test fails if it logs a problem or asks the network for anything."""
    tab.goto("about:blank")
    tab.set_viewport_size({"width": 1280, "height": 800})
    problems = []
    listeners = {
        "console": lambda m: m.type in ("warning", "error") and problems.append(m.text),
        "pageerror": lambda error: problems.append(error),
        "request": lambda r: r.url.startswith(LOCAL) or problems.append(r.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert problems == []
