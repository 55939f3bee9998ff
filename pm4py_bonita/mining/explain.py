"""Put what a miner found into the log's own names."""

from __future__ import annotations

from collections.abc import Iterable

from pm4py_bonita.logs.variants import Variants, cases_per_activity
from pm4py_bonita.mining.classic.step1_directly_follows import directly_follows
from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step5_loop_blocks import loop_blocks
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.reasons import LoopBlock, Reasons, Step


def reasons_for(variants: Variants, mined: Mined) -> Reasons:
    names, follows = variants.activities, directly_follows(variants)
    cases = sorted(cases_per_activity(variants).items(), key=lambda entry: (-entry[1], entry[0]))
    kept = {activity for edge in mined.edges for activity in edge}
    looping = looping_edges(mined.edges, mined.parallel)

    def named(activities: Iterable[int]) -> tuple[str, ...]:
        return tuple(names[activity] for activity in sorted(activities) if activity >= 0)

    def counted(edges: Iterable[Edge]) -> dict[Step, int]:
        return {
            (names[a] if a >= 0 else None, names[b] if b >= 0 else None): follows[a, b]
            for a, b in sorted(edges, key=lambda edge: (-follows[edge], edge))
        }

    def is_allowed(edge: Edge) -> bool:
        return edge in mined.edges or (min(edge), max(edge)) in mined.parallel

    return Reasons(
        cases=variants.cases,
        activities={names[activity]: count for activity, count in cases},
        directly_follows=counted(follows),
        parallel_pairs=tuple((names[a], names[b]) for a, b in sorted(mined.parallel)),
        filtered=counted(mined.edges),
        looping_edges=counted(looping),
        acyclic=counted(mined.edges - looping),
        loop_blocks=tuple(
            LoopBlock(named(block.sources), named(block.targets), named(block.body))
            for block in loop_blocks(mined.edges, looping, mined.parallel)
        ),
        left_out_activities={names[a]: count for a, count in cases if a not in kept},
        left_out_flows=counted(edge for edge in follows if not is_allowed(edge)),
    )
