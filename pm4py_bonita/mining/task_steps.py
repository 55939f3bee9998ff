"""The directly-follows relation between tasks, for models with duplicate tasks.

Between activities, `a n b c n d` would look like a loop from `c` back to `n`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache, partial
from itertools import pairwise

from pm4py_bonita.mining.classic.step3_looping_edges import looping_edges
from pm4py_bonita.mining.classic.step5_loop_blocks import CodedBlock, loop_blocks
from pm4py_bonita.mining.digraph import both_ways
from pm4py_bonita.mining.edges import Edge, Pair
from pm4py_bonita.mining.reasons import Step, Task, TaskStep
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.nearest_tasks import nearest_tasks
from pm4py_bonita.model.soundness import simultaneous_tasks


def task_steps_of(
    graph: FlowGraph, follows: Mapping[Step, int], runs: Iterable[tuple[Iterable[int], int]]
) -> tuple[tuple[TaskStep, ...], tuple[CodedBlock, ...]]:
    """The steps, most frequent first, and the loops among the task nodes.

    A step has the log's count of its two activities. Where several steps share those, each has
    its count in `runs`, the flows that the fitting cases take.
    """
    parallel = simultaneous_tasks(graph) or set()
    edges = task_edges(graph, parallel)
    looping = looping_edges(edges, parallel)
    tasks, taken = _tasks(graph), Counter[Edge]()
    for run, cases in runs:
        ends = (graph.flows[flow][1] for flow in run)
        for edge in pairwise([graph.start, *(node for node in ends if node in tasks)]):
            taken[edge] += cases

    def activities(edge: Edge) -> Step:
        source, target = (tasks[node] for node in edge)
        return source[0] if source else None, target[0] if target else None

    sharing = Counter(map(activities, edges))
    counts = {
        edge: taken[edge] if sharing[activities(edge)] > 1 else follows.get(activities(edge), 0)
        for edge in sorted(edges)
    }
    steps = tuple(
        TaskStep(tasks[edge[0]], tasks[edge[1]], count, edge in looping)
        for edge, count in Counter(counts).most_common()
    )
    return steps, loop_blocks(edges, looping, parallel)


def _tasks(graph: FlowGraph) -> dict[int, Task | None]:
    found: dict[int, Task | None] = {graph.start: None, graph.end: None}
    copies = Counter[str]()
    for index, node in enumerate(graph.nodes):
        if node.kind is Kind.TASK:
            copies[node.label] += 1
            found[index] = node.label, copies[node.label]
    return found


def task_edges(graph: FlowGraph, parallel: set[Pair]) -> set[Edge]:
    """The pairs of nodes with only gateways between them."""
    partners = both_ways(parallel)

    @cache
    def last_in(branch_end: int) -> set[int]:
        if not graph.nodes[branch_end].is_gateway:
            return {branch_end}
        return nearest_tasks(graph, branch_end, backwards=True)

    def may_be_done(task: int, branch_end: int) -> bool:
        """A join need not wait for a branch that ran beside the task."""
        return not partners[task].isdisjoint(last_in(branch_end))

    return {
        (origin, target)
        for origin, node in enumerate(graph.nodes)
        if not node.is_gateway
        for target in nearest_tasks(graph, origin, is_done=partial(may_be_done, origin))
    }
