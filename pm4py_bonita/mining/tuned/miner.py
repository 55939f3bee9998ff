"""The default miner, from variants to a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.logs.variants import Variants, cases_per_activity
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.tuned.backbone import connected
from pm4py_bonita.mining.tuned.balance import FEW_ACTIVITIES, best_balance
from pm4py_bonita.mining.tuned.blocks import QUICK, THOROUGH, Effort, Nest, blocks_of, nests_in
from pm4py_bonita.mining.tuned.blueprint import TOP, Block, Blueprint, Level
from pm4py_bonita.mining.tuned.building import build
from pm4py_bonita.mining.tuned.evidence import COMMON
from pm4py_bonita.mining.tuned.folding import steps_by_level
from pm4py_bonita.mining.tuned.interruptions import without_interruptions
from pm4py_bonita.mining.tuned.promise import most_precise, with_fitness
from pm4py_bonita.mining.tuned.regular import fitting, regular_model
from pm4py_bonita.mining.tuned.sample import packed, sampled, with_overlaps
from pm4py_bonita.mining.tuned.sealing import bench_for, unsealed
from pm4py_bonita.mining.tuned.search import Search
from pm4py_bonita.mining.tuned.states import is_too_wide
from pm4py_bonita.mining.tuned.steps import Steps
from pm4py_bonita.mining.tuned.verdict import explains, is_tidy

_MOST_EVENTS = 200_000
_BUDGET = 1.3e8  # in the units of `Trial.work`; only processes of hundreds of activities spend it

Advance = Callable[[float], object]


@dataclass(frozen=True)
class _Findings:
    """What is known of a log before any search."""

    log: Packed
    required: frozenset[int]
    nests: list[Nest]
    steps: Mapping[Level, Steps]
    regular: Blueprint
    is_explained: bool

    @property
    def saving(self) -> float:
        return sum(nest.saving for nest in self.nests)


def mine_tuned(
    variants: Variants, noise_threshold: float | None, advance: Advance, duplicate_tasks: bool
) -> Mined:
    """Find the blocks; take the regular model if it explains the log, or else search by replay."""
    found = _findings(variants)
    if noise_threshold is None:
        blueprint = found.regular if found.is_explained else _searched(found, None, advance)
        return build(blueprint, variants.activities)
    least_fitness = 1 - float(noise_threshold)
    search = _pruned if found.is_explained else _searched
    return with_fitness(search(found, least_fitness, advance), variants, least_fitness)


def _findings(variants: Variants) -> _Findings:
    enough = COMMON * variants.cases - 1e-9
    required = frozenset(a for a, cases in cases_per_activity(variants).items() if cases >= enough)
    log = with_overlaps(sampled(packed(variants), _MOST_EVENTS, required), variants)
    return replace(_best_blocks(without_interruptions(log, required), required), log=log)


def _best_blocks(log: Packed, required: frozenset[int]) -> _Findings:
    found = _with_blocks(log, required, QUICK)
    # Where there is a true process with large blocks, it is worth some time to get it exactly.
    is_promising = found.is_explained or (
        len(required) <= FEW_ACTIVITIES and fitting(log, found.steps, found.regular.edges).all()
    )
    if is_promising and any(_may_hide_more(nest.block) for nest in found.nests):
        closer = _with_blocks(log, required, THOROUGH)
        # The two saw different samples, so a small shortfall in bits means nothing.
        if (closer.is_explained, closer.saving) >= (found.is_explained, 0.95 * found.saving):
            return closer
    return found


def _may_hide_more(block: Block) -> bool:
    return block.repeats or any(len(branch) > 1 for branch in block.branches)


def _with_blocks(log: Packed, required: frozenset[int], effort: Effort) -> _Findings:
    nests = nests_in(log, effort)
    blocks = blocks_of(nests)
    steps = steps_by_level(log, blocks)
    each_case_is_common = COMMON * round(log.cases) <= 1
    if each_case_is_common and all(map(is_tidy, steps.values())):
        everything = {level: frozenset(own.edges) for level, own in steps.items()}
        return _Findings(log, required, nests, steps, Blueprint(blocks, everything), True)
    regular = regular_model(log, blocks, steps, required)
    return _Findings(log, required, nests, steps, regular, explains(regular, log, steps, required))


def _searched(found: _Findings, least_fitness: float | None, advance: Advance) -> Blueprint:
    """Every block must earn its place, except an even one that is too wide to replay."""
    counts = {level: own.counts() for level, own in found.steps.items()}
    barest = connected(found.regular.blocks, dict.fromkeys(counts, ()), counts, found.required)
    sealed = [
        nest
        for nest in found.nests
        if is_too_wide(barest, nest.block) and not nest.block.is_lopsided
    ]
    contested = [nest for nest in found.nests if nest not in sealed]
    search = Search(bench_for(found.log, found.required, sealed), _BUDGET, advance)
    if least_fitness is None:
        blueprint = best_balance(search, contested).blueprint
    else:
        start = best_balance(search, contested, share=0.4)
        blueprint = most_precise(search, start, least_fitness, lambda move: True)
    return unsealed(blueprint, sealed, found.regular)


def _pruned(found: _Findings, least_fitness: float, advance: Advance) -> Blueprint:
    """A model that explains the log keeps its blocks, and every edge too busy to be noise."""
    search = Search(bench_for(found.log, found.required, found.nests), _BUDGET, advance)
    start = search.attempt(Blueprint({}, {TOP: found.regular.edges[TOP]}))
    assert start is not None  # it has no blocks, and holds every required activity
    noise = (1 - least_fitness) * found.log.cases
    busy = {edge for edge, count in found.steps[TOP].counts().items() if count > noise}
    blueprint = most_precise(search, start, least_fitness, lambda m: busy.isdisjoint(m.removed))
    return unsealed(blueprint, found.nests, found.regular)
