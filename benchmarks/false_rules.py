"""Count the rules that any miner's model states, and that a log refutes.

The statements are read from the states of the model, not from its shape as the default miner does.
"""

from __future__ import annotations

from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.mining.conditions.rules import Statements
from pm4py_bonita.mining.tuned.guarantees.rules import Kind, judged_rules
from pm4py_bonita.mining.tuned.sample import packed
from pm4py_bonita.model.graph import FlowGraph
from pm4py_bonita.model.guards.states import Budget, states_of
from pm4py_bonita.model.petri_net import net_of, reduced
from pm4py_bonita.model.soundness import simultaneous_tasks

NamedRule = tuple[Kind, str, str]


def false_rules(graph: FlowGraph, *logs: Variants) -> set[NamedRule]:
    """The rules of a sound model that each of the logs refutes."""
    names = sorted({node.label for node in graph.nodes if node.label})
    code = {name: index for index, name in enumerate(names)}
    said = Statements(states_of(reduced(net_of(graph)), Budget()), names)
    # The states take parallel branches in one order only.
    for one, other in simultaneous_tasks(graph) or ():
        a, b = code[graph.nodes[one].label], code[graph.nodes[other].label]
        said.followers[a] |= 1 << b
        said.followers[b] |= 1 << a

    def is_stated(kind: Kind, a: int, b: int) -> bool:
        b_follows, a_follows = said.followers[a] >> b & 1, said.followers[b] >> a & 1
        match kind:
            case Kind.ALWAYS:
                return bool(said.always >> a & 1)
            case Kind.ONCE:
                return not a_follows
            case Kind.NEEDS:
                return bool(said.needs[a] >> b & 1)
            case Kind.BEFORE:
                return bool(b_follows and not a_follows)
            case Kind.EXCLUDES:
                return a < b and not b_follows and not a_follows

    return {
        (kind, a, b)
        for kind, a, b in set.intersection(*map(_refuted, logs))
        if a in code and b in code and is_stated(kind, code[a], code[b])
    }


def _refuted(log: Variants) -> set[NamedRule]:
    names = log.activities
    return {(rule.kind, names[rule.a], names[rule.b]) for rule in judged_rules(packed(log))[0]}
