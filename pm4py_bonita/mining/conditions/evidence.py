"""Count each case's history at every choice, and propose guards from those counts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.digraph import cyclic_parts, neighbours
from pm4py_bonita.mining.packed import FlagTable, Floats
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.guards.flags import Flag, FlagReader, Guard
from pm4py_bonita.model.language import Language

Run = tuple[Sequence[int], int]  # the flows that cases take, and how many cases


@dataclass(frozen=True)
class Visits:
    """The visits of cases to one choice. Visits with the same flags and way out share a row."""

    flows: Sequence[int]  # out of the choice
    flags: Sequence[Flag]  # those that it may ask for
    values: FlagTable  # by row and flag
    had_chance: FlagTable  # likewise: whether the case has passed that activity's choice
    took: FlagTable  # by row and flow
    cases: Floats


def fitting_runs(language: Language, variants: Variants, counts: Iterable[int]) -> list[Run]:
    """The run of each trace that fits the model, and whose count is above 0."""
    names = variants.activities
    return [
        (run, cases)
        for trace, cases in zip(variants.traces, counts, strict=True)
        if cases and (run := language.flows_of([names[code] for code in trace]))
    ]


def flags_of(graph: FlowGraph, beside: Sequence[int]) -> list[Flag]:
    """The flags worth trying. None is changed in two branches at once."""
    tasks = defaultdict(list)
    for index, node in enumerate(graph.nodes):
        if node.kind is Kind.TASK:
            tasks[node.label].append(index)
    in_loops = set().union(*cyclic_parts(set(range(len(graph.nodes))), *neighbours(graph.flows)))
    ever, last_time = [], []
    for activity, own in tasks.items():
        # A task that simply follows another tells the same as that one.
        if len(own) > 1 or graph.nodes[graph.predecessors[own[0]][0]].kind is not Kind.TASK:
            ever.append(flag := Flag(activity, frozenset(own)))
            if not in_loops.isdisjoint(own) and (before := _tasks_before(graph, own) - flag.sets):
                last_time.append(Flag(activity, flag.sets, frozenset(before)))
    beside_node = {target: beside[flow] for flow, (_, target) in enumerate(graph.flows)}
    return [
        flag
        for flag in ever + last_time
        if not any(beside_node[task] & _writers(flag) for task in flag.sets | flag.resets)
    ]


def _tasks_before(graph: FlowGraph, tasks: Sequence[int]) -> set[int]:
    near = list(tasks)
    for node in near:
        if node in tasks or graph.nodes[node].is_gateway:
            near += [earlier for earlier in graph.predecessors[node] if earlier not in near]
    return {node for node in near if graph.nodes[node].kind is Kind.TASK}


def _writers(flag: Flag) -> int:
    return sum(1 << task for task in flag.sets | flag.resets)


def _chances(graph: FlowGraph, flags: Sequence[Flag]) -> list[int]:
    """For each flow, the flags whose activity is chosen or passed over where it begins, as bits."""
    by_node = [0] * len(graph.nodes)
    for index, flag in enumerate(flags):
        near = list(flag.sets)
        for node in near:
            if node in graph.choices:
                by_node[node] |= 1 << index
            else:
                near += [earlier for earlier in graph.predecessors[node] if earlier not in near]
    return [by_node[source] for source, _ in graph.flows]


def visits_of(graph: FlowGraph, beside: Sequence[int], runs: Sequence[Run]) -> list[Visits]:
    """The visits to each choice that has any. `beside` is from `simultaneous_flows`."""
    flags = flags_of(graph, beside)
    reader, seen = FlagReader(graph, flags), Counter[tuple[int, int]]()
    chances = [bits << len(flags) for bits in _chances(graph, flags)]
    for run, cases in runs:
        passed = 0
        for flow, values in reader.at_splits(run):
            seen[flow, values | passed] += cases
            passed |= chances[flow]
    rows = defaultdict(list)
    for (flow, values), cases in seen.items():
        if graph.nodes[choice := graph.flows[flow][0]].kind is Kind.EXCLUSIVE:
            rows[choice].append((flow, values.to_bytes(len(flags) // 4 + 1, "little"), cases))
    found, writers = [], list(map(_writers, flags))
    for choice, own in sorted(rows.items()):
        taken, packed, weights = zip(*own, strict=True)
        out = [flow for flow, (node, _) in enumerate(graph.flows) if node == choice]
        octets = np.frombuffer(b"".join(packed), np.uint8).reshape(len(own), -1)
        table = np.unpackbits(octets, axis=1, bitorder="little").view(np.bool_)
        usable = [index for index, tasks in enumerate(writers) if not beside[out[0]] & tasks]
        took, cases_by_row = np.equal.outer(taken, out), np.array(weights, np.float64)
        asked, is_true = [flags[index] for index in usable], table[:, usable]
        had_chance = is_true | table[:, len(flags) :][:, usable]
        found.append(Visits(out, asked, is_true, had_chance, took, cases_by_row))
    return found


def proposals(
    visits: Visits, known: Sequence[Guard], exceptions: float, least_bits: float
) -> Iterator[tuple[float, Guard]]:
    """Each guard that saves more than `least_bits` beyond the `known` ones, with its saving.

    A value rules out a flow if cases take it at most `exceptions` times as often as by chance.
    "Not chosen" is true of any activity until it could have been, and says nothing then. So for
    such a guard, chance goes by how busy the flow is afterwards.
    """
    is_open = np.ones_like(visits.took)
    for guard in known:
        if guard.flow in visits.flows:
            column = visits.values[:, visits.flags.index(guard.flag)]
            is_open[:, visits.flows.index(guard.flow)] &= column == guard.value
    # By chance, a case takes one of the open flows in proportion to how busy each is.
    cases = (visits.cases * is_open[visits.took])[:, None]  # one against a guard is lost already
    odds = is_open * (visits.cases @ visits.took)
    by_chance = odds / np.maximum(odds.sum(axis=1, keepdims=True), 1)
    table = np.hstack([cases * (by_chance > 0), cases * by_chance, cases * visits.took])
    where_true = visits.values.T.astype(np.float64) @ table
    for value, where_barred in ((True, table.sum(axis=0) - where_true), (False, where_true)):
        chances, expected, times = np.hsplit(where_barred, 3)
        if not value:
            _, due, taken = np.hsplit(visits.had_chance.T.astype(np.float64) @ table, 3)
            expected = expected * np.minimum(1, taken / np.maximum(due, 1e-9))
        # Rounded, so that equal savings tie on every machine.
        saving = (_bits(times, expected) + _bits(chances - times, chances - expected)).round(4)
        ruled_out = (times <= exceptions * expected) & (saving > least_bits)
        for flag, flow in np.argwhere(ruled_out):
            yield float(saving[flag, flow]), Guard(visits.flows[flow], visits.flags[flag], value)


def _bits(count: Floats, expected: Floats) -> Floats:
    """What is saved on these events by coding them at their own rate, not at the expected one."""
    return count * np.log2(np.maximum(count, 1e-9) / np.maximum(expected, 1e-9))
