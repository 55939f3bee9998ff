"""What enters a node leaves it: in the tables, on pictures and in BPMN files."""

import re
from collections import Counter
from random import Random

import pm4py
import pytest
from drawings import LOOP, Blocks, More, drawn, on
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from output_support import model_of
from pm4py.objects.bpmn.obj import BPMN
from processes import bpmn_of_tree, traces, trees
from support import frame_of

from pm4py_bonita import analyze, explain, save_vis, write_bpmn

pytestmark = pytest.mark.filterwarnings("ignore::pm4py_bonita.BonitaWarning")


def passes(flows, end, id_):
    own = flows[flows[end] == id_]
    return (own["seen"] + own["inferred"]).tolist()


def assert_tasks_balance(found):
    for id_, task in found.tasks.groupby("id"):
        assert (
            sum(passes(found.flows, "target_id", id_)) == task[["placed", "passed_by"]].values.sum()
        )
    for _, copies in found.tasks.groupby("concept:name"):
        assert copies[["placed", "unplaced"]].values.sum() == copies["events"].iloc[0]


@settings(max_examples=30)
@given(trees(), traces.filter(all))
def test_the_tables_balance_by_the_ids_of_any_miners_model(tree, cases):
    found = analyze(frame_of(cases), model := bpmn_of_tree(tree))
    assert_tasks_balance(found)
    assert set(found.flows["id"]) == {str(flow.get_id()) for flow in model.get_flows()}
    for node in model.get_nodes():
        ins, outs = (passes(found.flows, end, node.get_id()) for end in ("target_id", "source_id"))
        if isinstance(node, BPMN.ParallelGateway):
            assert len({*ins, *outs}) == 1
        else:
            assert (sum(ins) if ins else len(cases)) == (sum(outs) if outs else len(cases))


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(2, 5))
def test_the_tables_balance_on_drawn_models(tmp_path_factory, seed, size):
    more, random = {}, Random(seed)
    paths, first, last, runs, _ = Blocks(random).block(size, more)
    path = drawn(tmp_path_factory.getbasetemp(), f"{paths} start>{first} {last}>end", **more)
    cases = [*sorted(filter(None, runs))[:6], *(random.choices("abcdz", k=k) for k in (1, 3, 4))]
    found = analyze(frame_of(cases), path)
    assert_tasks_balance(found)
    document = etree.parse(path)
    ends = [
        [f.get(key) for key in ("id", "sourceRef", "targetRef")]
        for f in document.iter("{*}sequenceFlow")
    ]
    assert sorted(found.flows.dropna(subset="id").values[:, :3].tolist()) == sorted(ends)
    for gateway in document.iter("{*}exclusiveGateway"):
        ins, outs = (
            passes(found.flows, end, gateway.get("id")) for end in ("target_id", "source_id")
        )
        assert sum(ins) == sum(outs)


@pytest.mark.parametrize(
    ("paths", "more", "placed", "passed_by"),
    [
        ("start>a>b>end", {"a": LOOP}, 3, 2),
        (
            "start>a>b>end",
            {"a": More(content='<standardLoopCharacteristics testBefore="true"/>')},
            3,
            2,
        ),
        ("start>a>b>end on1>c>end2", {"on1": on("a")}, 2, 2),
        ("a>b", {}, 2, 2),
    ],
)
def test_a_marker_or_a_boundary_event_leaves_no_gap(tmp_path, paths, more, placed, passed_by):
    found = analyze(frame_of(["ab", "aab", "b", "c"]), drawn(tmp_path, paths, **more))
    assert_tasks_balance(found)
    assert found.tasks.set_index("id").loc["a", ["placed", "passed_by"]].tolist() == [
        placed,
        passed_by,
    ]


def total_in(text):
    """What a reader adds up: the first figure, and each that has a plus."""
    return sum(int(n) for n in re.findall(r"(?:^|\+ )(\d+)", text))


@settings(max_examples=15)
@given(trees(leaves=5), traces.filter(all), st.sampled_from(["frequency", "deviations"]))
def test_a_picture_and_a_file_show_the_figures_of_the_tables(
    tmp_path_factory, tree, cases, overlay
):
    folder, log, model = tmp_path_factory.getbasetemp(), frame_of(cases), model_of(tree)
    found = analyze(log, model)
    expected = dict(
        zip(found.flows["id"], found.flows["seen"] + found.flows["inferred"], strict=True)
    )
    save_vis(model, folder / "model.svg", log, overlay, compact=False)
    shown = Counter()
    for group in etree.parse(folder / "model.svg").iter("{*}g"):
        text = " ".join(each.text for each in group.findall("{*}text") if each.get("class") is None)
        if group.get("data-flow") and text:
            assert total_in(text) == expected[f"flow_{group.get('data-flow')}"]
        elif group.get("data-node") and text:
            shown[group.findtext("{*}title")] += total_in(text)
    tasks = found.tasks.set_index("concept:name")
    assert shown == Counter((tasks["placed"] + tasks["passed_by"]).groupby(level=0).sum().to_dict())
    write_bpmn(model, folder / "model.bpmn", log)
    for flow in pm4py.read_bpmn(str(folder / "model.bpmn")).get_flows():
        if figures := re.search(r"\d.*", flow.get_name()):
            assert total_in(figures[0]) == expected[flow.get_id()]


def test_a_condition_has_the_cases_of_its_branch():
    log = frame_of(["sapqrtuvc"] * 300 + ["sbpqrtuvd"] * 300 + ["sapqtuvc", "sbpxqrtuvd"] * 2)
    found = explain(log, duplicate_tasks=False)
    branches = analyze(log, found.model).choices.dropna(subset="condition")
    conditions = {(each.text, each.cases) for each in found.conditions}
    assert conditions == {*zip(branches["condition"], branches["cases"], strict=True)}
    assert {cases for _, cases in conditions} == {302}
