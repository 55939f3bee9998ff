"""Progress bars for long work, the only thing that the library prints."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

QUIET_SECONDS = 1.0  # work that ends sooner shows no bar

_is_announcing = ContextVar("is_announcing", default=False)


@contextmanager
def progress_bar(description: str, total: float) -> Iterator[Callable[[float], object]]:
    """Yield a function that advances a bar, shown unless pm4py's progress bars are off."""
    if not _are_bars_on():
        yield lambda step: None
        return
    from tqdm import tqdm

    with (
        tqdm(
            desc=description,
            total=total,
            delay=QUIET_SECONDS,
            leave=False,
            bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}",
            miniters=0,
        ) as bar,
        _each_second(lambda: bar.update(0)),
    ):
        yield lambda step: bar.update(min(step, total - bar.n))


@contextmanager
def _each_second(tick: Callable[[], object]) -> Iterator[None]:
    """A bar is drawn only when it is updated, and one step may take minutes."""
    is_over = threading.Event()

    def keep_ticking() -> None:
        while not is_over.wait(QUIET_SECONDS):
            tick()

    ticker = threading.Thread(target=keep_ticking, daemon=True)
    with suppress(RuntimeError):  # where there are no threads, as in a browser
        ticker.start()
    try:
        yield
    finally:
        is_over.set()
        if ticker.is_alive():
            ticker.join()


def announce(line: str) -> None:
    """Say what a wait is for, where no bar can measure it. It is shown if bars are."""
    if (_is_announcing.get() or _are_bars_on()) and sys.stderr is not None:
        print(line, file=sys.stderr, flush=True)


@contextmanager
def announcing_waits() -> Iterator[None]:
    """For a command, whose user should learn of a wait even where bars are off."""
    token = _is_announcing.set(True)
    try:
        yield
    finally:
        _is_announcing.reset(token)


def _are_bars_on() -> bool:
    """pm4py takes seconds to import, so until it is there, its setting is read as it would."""
    if constants := sys.modules.get("pm4py.util.constants"):
        return bool(constants.SHOW_PROGRESS_BAR)
    return (os.environ.get("PM4PY_SHOW_PROGRESS_BAR") or "True").lower() == "true"
