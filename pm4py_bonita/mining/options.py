"""The options of discovery, and their validation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from pm4py_bonita.errors import OptionError
from pm4py_bonita.model.drawn.labels import nearest

VARIANTS = ("tuned", "classic")


@dataclass(frozen=True)
class Options:
    """As in `discover`. Make them with `checked_options` from what a user gives."""

    variant: str = "tuned"
    noise_threshold: float | None = None
    duplicate_tasks: bool = True
    coverage: float | None = None
    keep: tuple[str, ...] = ()


def checked_options(
    variant: object = "tuned",
    noise_threshold: object = None,
    duplicate_tasks: object = True,
    coverage: object = None,
    keep: object = None,
) -> Options:
    """Refuse bad options, before any time is spent on the log."""
    if variant not in VARIANTS:
        raise OptionError(f"Unknown variant {variant!r}. Use 'tuned' or 'classic'.")
    check_flag("duplicate_tasks", duplicate_tasks, "False keeps one task for each activity.")
    names = _names(keep)
    steering = {"noise_threshold": noise_threshold, "coverage": coverage, "keep": names or None}
    for name, value in steering.items():
        if variant == "classic" and value is not None:
            raise OptionError(
                f"The classic variant takes no {name}. Leave it out, or use the tuned variant."
            )
    if coverage is not None and noise_threshold is not None:
        raise OptionError(
            "coverage and noise_threshold both set the level of detail. Leave out one: the first "
            "bounds the share of cases that fit exactly, and the second the mean fitness."
        )
    return Options(
        str(variant),
        _share("noise_threshold", noise_threshold, "0.1 asks for a fitness of at least 0.9"),
        bool(duplicate_tasks),
        _share("coverage", coverage, "0.8 asks that at least 80% of the cases fit"),
        names,
    )


def check_flag(name: str, value: object, advice: str = "") -> None:
    if not isinstance(value, bool | np.bool_):
        raise OptionError(f"{name} must be True or False, not {value!r}. {advice}".rstrip())


def check_unused(options: Options) -> None:
    """For a call that was given a model, and so discovers none."""
    if given := [name for name, value in vars(options).items() if value != getattr(Options, name)]:
        raise OptionError(
            f"{' and '.join(given)} {'are' if given[1:] else 'is'} for discovery, and a model was "
            "given. Leave out either."
        )


def check_kept(keep: Sequence[str], activities: Sequence[str]) -> None:
    """Refuse a name that the log lacks."""
    for name in keep:
        if name not in activities:
            close = nearest(name, activities)
            advice = (
                f"Did you mean {close!r}?" if close else "Spell it as the log does, or drop it."
            )
            raise OptionError(f"keep names {name!r}, which is no activity of the log. {advice}")


def _share(name: str, value: object, example: str) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise OptionError(
            f"{name} must be a number from 0 to 1, not {value!r}. For example, {example}."
        )
    return float(value)


def _names(keep: object) -> tuple[str, ...]:
    """A log's activities are read as text, so a number stands for its digits here too."""
    if keep is None:
        return ()
    if isinstance(keep, str):
        return (keep,)
    if not isinstance(keep, Iterable) or isinstance(keep, bytes):
        raise OptionError(f"keep must be a list of activities, such as ['Appeal'], not {keep!r}.")
    return tuple(sorted(set(map(str, keep))))
