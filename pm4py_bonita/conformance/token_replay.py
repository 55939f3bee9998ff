"""Fitness, precision and generalization by pm4py's token replay, as in the Bonita paper."""

from __future__ import annotations

import pm4py
from pm4py.objects.log.obj import Event, EventLog, Trace

from pm4py_bonita.conformance.accuracy import Accuracy
from pm4py_bonita.errors import ModelError, OptionError
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.convert import to_bpmn, to_petri_net
from pm4py_bonita.model.drawn.core.building import as_plain
from pm4py_bonita.model.graph import FlowGraph, Kind
from pm4py_bonita.model.process import Process


def by_token_replay(process: Process, variants: Variants) -> Accuracy:
    if variants.open:
        raise OptionError("Token replay knows no open cases. Use alignments, or drop finished_by.")
    log = event_log_of(variants)
    if process.net:
        net = to_petri_net(process.net)
    else:
        net = pm4py.convert_to_petri_net(to_bpmn(_replayable(process)))
    replayed = pm4py.fitness_token_based_replay(log, *net)
    return Accuracy(
        fitness=float(replayed["log_fitness"]),
        fitting_cases=replayed["percentage_of_fitting_traces"] / 100,
        precision=float(pm4py.precision_token_based_replay(log, *net)),
        generalization=float(pm4py.generalization_tbr(log, *net)),
    )


def _replayable(process: Process) -> FlowGraph:
    """Token replay loses its way among the copies of a task that an unfolded model has."""
    graph, core = process.graph, process.core
    if core is not None and len(core.tasks or ()) == len(set((core.tasks or {}).values())):
        return core.graph
    splits = (node for node, after in zip(graph.nodes, graph.successors, strict=True) if after[1:])
    is_drawn_so = any(element and element.tag == "inclusiveGateway" for element in process.elements)
    if core is None and not is_drawn_so and all(n.kind is not Kind.INCLUSIVE for n in splits):
        return as_plain(graph)
    raise ModelError(
        "Token replay cannot follow inclusive gateways, nor events that interrupt other tasks, "
        "and this model has some. Use alignments, which is the default method."
    )


def event_log_of(variants: Variants) -> EventLog:
    """The cases of the variants, with activities only. Equal cases share their events."""
    events = [Event({ACTIVITY: name}) for name in variants.activities]
    log = EventLog()
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        for _ in range(count):
            log.append(Trace([events[a] for a in trace], attributes={ACTIVITY: str(len(log))}))
    return log
