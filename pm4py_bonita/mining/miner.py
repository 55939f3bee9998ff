"""The two variants behind one call."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from numbers import Real

import numpy as np

from pm4py_bonita.compiled import kernels_ready, without_garbage_collection
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.classic.miner import mine_classic
from pm4py_bonita.mining.conditions.search import find_guards
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.miner import mine_tuned
from pm4py_bonita.model.guards.flags import with_conditions

VARIANTS = ("tuned", "classic")
_TEXTBOOK_EVENTS = 250  # in the distinct traces. So few may be mined before Numba could load


def check_options(variant: object, noise_threshold: object, duplicate_tasks: object = True) -> None:
    """Refuse bad options, before any time is spent on the log."""
    if variant not in VARIANTS:
        raise OptionError(f"Unknown variant {variant!r}. Use 'tuned' or 'classic'.")
    if not isinstance(duplicate_tasks, bool | np.bool_):
        raise OptionError(
            f"duplicate_tasks must be True or False, not {duplicate_tasks!r}. "
            "False keeps one task for each activity."
        )
    if noise_threshold is None:
        return
    if variant == "classic":
        raise OptionError(
            "The classic variant takes no noise_threshold. Leave it out, or use the tuned variant."
        )
    if (
        isinstance(noise_threshold, bool)
        or not isinstance(noise_threshold, Real)
        or not 0 <= float(noise_threshold) <= 1
    ):
        raise OptionError(
            f"noise_threshold must be a number from 0 to 1, not {noise_threshold!r}. "
            "For example, 0.1 asks for a fitness of at least 0.9."
        )


def mine(
    variants: Variants,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    advance: Callable[[float], object] = lambda share: None,
    duplicate_tasks: bool = True,
) -> Mined:
    """Mine with checked options. `advance` is told each share of the work as it is done."""
    if variant == "classic":
        return mine_classic(variants)
    is_textbook = sum(map(len, variants.traces)) <= _TEXTBOOK_EVENTS
    with _searching(is_textbook):
        mined = mine_tuned(variants, noise_threshold, advance, bool(duplicate_tasks))
        guards = find_guards(mined.graph, variants, noise_threshold)
    finer = partial(_searched_in_turn, mined.finer, is_textbook)
    return replace(mined, graph=with_conditions(mined.graph, guards), guards=guards, finer=finer)


@contextmanager
def _searching(is_textbook: bool) -> Iterator[None]:
    with kernels_ready("pm4py_bonita.mining", is_textbook), without_garbage_collection():
        yield


def _searched_in_turn(models: Callable[[], Iterable[Mined]], is_textbook: bool) -> Iterator[Mined]:
    pending = iter(models())
    while True:
        with _searching(is_textbook):
            mined = next(pending, None)
        if mined is None:
            return
        yield mined
