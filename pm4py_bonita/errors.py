"""What the package raises and warns."""


class LogError(ValueError):
    """The event log cannot be read as it is. The message names the cause and the fix."""


class ModelError(ValueError):
    """The model is not one that the call can work on."""


class OptionError(ValueError):
    """An option has a value that is unknown, out of range, or at odds with another."""


class BonitaWarning(UserWarning):
    """The call went on, but the result may not be what was meant."""
