"""Nets with any guards, against a replay of the model itself and against pm4py's token replay."""

import random

import pm4py
from hypothesis import given, settings
from hypothesis import strategies as st
from output_support import graph_of
from pm4py.objects.log.obj import Event, EventLog, Trace
from support import is_safe_and_sound, language_of_net

from pm4py_bonita.mining.conditions.evidence import flags_of
from pm4py_bonita.model.convert import to_bpmn, to_petri_net
from pm4py_bonita.model.graph import Kind
from pm4py_bonita.model.guards.flags import Guard
from pm4py_bonita.model.guards.nets import GuardedNets, guarded_net
from pm4py_bonita.model.guards.states import Budget, UnfitNetError

LONGEST = 6


def random_tree(rng):
    labels = iter("abcdefgh")

    def grow(size):
        if size == 1:
            label = f"'{next(labels)}'"
            return rng.choice([label, label, f"X({label}, tau)"])
        left = rng.randint(1, size - 1)
        operator = rng.choice(["->", "->", "->", "X", "X", "+", "*"])
        return f"{operator}({grow(left)}, {grow(size - left)})"

    return f"->({grow(rng.randint(2, 4))}, {grow(rng.randint(1, 3))})"


def random_guards(nets, rng):
    """Up to three that the net accepts."""
    graph, guards = nets.graph, []
    candidates = [
        Guard(flow, flag, value)
        for flow, (node, _) in enumerate(graph.flows)
        if graph.nodes[node].kind is Kind.EXCLUSIVE and len(graph.successors[node]) > 1
        for flag in flags_of(graph, nets.beside)
        if not any(nets.beside[flow] >> task & 1 for task in flag.sets | flag.resets)
        for value in (True, False)
    ]
    for guard in rng.sample(candidates, min(12, len(candidates))):
        try:
            nets.checked([*guards, guard], Budget(3_000))
        except UnfitNetError:
            continue
        guards.append(guard)
    return guards[:3]


def traces_that_obey(graph, guards):
    """Play the model's own token game, with a token on each flow and the set flags beside them."""

    def flows_at(node, side):
        return [flow for flow, ends in enumerate(graph.flows) if ends[side] == node]

    states = [(frozenset(flows_at(graph.start, 0)), frozenset(), ())]
    seen, traces, flags = set(states), set(), {guard.flag for guard in guards}
    for tokens, true, trace in states:
        for token in tokens:
            node = graph.nodes[index := graph.flows[token][1]]
            ins, outs, after = set(flows_at(index, 1)), flows_at(index, 0), []
            if node.kind is Kind.END:
                traces.add(trace)
            elif node.kind is Kind.PARALLEL and ins <= tokens:
                after = [(tokens - ins | set(outs), true, trace)]
            elif node.kind is Kind.TASK and len(trace) < LONGEST:
                now = {f for f in flags if index in f.sets or (f in true and index not in f.resets)}
                after = [(tokens - {token} | set(outs), frozenset(now), (*trace, node.label))]
            elif node.kind is Kind.EXCLUSIVE:
                barred = {guard.flow for guard in guards if (guard.flag in true) != guard.value}
                after = [(tokens - {token} | {out}, true, trace) for out in {*outs} - barred]
            states += [state for state in after if state not in seen]
            seen.update(after)
    return traces


def replayed(traces, net):
    log = EventLog([Trace([Event({"concept:name": name}) for name in trace]) for trace in traces])
    results = pm4py.conformance_diagnostics_token_based_replay(log, *net)
    return all(result["trace_is_fit"] and not result["remaining_tokens"] for result in results)


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_net_is_sound_allows_just_what_the_guards_do_and_is_fit_for_token_replay(seed):
    rng = random.Random(seed)
    nets = GuardedNets(graph_of(random_tree(rng)))
    guards = random_guards(nets, rng)
    net = to_petri_net(guarded_net(nets.graph, guards) if guards else nets.plain)
    traces = traces_that_obey(nets.graph, guards)
    assert is_safe_and_sound(net)
    assert language_of_net(net, LONGEST) == traces
    traces = sorted(traces - {()})
    sample = rng.sample(traces, min(30, len(traces)))
    # pm4py's replay also goes wrong on some nets without guards, such as loops of optional tasks.
    if guards and sample and replayed(sample, pm4py.convert_to_petri_net(to_bpmn(nets.graph))):
        assert replayed(sample, net)
