"""What the package raises and warns."""

import inspect
import os
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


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
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BonitaWarning, stacklevel=level)
