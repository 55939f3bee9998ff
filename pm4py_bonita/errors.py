"""What the package raises and warns."""

import inspect
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PACKAGE = os.path.dirname(__file__) + os.sep
_recorded: ContextVar[list[str] | None] = ContextVar("recorded", default=None)


class LogError(ValueError):
    """The event log cannot be read as it is. The message names the cause and the fix."""


class ModelError(ValueError):
    """The model is not one that the call can work on."""


class OptionError(ValueError):
    """An option has a value that is unknown, out of range, or at odds with another."""


class BonitaWarning(UserWarning):
    """The call went on, but the result may not be what was meant."""


def warn(message: str) -> None:
    """Raise a doubt, blamed on the caller's line and not on one of ours."""
    if (recorded := _recorded.get()) is not None:
        recorded.append(message)
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BonitaWarning, stacklevel=level)


@contextmanager
def recording_warnings() -> Iterator[list[str]]:
    """The list gets each warning of this thread, which is raised all the same."""
    recorded: list[str] = []
    token = _recorded.set(recorded)
    try:
        yield recorded
    finally:
        _recorded.reset(token)
