from collections import Counter
from itertools import combinations
from random import Random

import pm4py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pm4py.objects.log.obj import Event, EventLog, Trace
from processes import bpmn_of_tree, graph_of_paths, graph_of_tree, traces, trees
from support import aligned, language

from pm4py_bonita.conformance import cost_table
from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.conformance.measures import measure
from pm4py_bonita.errors import ModelError
from pm4py_bonita.logs.variants import variants_from_counts
from pm4py_bonita.model.convert import from_bpmn, to_bpmn
from pm4py_bonita.model.graph import Kind

N_SHAPE = ("start>+1>a>+2>c>+4>end", "+1>b>+3>d>+4", "+2>+3")
# Each flow into the join can be reached silently, but never both in one run.
CROSSED = ("start>x1>+1>x2>+3>c>end", "x1>+2>x3>+3", "+1>a>x3", "+2>b>x2")


def pm4py_costs(model, log):
    cases = EventLog([Trace([Event({"concept:name": step}) for step in trace]) for trace in log])
    found = pm4py.conformance_diagnostics_alignments(cases, model)
    return [alignment["cost"] // 10_000 for alignment in found]


def run_of(graph, alignment):
    return [graph.nodes[node].label for _, node in alignment.moves if node is not None]


def assert_is_valid(graph, trace, alignment):
    """The moves spell the trace, and the flows are a legal game of tokens with the same tasks."""
    assert [event for event, _ in alignment.moves if event is not None] == list(range(len(trace)))
    assert alignment.cost == sum(None in move for move in alignment.moves)
    for event, node in alignment.moves:
        assert None in (event, node) or graph.nodes[node].label == trace[event]

    ready, arrived, tasks = Counter([("node", graph.start)]), Counter(), []
    for flow in alignment.flows:
        source, target = graph.flows[flow]
        token = ("flow", flow) if graph.nodes[source].kind is Kind.PARALLEL else ("node", source)
        assert ready[token]
        ready[token] -= 1
        if graph.nodes[target].kind is not Kind.PARALLEL:
            ready["node", target] += 1
            tasks += [target] * (graph.nodes[target].kind is Kind.TASK)
            continue
        arrived[flow] += 1
        inputs = [i for i, ends in enumerate(graph.flows) if ends[1] == target]
        if all(arrived[i] for i in inputs):
            arrived.subtract(inputs)
            ready.update(("flow", i) for i, ends in enumerate(graph.flows) if ends[0] == target)
    assert (+ready, +arrived) == ({("node", graph.end): 1}, {})
    assert tasks == [node for _, node in alignment.moves if node is not None]


@given(trees(), traces)
def test_costs_are_those_of_pm4py(tree, log):
    model = bpmn_of_tree(tree)
    graph = from_bpmn(model)
    alignments = aligned(graph, log)
    assert [alignment.cost for alignment in alignments] == pm4py_costs(model, log)
    for trace, alignment in zip(log, alignments, strict=True):
        assert_is_valid(graph, trace, alignment)


@pytest.mark.parametrize("spare_states", [1, 600])
@given(tree=trees(), log=traces)
def test_the_search_finds_the_very_alignments_of_the_table(spare_states, tree, log):
    graph = graph_of_tree(tree)
    expected = aligned(graph, log)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cost_table, "SPARE_STATES", spare_states)
        patch.setattr("pm4py_bonita.conformance.aligner.has_few_states", lambda language: False)
        assert aligned(graph, log) == expected


@pytest.mark.parametrize("limit", ["_CELLS_AT_ONCE", "_MOST_DENSE_CELLS"])
@given(tree=trees(), log=traces)
def test_a_table_that_saves_memory_gives_the_same_alignments(limit, tree, log):
    graph = graph_of_tree(tree)
    expected = aligned(graph, log)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cost_table, limit, -1)
        assert aligned(graph, log) == expected


@given(trees(leaves=6))
def test_every_run_of_the_model_fits(tree):
    model = bpmn_of_tree(tree)
    assert not any(each.cost for each in aligned(from_bpmn(model), list(language(model, 4))))


@pytest.mark.parametrize("paths", [N_SHAPE, CROSSED, ("start>a>b>end", "a>c>b>a", "start>c>end")])
def test_models_that_no_tree_gives(paths):
    graph, random = graph_of_paths(*paths), Random(0)
    log = [random.choices("abcd", k=random.randint(1, 5)) for _ in range(40)]
    alignments = aligned(graph, log)
    assert [alignment.cost for alignment in alignments] == pm4py_costs(to_bpmn(graph), log)
    for trace, alignment in zip(log, alignments, strict=True):
        assert_is_valid(graph, trace, alignment)


@pytest.mark.parametrize(
    ("tree", "trace", "run", "events"),
    [
        ("->('a', 'b')", "ba", "ab", [0, 1, None]),  # b is dropped, rather than a skipped
        ("->('a', 'b')", "aab", "ab", [0, 1, 2]),
        ("X('b', 'a')", "", "a", [None]),
        ("+('a', 'b', 'c')", "a", "bca", [None, None, 0]),
        ("->('o', X(->('w', 'v', 'd'), 'r'))", "od", "owvd", [0, None, None, 1]),
        ("X(->('w', 'p', 'q'), ->('p', 'z', 'r'))", "pqr", "pzr", [0, 1, None, 2]),
    ],
)
def test_ties_go_by_events_explained_then_by_outcome_then_by_earliest(tree, trace, run, events):
    graph = graph_of_tree(tree)
    alignment = aligned(graph, [trace])[0]
    assert run_of(graph, alignment) == list(run)
    assert [event for event, _ in alignment.moves] == events


def ranks_against(trace, run):
    """Of each way to pair events with steps: its cost, its log moves, and a changed outcome."""
    for size in range(min(len(trace), len(run)) + 1):
        for events in combinations(range(len(trace)), size):
            for steps in combinations(range(len(run)), size):
                if [trace[at] for at in events] == [run[at] for at in steps]:
                    ends_alike = size and (events[-1], steps[-1]) == (len(trace) - 1, len(run) - 1)
                    yield len(trace) + len(run) - 2 * size, len(trace) - size, not ends_alike


@given(
    trees(leaves=5).filter(lambda tree: "*" not in tree), st.text("abcd", min_size=1, max_size=4)
)
def test_no_run_explains_more_events_or_keeps_the_outcome_at_the_same_cost(tree, trace):
    (found,) = aligned(graph_of_tree(tree), [trace])
    log_moves = sum(node is None for _, node in found.moves)
    ranks = (rank for run in language(bpmn_of_tree(tree), 5) for rank in ranks_against(trace, run))
    assert (found.cost, log_moves, None in found.moves[-1]) == min(ranks)


def test_a_loop_is_not_taken_without_need():
    graph = graph_of_tree("*(+(X('a', tau), X('b', tau)), tau)")
    flows = aligned(graph, ["ab"])[0].flows
    assert len(flows) == len(set(flows))


def test_twenty_parallel_tasks_with_deviating_cases():
    names = [f"t{n:02}" for n in range(20)]
    graph = graph_of_paths("start>a>+1", *(f"+1>{name}>+2" for name in names), "+2>z>end")
    order = Random(0).sample(names, 20)
    expected = {
        ("a", *order, "z"): 0,
        ("a", *order[:3], "z"): 17,
        ("a", *order, *order[:5], "z"): 5,
        ("z", *order[:6], "a"): 18,
        (*order[:10], "z", "a", *order[10:]): 4,
        (): 22,
    }
    variants = variants_from_counts(dict.fromkeys(expected, 1))
    for codes, alignment in zip(
        variants.traces, align_log(graph, variants).alignments, strict=True
    ):
        trace = tuple(variants.activities[code] for code in codes)
        assert alignment.cost == expected[trace]
        assert_is_valid(graph, trace, alignment)


def test_a_chain_of_1500_tasks():
    names = [f"t{n}" for n in range(1500)]
    graph = graph_of_paths(">".join(["start", *names, "end"]))
    alignment = aligned(graph, [["stray", *names[:700], *names[800:]]])[0]
    assert alignment.cost == 101
    assert run_of(graph, alignment) == names


def wide_model_and_log():
    names, random = [f"t{n:02}" for n in range(11)], Random(0)
    graph = graph_of_paths("start>a>+1", *(f"+1>{name}>+2" for name in names), "+2>z>end")
    log = {("a", *random.choices(names, k=9), "z"): 1 for _ in range(12)}
    return graph, variants_from_counts(log)


def test_a_wide_model_is_measured_alike_when_its_states_are_forgotten(monkeypatch):
    kept = align_log(*wide_model_and_log())
    expected = measure(kept)
    monkeypatch.setattr("pm4py_bonita.model.language.REMEMBERED_MARKINGS", 750)
    assert kept.language.is_overgrown
    forgotten = align_log(*wide_model_and_log())
    assert (forgotten.alignments, measure(forgotten)) == (kept.alignments, expected)


def test_a_search_that_would_fill_the_memory_is_an_error(monkeypatch):
    monkeypatch.setattr("pm4py_bonita.conformance.cost_search._MOST_TRIED", 5)
    with pytest.raises(ModelError, match="Check a part of the model"):
        align_log(*wide_model_and_log())


@pytest.mark.parametrize("events", [120, 125, 130, 260, 33_000])
def test_costs_do_not_overflow(events):
    (alignment,) = aligned(graph_of_paths("start>a>b>end"), ["z" * events + "b"])
    assert alignment.cost == events + 1
