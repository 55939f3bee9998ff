"""The measures as the paper took them: by pm4py's token replay."""

from __future__ import annotations

import pm4py
from pm4py.objects.bpmn.obj import BPMN
from pm4py.objects.log.obj import Event, EventLog, Trace

from pm4py_bonita.conformance.accuracy import Accuracy
from pm4py_bonita.logs.keys import ACTIVITY
from pm4py_bonita.logs.variants import Variants


def by_token_replay(model: BPMN, variants: Variants) -> Accuracy:
    log, net = event_log_of(variants), pm4py.convert_to_petri_net(model)
    replayed = pm4py.fitness_token_based_replay(log, *net)
    return Accuracy(
        fitness=float(replayed["log_fitness"]),
        fitting_cases=replayed["percentage_of_fitting_traces"] / 100,
        precision=float(pm4py.precision_token_based_replay(log, *net)),
        generalization=float(pm4py.generalization_tbr(log, *net)),
    )


def event_log_of(variants: Variants) -> EventLog:
    """The cases of the variants, with activities only. Equal cases share their events."""
    events = [Event({ACTIVITY: name}) for name in variants.activities]
    log = EventLog()
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        for _ in range(count):
            log.append(Trace([events[a] for a in trace], attributes={ACTIVITY: str(len(log))}))
    return log
