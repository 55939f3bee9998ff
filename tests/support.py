"""Logs from traces, and the truth about a model as pm4py's own Petri net tells it."""

from collections import Counter
from dataclasses import replace

import pandas as pd
import pm4py
from pm4py.objects.bpmn.obj import BPMN
from pm4py.objects.petri_net import semantics

from pm4py_bonita.conformance.aligner import alignments_of
from pm4py_bonita.logs.variants import variants_from_counts
from pm4py_bonita.model.language import Language


def frame_of(traces):
    """A log with a case for each trace. A string is a trace of one-letter activities."""
    rows = [(f"case {n}", activity) for n, trace in enumerate(traces) for activity in trace]
    frame = pd.DataFrame(rows, columns=["case:concept:name", "concept:name"])
    frame["time:timestamp"] = pd.date_range("2024-01-01", periods=len(rows), freq="min", tz="UTC")
    return frame


def variants_with(traces, overlaps=()):
    """`overlaps` holds pairs of names, one for each case in which the two overlap."""
    variants = variants_from_counts(Counter(map(tuple, traces)))
    pairs = Counter(tuple(sorted(map(variants.activities.index, pair))) for pair in overlaps)
    return replace(variants, overlaps=pairs)


def tasks_of(model):
    return sorted(node.get_name() for node in model.get_nodes() if isinstance(node, BPMN.Task))


def outline(model):
    nodes = sorted((node.get_id(), node.get_name()) for node in model.get_nodes())
    return nodes, sorted((f.get_id(), f.source.id, f.target.id) for f in model.get_flows())


def pm4py_alignments(net, cases):
    """pm4py's alignment of each distinct trace, with its cases. pm4py has its own order."""
    counts = Counter(map(tuple, cases))
    for found in pm4py.conformance_diagnostics_alignments(frame_of(counts), *net):
        yield found, counts[tuple(event for event, _ in found["alignment"] if event != ">>")]


def is_sound(model):
    return pm4py.check_soundness(*pm4py.convert_to_petri_net(model))[0]


def language(model, max_length):
    """Every trace of a BPMN model or process tree with at most this many activities."""
    return language_of_net(pm4py.convert_to_petri_net(model), max_length)


def language_of_net(marked_net, max_length):
    net, initial, final = marked_net
    steps = {}
    states = [(frozenset(initial.items()), initial, ())]
    seen, traces = set(), set()
    for key, marking, trace in states:
        if marking == final:
            traces.add(trace)
        if key not in steps:
            enabled = semantics.enabled_transitions(net, marking)
            fired = [(t.label, semantics.execute(t, net, marking)) for t in enabled]
            steps[key] = [(label, frozenset(after.items()), after) for label, after in fired]
        for label, following, after in steps[key]:
            longer = trace if label is None else (*trace, label)
            if len(longer) <= max_length and (following, longer) not in seen:
                seen.add((following, longer))
                states.append((following, after, longer))
    return traces


def is_safe_and_sound(marked_net):
    """By the graph of all markings. Unlike pm4py's own check, this also tells safety."""
    net, initial, final = marked_net
    markings, fired, earlier = [initial], set(), {frozenset(initial): []}
    for marking in markings:
        for transition in semantics.enabled_transitions(net, marking):
            after = semantics.execute(transition, net, marking)
            if max(after.values()) > 1:
                return False
            if frozenset(after) not in earlier:
                markings.append(after)
            earlier.setdefault(frozenset(after), []).append(frozenset(marking))
            fired.add(transition)
    can_end, pending = set(), [frozenset(final)]
    while pending:
        if (marking := pending.pop()) not in can_end:
            can_end.add(marking)
            pending += earlier.get(marking, [])
    return can_end == earlier.keys() and fired == set(net.transitions)


def aligned(graph, log):
    return list(alignments_of(Language(graph), log))
