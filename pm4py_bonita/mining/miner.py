"""The miners' entry point: run the chosen variant, and add conditions to the default's model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from pm4py_bonita.compiled import kernels_ready, without_garbage_collection
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.classic.miner import mine_classic
from pm4py_bonita.mining.conditions.search import find_guards
from pm4py_bonita.mining.endings import with_endings
from pm4py_bonita.mining.mined import Mined, Rung
from pm4py_bonita.mining.options import Options, check_kept
from pm4py_bonita.mining.tuned.miner import mine_tuned
from pm4py_bonita.model.guards.flags import with_conditions

_TEXTBOOK_EVENTS = 250  # in the distinct traces. So few may be mined before Numba could load
_DEFAULTS = Options()


def mine(
    variants: Variants,
    options: Options = _DEFAULTS,
    advance: Callable[[float], object] = lambda share: None,
) -> Mined:
    """`advance` is told each share of the work as it is done."""
    variants = with_endings(variants)
    if options.variant == "classic":
        return mine_classic(variants)
    check_kept(options.keep, variants.activities)
    with _searching(variants):
        mined = mine_tuned(variants, options, advance)
    spares_cases = options.coverage is not None or bool(options.keep)
    return replace(
        _with_guards(lambda: mined, variants, options.noise_threshold, spares_cases),
        ladder=partial(_rungs_in_turn, mined.ladder, variants),
    )


@contextmanager
def _searching(variants: Variants) -> Iterator[None]:
    is_textbook = sum(map(len, variants.traces)) <= _TEXTBOOK_EVENTS
    with kernels_ready("pm4py_bonita.mining", is_textbook), without_garbage_collection():
        yield


def _with_guards(
    model: Callable[[], Mined],
    variants: Variants,
    noise_threshold: float | None,
    spares_cases: bool,
) -> Mined:
    with _searching(variants):
        mined = model()
        guards = find_guards(mined.graph, variants, noise_threshold, spares_cases)
    return replace(mined, graph=with_conditions(mined.graph, guards), guards=guards)


def _rungs_in_turn(ladder: Callable[[], Iterable[Rung]], variants: Variants) -> Iterator[Rung]:
    """Each rung is searched for on demand, so `_searching` is entered for each."""
    pending = iter(ladder())
    while True:
        with _searching(variants):
            rung = next(pending, None)
        if rung is None:
            return
        yield replace(rung, mined=partial(_with_guards, rung.mined, variants, None, True))
