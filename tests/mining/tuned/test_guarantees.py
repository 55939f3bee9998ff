"""The guarantees, against pm4py's nets and the plain definitions of the rules."""

import pm4py
from hypothesis import given, settings
from pm4py.objects.bpmn.obj import BPMN
from simulated import chaotic_logs, explained, given_chaotic_logs
from structures import NAMES, model_of, refuted_by, stated_by, structures
from support import frame_of, is_sound, language, tasks_of, variants_with

from pm4py_bonita import discover
from pm4py_bonita.mining.tuned.alignment.tables import tables_of
from pm4py_bonita.mining.tuned.rules import breakers, judged_rules, stated_rules
from pm4py_bonita.mining.tuned.sample import packed
from pm4py_bonita.mining.tuned.token_replay import misleading_duplicates
from pm4py_bonita.model.reachability import reachable


def named(rules, names):
    return {(rule.template.name.lower(), names[rule.a], names[rule.b]) for rule in rules}


def token_replay_fits(model, traces):
    net = pm4py.convert_to_petri_net(model)
    results = pm4py.conformance_diagnostics_token_based_replay(frame_of(traces), *net)
    return [result["trace_is_fit"] for result in results]


@given(structures())
def test_every_structure_is_sound(structure):
    assert is_sound(model_of(structure))


@settings(max_examples=200)
@given(structures())
def test_the_rules_read_from_the_shape_are_those_of_all_runs(structure):
    assert named(stated_rules(tables_of(structure, len(NAMES))), NAMES) == stated_by(
        model_of(structure)
    )


@given(chaotic_logs)
def test_the_refuted_rules_are_those_that_a_fifth_of_their_cases_break(cases):
    variants = variants_with(cases)
    log = packed(variants)
    refuted, kept = judged_rules(log)
    assert named(refuted, variants.activities) == refuted_by(cases, variants.activities)
    assert all(traces.any() for traces in breakers(log, refuted))
    assert all(log.weights @ traces <= len(cases) / 100 for traces in breakers(log, kept))


@settings(max_examples=150)
@given(chaotic_logs)
def test_no_model_states_a_false_rule(cases):
    model = discover(frame_of(cases))
    assert not stated_by(model) & refuted_by(cases, set(tasks_of(model)))


def test_a_false_rule_is_found_though_no_case_of_the_sample_breaks_it(monkeypatch):
    def only_the_commonest(log, *_):
        return log.with_traces(log.weights > 50, log.weights)

    monkeypatch.setattr("pm4py_bonita.mining.tuned.sample.sampled", only_the_commonest)
    cases = ["ab"] * 900 + ["axyb"] * 100 + ["ayxb"] * 30
    stated = stated_by(discover(frame_of(cases)))
    assert ("before", "a", "x") in stated
    assert ("before", "x", "y") not in stated


@settings(max_examples=300)
@given(structures(nodes=5))
def test_copies_that_pass_as_safe_do_not_mislead_token_replay(structure):
    has_duplicates = any(len(tasks) > 1 for tasks in structure.tasks.values())
    # Even without copies, token replay may cut the rounds of a repeated block in the wrong place.
    after = structure.successors
    repeats = any(
        b in reachable(after[b], after, set(structure.children[structure.parents[b]]))
        for b in structure.blocks
    )
    if has_duplicates and not repeats and not misleading_duplicates(structure):
        model = model_of(structure)
        if traces := sorted(language(model, 6) - {()})[:40]:
            assert all(token_replay_fits(model, traces))


@given_chaotic_logs
def test_token_replay_finds_the_fitting_cases_of_a_mined_model_with_copies(cases):
    model = explained(cases).model
    has_block = any(isinstance(node, BPMN.ParallelGateway) for node in model.get_nodes())
    if len(set(tasks_of(model))) < len(tasks_of(model)) and not has_block:
        net, distinct = pm4py.convert_to_petri_net(model), sorted(set(cases))
        alignments = pm4py.conformance_diagnostics_alignments(frame_of(distinct), *net)
        fitting = [case for case, a in zip(distinct, alignments, strict=True) if a["fitness"] == 1]
        assert all(token_replay_fits(model, fitting))
