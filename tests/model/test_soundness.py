import random
from collections import Counter
from itertools import combinations

import pytest
from processes import graph_of_paths
from support import is_sound

from pm4py_bonita.model.convert import to_bpmn
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.soundness import flaw, simultaneous_tasks


def markings_if_sound(graph):
    """Play the token game to the last interleaving. A marking is a set of flows."""
    flows = [*graph.flows, (None, graph.start), (graph.end, None)]
    moves = set()
    for index, node in enumerate(graph.nodes):
        ins = frozenset(i for i, flow in enumerate(flows) if flow[1] == index)
        outs = frozenset(i for i, flow in enumerate(flows) if flow[0] == index)
        if not ins or not outs:
            return None
        if node.kind is Kind.PARALLEL:
            moves.add((ins, outs))
        else:
            moves.update((frozenset([i]), frozenset([o])) for i in ins for o in outs)
    markings, unused = [frozenset([len(flows) - 2])], set(moves)
    earlier = {markings[0]: set()}
    for marking in markings:
        for takes, puts in moves:
            if takes <= marking:
                if (marking - takes) & puts:
                    return None
                unused.discard((takes, puts))
                if (after := marking - takes | puts) not in earlier:
                    markings.append(after)
                earlier.setdefault(after, set()).add(marking)
    finishing = [frozenset([len(flows) - 1])]
    for marking in finishing:
        finishing += earlier.pop(marking, set()) - set(finishing)
    return None if earlier or unused else markings


def mutated(graph, rng):
    """The graph with a new task, or a flow added or moved. Often it is no longer sound."""
    nodes, flows = list(graph.nodes), list(graph.flows)

    def somewhere(kind):
        existing = [i for i, node in enumerate(nodes) if node.kind is kind]
        if existing and kind is not Kind.TASK and rng.random() < 0.4:
            return rng.choice(existing)
        source, target = flows.pop(rng.randrange(len(flows)))
        nodes.append(Node(kind, f"t{len(nodes)}" if kind is Kind.TASK else ""))
        flows.extend([(source, len(nodes) - 1), (len(nodes) - 1, target)])
        return len(nodes) - 1

    for _ in range(rng.choice([1, 1, 2])):
        kind, other = rng.choices([Kind.PARALLEL, Kind.EXCLUSIVE], k=2)
        match rng.randrange(6):
            case 0:
                somewhere(Kind.TASK)
            case 1:
                target = somewhere(kind)
                flows.append((flows.pop(rng.randrange(len(flows)))[0], target))
            case change:
                flow = somewhere(kind), somewhere(other if change == 2 else kind)
                flows.append(flow)
    return FlowGraph(tuple(nodes), tuple(flows))


def test_verdicts_and_simultaneous_tasks_match_the_token_game():
    rng, seen = random.Random(0), Counter()
    for _ in range(120):
        sound = graph_of_paths("start>end")
        while len(sound.nodes) < 16:
            graph = mutated(sound, rng)
            markings = markings_if_sound(graph)
            assert (flaw(graph) is None) == (markings is not None), graph
            seen["sound" if markings else "flawed"] += 1
            if markings:
                sound = graph
                waiting = {
                    i: target
                    for i, (_, target) in enumerate(graph.flows)
                    if graph.nodes[target].kind is Kind.TASK
                }
                together = {
                    pair
                    for marking in markings
                    for pair in combinations(sorted(waiting[i] for i in marking & set(waiting)), 2)
                }
                assert simultaneous_tasks(graph) == together
                seen["concurrent"] += bool(together)
    assert min(seen[key] for key in ("sound", "flawed", "concurrent")) > 20


@pytest.mark.parametrize(
    "paths",
    [
        "start>a>end",
        "start>x1>a>x2>end x2>x1",
        "start>x1>+1>a>+2>x2>end +1>b>+2 x2>x1",
        "start>+1>a>+2>c>+4>end +1>b>+3>d>+4 +2>+3",  # an N-shaped order
        "start>x1>+1>x2>a>+3>end x1>+2>x2 +1>b>x3>+3 +2>c>x3",  # two splits for one join
    ],
)
def test_sound_models_have_no_flaw(paths):
    assert flaw(graph_of_paths(paths)) is None
    assert is_sound(to_bpmn(graph_of_paths(paths)))


@pytest.mark.parametrize(
    ("paths", "reason"),
    [
        ("start>x1>a>+1>end x1>b>+1", "the parallel gateway after task 'a' can wait for a branch"),
        ("start>+1>a>x1>c>end +1>b>x1", "reach the exclusive gateway after task 'a' without being"),
        ("start>+1>a>+2>x2>end +1>x1>b>+2 x2>x1", "can wait for a branch that never arrives"),
        ("start>x1>a>+1>end +1>x1", "can never finish"),
    ],
)
def test_a_flaw_of_behaviour_is_named(paths, reason):
    assert reason in flaw(graph_of_paths(paths))
    assert simultaneous_tasks(graph_of_paths(paths)) is None
    assert markings_if_sound(graph_of_paths(paths)) is None


@pytest.mark.parametrize(
    ("paths", "reason"),
    [
        ("start>a>end b>a", "no path leads from the start to task 'b'"),
        ("start>a>end a>b", "no path leads from task 'b' to the end"),
        ("start>end x1>x2>x1", "no path leads from the start to an unconnected exclusive gateway"),
        ("start>a>end a>start", "a flow enters the start"),
        ("start>a>end>a", "a flow leaves the end"),
        ("start>a", "the model has 0 end events instead of one"),
    ],
)
def test_a_flaw_of_shape_is_named(paths, reason):
    assert flaw(graph_of_paths(paths)) == reason


def test_wide_and_long_models_are_decided():
    wide = "start>+1 +2>end " + " ".join(f"+1>a{i}>b{i}>+2" for i in range(60))
    assert flaw(graph_of_paths(wide)) is None
    assert flaw(graph_of_paths(wide + " a7>b8"))
    long = " ".join(f"+{i}>a{i}>+{i + 1} +{i}>b{i}>+{i + 1}" for i in range(1500))
    assert flaw(graph_of_paths(f"start>+0 {long} +1500>end")) is None
