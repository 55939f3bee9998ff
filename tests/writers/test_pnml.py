from xml.etree import ElementTree

import pm4py
import pytest
from output_support import HOSTILE, RICH, graph_of
from support import frame_of, language

from pm4py_bonita import discover
from pm4py_bonita.model.convert import from_bpmn, to_bpmn
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.writers.pnml import pnml_of

TASKS_THAT_CHOOSE = FlowGraph(
    (Node(Kind.START), Node(Kind.TASK, "a"), Node(Kind.TASK, "b"), Node(Kind.END)),
    ((0, 1), (1, 1), (1, 2), (1, 3), (2, 3)),
)
TREES = [RICH, "+(X('a', tau), *('b', tau), *(tau, 'c'))", "X(tau, +('a', +('b', 'c')))"]


def read_back(graph, folder):
    (folder / "net.pnml").write_bytes(pnml_of(graph))
    return pm4py.read_pnml(str(folder / "net.pnml"), auto_guess_final_marking=False)


@pytest.mark.filterwarnings("ignore")  # pm4py's soundness check warns of its own solver
@pytest.mark.parametrize("graph", [*map(graph_of, TREES), TASKS_THAT_CHOOSE])
def test_pm4py_reads_a_sound_net_with_the_models_behaviour(graph, tmp_path):
    net, initial, final = read_back(graph, tmp_path)
    assert (list(initial.values()), list(final.values())) == ([1], [1])
    assert pm4py.check_soundness(net, initial, final)[0]
    assert language(pm4py.convert_to_bpmn(net, initial, final), 7) == language(to_bpmn(graph), 7)


def test_names_come_back_as_typed(tmp_path):
    names = [*HOSTILE, "two\r\nlines", " padded ", "$invisible$"]
    net, _, _ = read_back(from_bpmn(discover(frame_of([names]), variant="classic")), tmp_path)
    assert sorted(transition.label for transition in net.transitions) == sorted(names)


def test_the_file_is_a_place_transition_net_in_the_standards_namespace():
    grammar = "http://www.pnml.org/version-2009/grammar/"
    root = ElementTree.fromstring(pnml_of(graph_of(RICH)))
    assert all(each.tag.startswith(f"{{{grammar}pnml}}") for each in root.iter())
    assert root[0].get("type") == f"{grammar}ptnet"
    ids = [each.get("id") for each in root.iter() if each.get("id")]
    assert len(ids) == len(set(ids))
