"""Bonita Miner as published, step by step, with a repair that keeps every model sound."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace
from functools import partial

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.classic.repair import sound_model, with_fewer_overlaps
from pm4py_bonita.mining.classic.step1_directly_follows import directly_follows
from pm4py_bonita.mining.classic.step2_concurrency import concurrent_pairs, filtered_graph
from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step4_branching import NotNestable
from pm4py_bonita.mining.classic.step5_loop_blocks import merged_loops
from pm4py_bonita.mining.classic.step6_gateways import Wiring, depth_first
from pm4py_bonita.mining.classic.step7_loop_gateways import add_loop_gateways, complete_blocks
from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.edges import END, START, Edge, Pair
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.model.graph import Draft, Kind
from pm4py_bonita.model.simplify import simplify
from pm4py_bonita.model.soundness import simultaneous_tasks


def mine_classic(variants: Variants) -> Mined:
    """The paper's model of the log: sound, with a task for every activity."""
    follows = directly_follows(variants)
    while True:
        concurrency = concurrent_pairs(variants, follows)
        filtered = filtered_graph(variants, follows, concurrency)
        build = partial(construct, variants.activities, concurrency.in_step)
        mined = sound_model(build, follows, filtered, concurrency.pairs)
        if variants.overlaps.keys() <= mined.parallel:
            return replace(mined, graph=simplify(mined.graph))
        variants = with_fewer_overlaps(variants, mined)


def construct(
    activities: tuple[str, ...], in_step: Set[Pair], edges: Set[Edge], parallel: Set[Pair]
) -> Mined | None:
    """Steps 3 to 7, from a filtered graph to a model. None where that model is not sound."""
    looping = looping_edges(edges, parallel)
    acyclic = edges - looping
    draft = Draft()
    nodes = {activity: draft.add(Kind.TASK, name) for activity, name in enumerate(activities)}
    nodes |= {START: draft.add(Kind.START), END: draft.add(Kind.END)}
    partners = both_ways(parallel)
    wiring = Wiring(draft, nodes, nodes, lambda a, b: b in partners[a])
    try:
        wiring.add_splits_and_joins(depth_first(acyclic))
        loops = complete_blocks(merged_loops(acyclic, looping, parallel), parallel, in_step)
        drawn = frozenset(acyclic).union(add_loop_gateways(wiring, loops))
    except NotNestable:
        return None
    graph = draft.finished()
    simultaneous = simultaneous_tasks(graph)  # a task's node has the number of its activity
    return None if simultaneous is None else Mined(graph, drawn, frozenset(simultaneous))
