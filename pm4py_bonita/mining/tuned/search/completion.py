"""Merge choices into one gateway where the difference between their flows is sampling noise.

Where any of ten tasks may follow any of ten others, some of the hundred steps are too rare to be
seen or to pay for a flow. Without them the model needs twenty gateways in place of two.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import product

from pm4py_bonita.mining.tuned.building import graph_of
from pm4py_bonita.mining.tuned.constants import COMMON
from pm4py_bonita.mining.tuned.objective import element_bits
from pm4py_bonita.mining.tuned.rules import stated_by
from pm4py_bonita.mining.tuned.search.candidate import Candidate
from pm4py_bonita.mining.tuned.structure import Structure
from pm4py_bonita.mining.tuned.token_replay import misleading_duplicates

_UNSEEN_BY_CHANCE = 7  # a step to be expected so often is missed in one log out of a thousand
_MOST_FLOWS_BUILT = 50_000  # a bound on work: each group is judged by building the whole model


def completed(candidate: Candidate, names: Sequence[str]) -> Structure:
    structure, size_of = candidate.structure, cache(lambda own: len(graph_of(own, names).nodes))
    for group in _alike(candidate)[: _MOST_FLOWS_BUILT // len(structure.flows)]:
        edit = structure.edit()
        edit.flows.update(product(group, set().union(*(structure.successors[n] for n in group))))
        wider = edit.finished()
        if wider == structure or misleading_duplicates(wider):
            continue
        stated = stated_by(wider, len(names))
        if (
            not candidate.problem.refuted & stated
            and not (candidate.problem.kept & candidate.stated) - stated
            and size_of(wider) < size_of(structure)
        ):
            structure = wider
    return structure


def _alike(candidate: Candidate) -> list[list[int]]:
    """Groups of choices whose ways out differ only by flows too rare to be expected."""
    log, after = candidate.problem.log, candidate.structure.successors
    too_rare = max(_UNSEEN_BY_CHANCE, element_bits(log) / candidate.prices.model_move)
    too_rare = min(too_rare, COMMON * log.cases)

    def is_alike(group: list[int]) -> bool:
        uses: Counter[int] = Counter()
        for node in group:
            uses.update({target: candidate.uses[node, target] for target in after[node]})
        return all(
            candidate.visits[node] * count < too_rare * uses.total()
            for node, (target, count) in product(group, uses.items())
            if target not in after[node]
        )

    groups: list[list[int]] = []
    choices = {source for source, _ in candidate.structure.sorted_flows if len(after[source]) > 1}
    for node in sorted(choices, key=lambda node: (-candidate.visits[node], node)):
        for group in groups:
            if after[node] & after[group[0]] and is_alike([*group, node]):
                group.append(node)
                break
        else:
            groups.append([node])
    return [group for group in groups if len(group) > 2]
