"""What is said of copies, and of what a model lacks. The models are given, not mined."""

import json
import pickle
from itertools import pairwise

import pm4py
import pytest
from hypothesis import given
from lxml import html
from output_support import graph_of, timed_log
from processes import traces, trees
from support import frame_of, language, variants_with

import pm4py_bonita
from pm4py_bonita.cli import main
from pm4py_bonita.mining import miner
from pm4py_bonita.mining.edges import END, START
from pm4py_bonita.mining.explain import misfits_of
from pm4py_bonita.mining.mined import Mined
from pm4py_bonita.mining.reasons import LoopBlock, Misfit
from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.model.language import Language

TWICE = "->('a', 'n', 'b', 'c', 'n', 'd')"


@pytest.fixture
def mining(monkeypatch, tmp_path):
    """Makes the default variant give the model of a tree, with all the steps that it allows."""
    monkeypatch.chdir(tmp_path)

    def give(tree):
        def mine_tuned(variants, *options):
            graph, code = graph_of(tree), variants.activities.index
            runs = ((START, *map(code, run), END) for run in language(to_bpmn(graph), 9))
            return Mined(graph, frozenset(e for run in runs for e in pairwise(run)), frozenset())

        monkeypatch.setattr(miner, "mine_tuned", mine_tuned)

    return give


def said(log, capsys):
    """By the command, the notebook and the report."""
    log.to_csv("log.csv", index=False)
    assert main(["discover", "log.csv", "-o", "report.html"]) == 0
    notebook = html.fromstring(pm4py_bonita.explain(log)._repr_html_())
    report = html.parse("report.html").getroot().get_element_by_id("left-out")
    return capsys.readouterr().out, notebook.text_content(), report.text_content()


def test_a_case_that_does_not_fit_is_told_though_each_step_is_allowed(mining, capsys):
    mining("->('a', +('b', 'c'), 'd')")
    log = frame_of(["abcd", "acbd"] * 10 + ["abd"])
    assert pm4py_bonita.explain(log).misfits == (Misfit("b", "d", ("c",), 1),)
    command, notebook, report = said(log, capsys)
    assert all("1 of 21 cases does not fit" in text for text in (command, notebook, report))
    assert "after 'b' comes 'd', where the model expects 'c' (1 case)" in command
    assert "Nothing" not in command + report
    main(["discover", "log.csv", "-o", "m.pnml", "--json"])
    assert json.loads(capsys.readouterr().out)["misfits"] == [
        {"after": "b", "found": "d", "expected": ["c"], "cases": 1}
    ]


def test_a_case_may_depart_at_its_start_or_its_end(mining):
    mining("->('a', 'b', X('c', tau))")
    assert pm4py_bonita.explain(frame_of(["abc", "b", "b", "b", "a", "a", "abb"])).misfits == (
        Misfit(None, "b", ("a",), 3),
        Misfit("a", None, ("b",), 2),
        Misfit("b", "b", ("c", None), 1),
    )


@given(trees(leaves=5), traces)
def test_the_misfits_are_the_cases_that_pm4pys_net_refuses(tree, traces):
    graph = graph_of(tree)
    allowed = language(to_bpmn(graph), 4)
    traces = [tuple(trace[:4]) for trace in traces] + sorted(allowed)[:3]
    misfits = misfits_of(Language(graph), variants_with(traces))
    assert sum(misfit.cases for misfit in misfits) == sum(t not in allowed for t in traces)


@pytest.mark.parametrize(("rare", "is_told"), [("vwxyz", True), ("wxyz", False)])
def test_activities_left_out_that_together_matter_are_told(mining, capsys, rare, is_told):
    mining("->('a', 'b')")
    log = frame_of([f"a{own}{rare[0]}b" for own in rare] + ["ab"] * (100 - len(rare)))
    assert pm4py_bonita.explain(log).left_out_cases == len(rare)
    for text in said(log, capsys):
        assert ("Together, the activities left out occur in 5 cases (5%)" in text) == is_told


def test_copies_are_no_loop_and_each_is_drawn(mining, capsys):
    mining(TWICE)
    log = frame_of(["anbcnd"] * 7)
    explanation = pm4py_bonita.explain(log)
    assert (explanation.loop_blocks, explanation.looping_edges) == ((), {})
    assert explanation.acyclic == explanation.filtered == explanation.directly_follows
    drawn = [
        explanation.draw(stage).source for stage in ("directly_follows", "filtered", "acyclic")
    ]
    assert [source.count("label=n ") for source in drawn] == [1, 2, 2]
    assert [source.count("->") for source in drawn] == [7, 7, 7]
    assert "Activities with several tasks: 'n' (2)." in said(log, capsys)[0]


def test_a_step_that_two_copies_share_is_counted_for_each(mining):
    mining("->('a', 'n', 'b', *(->('a', 'n'), 'r'), 'z')")
    explanation = pm4py_bonita.explain(frame_of(["anbanz"] * 5 + ["anbanranz"] * 3))
    counts = {(step.source, step.target): step.count for step in explanation.task_steps}
    assert (counts[("a", 1), ("n", 1)], counts[("a", 2), ("n", 2)]) == (8, 11)
    assert explanation.looping_edges == {("r", "a"): 3}
    assert explanation.loop_blocks == (LoopBlock(("r",), ("a",), ("a", "n", "r")),)


def test_the_report_has_the_figures_of_each_copy(mining):
    mining(TWICE)
    log = timed_log(*["a@0 n@1 b@2 c@3 n@8 d@9"] * 3, "a@0 n@1 b@2 c@3 d@9")
    pm4py_bonita.write_report(log, "report.html")
    page = html.parse("report.html").getroot()
    rows = page.get_element_by_id("copies").iterfind(".//tbody/tr")
    assert [[cell.text_content() for cell in row] for row in rows] == [
        ["n", "after a", "4", "1 h"],
        ["n", "after c", "3", "5 h"],
    ]
    assert "no loops" in page.get_element_by_id("loops").text_content()
    shapes = page.iterfind(".//g[@data-node]")
    own = [shape.text_content() for shape in shapes if shape.findtext("title") == "n"]
    assert own == ["nn4", "nn3+ 1 passed by"]


@pytest.mark.parametrize("method", ["alignments", "token_replay"])
def test_evaluate_measures_copies_as_pm4py_does(method):
    model, log = to_bpmn(graph_of(TWICE)), frame_of(["anbcnd", "anbcnd", "anbcd", "abcnd"])
    result = pm4py_bonita.evaluate(log, model, method=method)
    assert (result.fitting_cases, result.size, result.sound) == (0.5, 8, True)
    if method == "alignments":
        theirs = pm4py.fitness_alignments(log, *pm4py.convert_to_petri_net(model))
        assert result.fitness == pytest.approx(theirs["average_trace_fitness"])


def test_an_explanation_pickled_by_the_first_release_still_shows_itself():
    explanation = pm4py_bonita.explain(frame_of(["ab", "abb"]), variant="classic")
    view = explanation._repr_html_()
    for field in ("left_out_cases", "misfits", "conditions", "task_steps"):
        del vars(explanation)[field]
    assert pickle.loads(pickle.dumps(explanation))._repr_html_() == view
