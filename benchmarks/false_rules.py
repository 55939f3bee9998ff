"""Count the rules that any miner's model states, and that a log refutes.

The statements are read from the states of the model, since a peer's model may have any shape.
"""

from __future__ import annotations

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.conditions.promises import rules_of_states
from pm4py_bonita.mining.tuned.rules import Rule, Template, judged_rules
from pm4py_bonita.mining.tuned.sample import packed
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.states import Budget, states_of
from pm4py_bonita.model.petri_net import net_of, reduced
from pm4py_bonita.model.soundness import simultaneous_tasks

NamedRule = tuple[Template, str, str]


def false_rules(graph: FlowGraph, *logs: Variants) -> set[NamedRule]:
    """The rules of a sound model that each of the logs refutes."""
    names = sorted({node.label for node in graph.nodes if node.label})
    code = {name: index for index, name in enumerate(names)}
    stated = rules_of_states(states_of(reduced(net_of(graph)), Budget()), names)
    # The states take parallel branches in one order only, which states no order.
    parallel = {
        frozenset(graph.nodes[task].label for task in pair)
        for pair in simultaneous_tasks(graph) or ()
    }
    return {
        (template, a, b)
        for template, a, b in set.intersection(*map(_refuted, logs))
        if a in code and b in code and Rule(template, code[a], code[b]) in stated
        if not (template is Template.BEFORE and {a, b} in parallel)
        if not (template is Template.EXCLUDES and a > b)
    }


def _refuted(log: Variants) -> set[NamedRule]:
    names = log.activities
    return {(template, names[a], names[b]) for template, a, b in judged_rules(packed(log))[0]}
