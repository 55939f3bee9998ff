"""Petri nets and process trees as models, against pm4py's own alignments."""

import math
import random
from functools import partial

import pm4py
import pytest
from pm4py.objects.log.obj import Event, EventLog, Trace
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to
from support import frame_of

from pm4py_bonita import analyze, check_conformance, compare, evaluate, view, write_report
from pm4py_bonita.cli import main
from pm4py_bonita.errors import ModelError, OptionError

pytestmark = pytest.mark.filterwarnings("ignore")


def net_of(steps, initial="i", final="o"):
    """`i>a>pq` takes a token from i, does a, and puts one each on p and q. `-` is silent."""
    net, places = PetriNet(), {}

    def marking(names):
        net.places.update(places.setdefault(name, PetriNet.Place(name)) for name in names)
        return Marking({places[name]: names.count(name) for name in names})

    for number, step in enumerate(steps.split()):
        takes, label, puts = step.split(">")
        net.transitions.add(
            transition := PetriNet.Transition(f"t{number}", label.strip("-") or None)
        )
        for place, weight in marking(takes).items():
            add_arc_from_to(place, transition, net, weight)
        for place, weight in marking(puts).items():
            add_arc_from_to(transition, place, net, weight)
    return net, marking(initial), marking(final)


def tree_net(text):
    return pm4py.convert_to_petri_net(pm4py.parse_process_tree(text))


LATE_CHOICE = "i>a>px i>b>py p>c>q qx>d>o qy>e>o"
# Each net, and whether it is sound.
NETS = {
    "free choice": (net_of("i>a>pq p>b>r p>->r q>c>s rs>d>o rs>e>pq"), True),
    "a choice that an earlier one settles": (net_of(LATE_CHOICE), True),
    "a lock": (net_of("i>->pqm pm>a>r r>b>sm qm>c>t t>d>um sum>->o"), True),
    "two tokens on a place": (net_of("i>a>xy x>->p y>->p p>b>q p>c>r qr>d>o"), False),
    "several tokens at first and at last": (net_of("i>a>o j>b>p p>c>j", "ij", "op"), True),
    "a silent loop": (net_of(LATE_CHOICE + " q>->r r>->q r>->p"), True),
    "a deadlock": (net_of("i>a>pq p>b>r p>c>s q>d>t rt>e>o"), False),
    "a dead transition": (net_of("i>a>p i>b>q p>c>o q>c>o pq>d>o"), False),
    "a transition with no arcs": (net_of("i>a>p p>b>o >c>"), True),
    "a tree": (tree_net("->('a', +(*('b', tau), X('c', tau)), *('d', 'e'))"), True),
    "an inclusive tree": (tree_net("->(O('a', 'b', ->('c', 'a')), 'd')"), True),
}
RANDOM = random.Random(1)
TRACES = ["acd", "bce", "ace", "abcd", "abbd", "ab", "abde"]
TRACES += ["".join(RANDOM.choices("abcde", k=RANDOM.randint(1, 7))) for _ in range(25)]
LOG = frame_of(TRACES)
EVENT_LOG = EventLog([Trace([Event({"concept:name": a}) for a in trace]) for trace in TRACES])


def costs(model):
    return check_conformance(LOG, model).cases["deviations"].tolist()


@pytest.mark.parametrize("name", NETS)
def test_costs_are_pm4pys(name, tmp_path):
    net, is_sound = NETS[name]
    theirs = pm4py.conformance_diagnostics_alignments(
        EVENT_LOG, *net, variant_str="Variants.VERSION_DIJKSTRA_NO_HEURISTICS"
    )
    pm4py.write_pnml(*net, str(tmp_path / "net.pnml"))
    assert costs(net) == costs(tmp_path / "net.pnml") == [a["cost"] // 10_000 for a in theirs]
    result = evaluate(LOG, net)
    assert result.sound == is_sound
    assert result.fitness == pytest.approx(sum(a["fitness"] for a in theirs) / len(theirs))


@pytest.mark.parametrize("name", NETS)
def test_a_net_is_analyzed_and_drawn(name, tmp_path):
    net, _ = NETS[name]
    labels = {transition.label for transition in net[0].transitions} - {None}
    assert set(analyze(LOG, net).tasks["concept:name"]) == labels
    assert "<svg" in view(net).svg
    write_report(LOG, tmp_path / "report.html", net)


def test_arcs_have_weights():
    result = check_conformance(frame_of(["abbd", "abd", "abbbd"]), net_of("i>a>pp p>b>q qq>d>o"))
    assert result.cases["deviations"].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    "text",
    ["->(O('a', 'b', ->('c', 'a')), 'd')", "*(O('a', tau, O('b', X('c', tau))), +('d', 'e'))"],
)
def test_an_inclusive_tree_costs_what_its_net_does(text):
    assert costs(pm4py.parse_process_tree(text)) == costs(tree_net(text))


@pytest.mark.parametrize("operator", "+O")
def test_a_wide_tree_needs_no_reachability_graph(operator):
    trace = "abcdefghijklmn"
    tree = pm4py.parse_process_tree(f"{operator}({', '.join(map(repr, trace))})")
    result = evaluate(frame_of([trace, trace[::-1]]), tree)
    assert (result.fitness, result.size, result.sound) == (1, 18, True)


def test_token_replay_is_on_the_net_itself():
    net = net_of(LATE_CHOICE)
    theirs = pm4py.fitness_token_based_replay(LOG, *net)["log_fitness"]
    assert evaluate(LOG, net, method="token_replay").fitness == pytest.approx(theirs)


def test_markings_are_inferred_and_labels_paired():
    net, initial, _ = whole = net_of(LATE_CHOICE)
    assert costs((net, initial, None)) == costs(net) == costs(whole)
    assert evaluate(frame_of(["ACz"]), whole, labels={"d": "z"}).fitness == 1


@pytest.mark.parametrize(
    ("net", "words"),
    [
        (net_of("i>a>p p>b>pq q>c> p>d>o"), "unbounded.*'q'"),
        (net_of("i>a>o >b>p p>c>"), "unbounded.*'p'"),
        (net_of("i>a>p i>b>q", final=""), "no final marking"),
        (net_of("i>a>p p>b>i", final=""), "no final marking"),
        (net_of("i>a>p i>b>q pq>c>o"), "no case can reach the final marking"),
        ((net_of("i>a>o")[0], *net_of("i>a>o")[1:]), "not in the net"),
    ],
)
def test_refusals(net, words):
    with pytest.raises(ModelError, match=words):
        check_conformance(LOG, net)


@pytest.mark.parametrize(
    ("arc", "words"),
    [
        ('<arc source="i" target="o"/>', "does not join a place and a transition"),
        ('<arc source="i" target="a"><arctype><text>reset</text></arctype></arc>', "reset arc"),
        ('<arc source="i" target="a"><inscription><text>x</text></inscription></arc>', "whole"),
        ("<arc", "not a PNML file"),
    ],
)
def test_bad_files(arc, words, tmp_path):
    page = f'<place id="i"/><place id="o"/><transition id="a"/>{arc}'
    (tmp_path / "net.pnml").write_text(f"<pnml><net><page>{page}</page></net></pnml>")
    with pytest.raises(ModelError, match=words):
        evaluate(LOG, tmp_path / "net.pnml")


def test_the_commands_take_the_pnml_that_they_write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of(["acd", "bce"] * 40).to_csv("log.csv", index=False)
    assert main(["discover", "log.csv", "-o", "net.pnml"]) == 0
    assert main(["evaluate", "log.csv", "net.pnml"]) == 0
    assert main(["check", "log.csv", "net.pnml", "--fail-under", "100%", "-o", "r.html"]) == 0
    assert check_conformance(LOG, "net.pnml").cases["fits"].tolist()[:3] == [True, True, False]


def test_compare_takes_further_miners_and_models(monkeypatch):
    monkeypatch.setattr("pm4py_bonita.api.evaluation.miners_for", lambda variants: {})
    miners = {
        "partial": partial(pm4py.discover_process_tree_inductive, noise_threshold=0.0),
        "lambda": lambda log: pm4py.discover_petri_net_inductive(log),
        "ready": net_of(LATE_CHOICE),
        "broken": lambda log: 1 / 0,
    }
    table = compare(frame_of(["acd", "bce"]), miners=miners)
    assert table["fitness"].tolist()[:3] == [1, 1, 1]
    assert table.loc["ready", "precision"] == 1 > table.loc["lambda", "precision"]
    assert math.isnan(table.loc["ready", "seconds"])
    assert "ZeroDivisionError" in table.loc["broken", "problem"]
    with pytest.raises(OptionError, match="miners must map"):
        compare(LOG, miners=[pm4py.discover_bpmn_inductive])
