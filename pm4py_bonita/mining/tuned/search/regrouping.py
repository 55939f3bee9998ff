"""The one change behind every move on blocks: lay out a scope anew, and count its flows again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.logs.packed import Packed
from pm4py_bonita.mining.tuned.blocks.folding import fold
from pm4py_bonita.mining.tuned.blocks.nesting import Nest
from pm4py_bonita.mining.tuned.search.candidate import Candidate, Change
from pm4py_bonita.mining.tuned.search.scope_logs import directly_follows, log_of_nodes
from pm4py_bonita.mining.tuned.structure import BLOCK, SCOPE, Edit
from pm4py_bonita.model.graph import Flow


@dataclass(frozen=True)
class Regrouping:
    scope: int
    opened: int | None = None  # a block of the scope that is dissolved
    nests: tuple[Nest, ...] = ()  # the blocks that are formed
    merged: tuple[tuple[int, int], ...] = ()  # a copy that goes, and the one that takes its events

    def log(self, candidate: Candidate) -> Packed:
        log = log_of_nodes(candidate, self.scope, self.opened)
        nodes = np.arange(len(candidate.structure.labels))
        for lost, kept in self.merged:
            nodes[lost] = kept
        return Packed(nodes[log.events], log.bounds, log.weights)

    def change(self, candidate: Candidate) -> Change:
        structure, edit = candidate.structure, candidate.structure.edit()
        if self.opened is not None and structure.parents[self.opened] != self.scope:
            return Change(structure)
        log = self.log(candidate)
        changed = {node for nest in self.nests for node in nest.block.activities}
        if not changed.issubset(log.symbols):  # another move has taken some of them
            return Change(structure)
        changed.update(node for node in log.symbols if structure.parents[node] != self.scope)
        changed.update(*self.merged)
        if self.opened is not None:
            for branch in structure.children[self.opened]:
                changed |= {self.opened, branch, *structure.children[branch]}
        edit.disconnect(changed)
        counts = laid_out(edit, log, self.scope, self.nests)
        changed.update(range(len(structure.labels), len(edit.labels)))
        on_trial = {flow: count for flow, count in counts.items() if not changed.isdisjoint(flow)}
        edit.flows |= on_trial.keys()
        return Change(edit.finished(), on_trial)


def laid_out(edit: Edit, log: Packed, scope: int, nests: Sequence[Nest]) -> dict[Flow, float]:
    """Put the symbols of the log in the scope, or in new blocks there. Returns the flows seen."""
    counts: dict[Flow, float] = {}
    for nest in nests:
        block = edit.add(BLOCK, scope)
        branches = [edit.add(SCOPE, block) for _ in nest.block.branches]
        edit.order |= {(branches[i], branches[j]) for i, j in nest.block.order}
        log, branch_logs = fold(log, nest.block, block)
        for own, branch, inner in zip(branch_logs, branches, nest.inner, strict=True):
            counts |= laid_out(edit, own, branch, inner)
    for node in log.symbols:
        edit.parents[node] = scope
    return counts | directly_follows(log, scope)
