"""Explain a model: the miner's stages by activity name, its conditions, and the misfits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from pm4py_bonita.logs.variants import Variants, cases_per_activity
from pm4py_bonita.mining.classic.step1_directly_follows import directly_follows
from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step5_loop_blocks import CodedBlock, loop_blocks
from pm4py_bonita.mining.conditions.evidence import Run, fitting_runs
from pm4py_bonita.mining.edges import Edge
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.reasons import Condition, LoopBlock, Misfit, Reasons, Step, TaskStep
from pm4py_bonita.mining.task_steps import task_steps_of
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.guards.flags import barred_flows
from pm4py_bonita.model.language import START, Language
from pm4py_bonita.model.nearest_tasks import nearest_tasks
from pm4py_bonita.model.silent_steps import copied_tasks


def reasons_for(variants: Variants, mined: Mined, takers: Callable[[], Sequence[int]]) -> Reasons:
    """`takers` gives the cases that take each flow, as pictures and tables count them."""
    language, has_copies = Language(mined.graph), bool(copied_tasks(mined.graph))
    runs = fitting_runs(language, variants, variants.counts) if has_copies or mined.guards else []
    reasons = replace(
        _stages(variants, mined),
        misfits=misfits_of(language, variants),
        conditions=_conditions(mined, runs, takers()) if mined.guards else (),
        given_up=mined.given_up,
    )
    return _by_task(reasons, mined.graph, runs) if has_copies else reasons


def _stages(variants: Variants, mined: Mined) -> Reasons:
    names, follows = variants.activities, directly_follows(variants)
    cases = sorted(cases_per_activity(variants).items(), key=lambda entry: (-entry[1], entry[0]))
    kept = {activity for edge in mined.edges for activity in edge}
    looping = looping_edges(mined.edges, mined.parallel)

    def counted(edges: Iterable[Edge]) -> dict[Step, int]:
        return {
            (names[a] if a >= 0 else None, names[b] if b >= 0 else None): follows[a, b]
            for a, b in sorted(edges, key=lambda edge: (-follows[edge], edge))
        }

    def is_allowed(edge: Edge) -> bool:
        return edge in mined.edges or (min(edge), max(edge)) in mined.parallel

    weighted = zip(variants.traces, variants.counts, strict=True)
    return Reasons(
        cases=variants.cases,
        activities={names[activity]: count for activity, count in cases},
        directly_follows=counted(follows),
        parallel_pairs=tuple((names[a], names[b]) for a, b in sorted(mined.parallel)),
        filtered=counted(mined.edges),
        looping_edges=counted(looping),
        acyclic=counted(mined.edges - looping),
        loop_blocks=_named(
            loop_blocks(mined.edges, looping, mined.parallel), dict(enumerate(names))
        ),
        left_out_activities={names[a]: count for a, count in cases if a not in kept},
        left_out_flows=counted(edge for edge in follows if not is_allowed(edge)),
        left_out_cases=sum(count for trace, count in weighted if not kept.issuperset(trace)),
    )


def _named(blocks: Iterable[CodedBlock], names: Mapping[int, str]) -> tuple[LoopBlock, ...]:
    def named(members: Iterable[int]) -> tuple[str, ...]:
        return tuple(sorted({names[member] for member in members if member in names}))

    return tuple(LoopBlock(named(b.sources), named(b.targets), named(b.body)) for b in blocks)


def _by_task(reasons: Reasons, graph: FlowGraph, runs: Sequence[Run]) -> Reasons:
    """With duplicate tasks, loops are found between tasks, and not between activities."""
    steps, blocks = task_steps_of(graph, reasons.directly_follows, runs)
    labels = {i: node.label for i, node in enumerate(graph.nodes) if node.kind is Kind.TASK}

    def counted(chosen: Iterable[TaskStep]) -> dict[Step, int]:
        counts = Counter[Step]()
        for step in chosen:
            source, target = (task[0] if task else None for task in (step.source, step.target))
            counts[source, target] += step.count
        return dict(counts.most_common())

    return replace(
        reasons,
        task_steps=steps,
        looping_edges=counted(step for step in steps if step.leads_back),
        acyclic=counted(step for step in steps if not step.leads_back),
        loop_blocks=_named(blocks, labels),
    )


def _conditions(mined: Mined, runs: Sequence[Run], taken: Sequence[int]) -> tuple[Condition, ...]:
    graph, broken = mined.graph, Counter[int]()
    barred = barred_flows(graph, mined.guards, (run for run, _ in runs))
    for (_, cases), against in zip(runs, barred, strict=True):
        broken.update(dict.fromkeys(against, cases))

    def near(node: int, *, backwards: bool) -> tuple[str | None, ...]:
        tasks = {node}
        if graph.nodes[node].is_gateway:
            tasks = nearest_tasks(graph, node, backwards=backwards, is_done=lambda end: True)
        return tuple(label or None for label in sorted({graph.nodes[t].label for t in tasks}))

    return tuple(
        Condition(
            near(graph.flows[flow][0], backwards=True),
            near(graph.flows[flow][1], backwards=False),
            text,
            taken[flow],
            broken[flow],
        )
        for flow, text in graph.conditions
    )


def misfits_of(language: Language, variants: Variants) -> tuple[Misfit, ...]:
    """Where cases first depart from the model, the commonest way first. It needs no alignment."""
    cases: Counter[tuple[str | None, str | None, int]] = Counter()
    for index, (trace, count) in enumerate(zip(variants.traces, variants.counts, strict=True)):
        departure = _departure(language, [variants.activities[code] for code in trace])
        if departure and (departure[1] is not None or index not in variants.open):
            cases[departure] += count
    found: Counter[tuple[str | None, str | None, tuple[str | None, ...]]] = Counter()
    for (after, instead, state), count in cases.items():
        expected = (*language.options(state), *([None] if language.can_end(state) else []))
        found[after, instead, expected] += count
    return tuple(Misfit(*departure, count) for departure, count in found.most_common())


def _departure(
    language: Language, labels: Sequence[str]
) -> tuple[str | None, str | None, int] | None:
    """The last activity that fits, the one that does not, and the state between them."""
    state, last = START, None
    for label in labels:
        if (following := language.after(state, label)) is None:
            return last, label, state
        state, last = following, label
    return None if language.can_end(state) else (last, None, state)
