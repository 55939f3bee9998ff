"""Progress bars for long work, the only thing that the library prints."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_SECONDS = 1.0  # work that ends sooner shows no bar


@contextmanager
def progress_bar(description: str, total: float) -> Iterator[Callable[[float], object]]:
    """Yield a function that advances a bar, shown unless pm4py's progress bars are off."""
    from pm4py.util import constants
    from tqdm import tqdm

    with tqdm(
        desc=description,
        total=total,
        delay=QUIET_SECONDS,
        leave=False,
        disable=not constants.SHOW_PROGRESS_BAR,
        bar_format="{desc}: {percentage:3.0f}%|{bar}| {elapsed}",
    ) as bar:
        yield lambda step: bar.update(min(step, total - bar.n))
