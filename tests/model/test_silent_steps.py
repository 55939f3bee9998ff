"""Copies of a task, as pm4py's own net and token replay see them."""

from dataclasses import replace

import pm4py
import pytest
from hypothesis import given
from output_support import graph_of
from processes import graph_of_paths, graph_of_tree, trees
from support import frame_of, language, language_of_net

from pm4py_bonita.model.convert import from_bpmn, to_bpmn, to_petri_net
from pm4py_bonita.model.graph import Kind, Node
from pm4py_bonita.model.petri_net import net_of, node_ids, reduced
from pm4py_bonita.model.silent_steps import tasks_behind_silent_steps
from pm4py_bonita.writers.pnml import pnml_of


def fed_by_silent_steps(net):
    return {
        transition.name
        for transition in net.transitions
        if transition.label is not None
        and any(feed.source.label is None for a in transition.in_arcs for feed in a.source.in_arcs)
    }


def tasks_behind(graph):
    tasks = [index for index, node in enumerate(graph.nodes) if node.kind is Kind.TASK]
    return tasks_behind_silent_steps(graph, tasks)


def behind(graph):
    return {node_ids(graph)[task] for task in tasks_behind(graph)}


@given(trees(leaves=10))
def test_the_tasks_behind_silent_steps_are_those_of_pm4pys_net(tree):
    for graph in (graph_of(tree), graph_of_tree(tree)):
        assert behind(graph) == fed_by_silent_steps(pm4py.convert_to_petri_net(to_bpmn(graph))[0])


@given(trees(leaves=6))
def test_our_reduced_net_keeps_the_behaviour_and_hides_no_more_tasks(tree):
    graph = graph_of(tree)
    net = to_petri_net(reduced(net_of(graph)))
    assert fed_by_silent_steps(net[0]) <= behind(graph)
    assert language_of_net(net, 4) == language(to_bpmn(graph), 4)


@given(trees())
def test_a_model_with_copies_comes_back_as_it_was(tree):
    graph = graph_of(tree)
    assert from_bpmn(to_bpmn(graph)) == graph


def test_ids_are_plain_without_copies():
    graph = graph_of("->(X('a', tau), 'b')")
    assert behind(graph)
    assert node_ids(graph) == [f"{n.kind.value}_{i}" for i, n in enumerate(graph.nodes)]


def test_a_ring_of_gateways_is_no_trouble():
    graph = graph_of_paths("start>a>end +1>+2>+1 +2>b>end")
    graph = replace(graph, nodes=tuple(Node(n.kind, n.label and "a") for n in graph.nodes))
    assert [graph.nodes[task].kind for task in tasks_behind(graph)] == [Kind.TASK]


@pytest.mark.parametrize(
    "tree",
    [
        "->('a', X('b', tau), 'n', 'c', 'n', 'd')",
        "->('a', 'n', 'b', 'c', 'd', 'e', 'f', 'g', X('h', tau), 'n')",
        "->('a', X('b', tau), 'n', +('n', 'c'), 'n', 'd')",
        "->('n', *('a', 'b'), X('c', 'd'), X('n', 'e'))",
    ],
)
def test_token_replay_finds_the_copy_behind_a_silent_step(tree, tmp_path):
    graph = graph_of(tree)
    log = frame_of(sorted(language(to_bpmn(graph), 10)))
    (tmp_path / "net.pnml").write_bytes(pnml_of(graph))
    for net in pm4py.convert_to_petri_net(to_bpmn(graph)), pm4py.read_pnml(f"{tmp_path}/net.pnml"):
        assert pm4py.fitness_token_based_replay(log, *net)["percentage_of_fitting_traces"] == 100
