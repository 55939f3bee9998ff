"""Random drawings against two truths that share no code with the reader."""

from collections import Counter
from itertools import combinations, product
from random import Random

from drawings import LONGEST, Blocks, drawn, process_of, traces_of
from hypothesis import given, settings
from hypothesis import strategies as st

from pm4py_bonita.conformance.aligned_log import align_log
from pm4py_bonita.logs.variants import variants_from_counts
from pm4py_bonita.model.graph import Kind


def cost_against(trace, runs):
    def common(a, b):
        row = [0] * (len(b) + 1)
        for x in a:
            before = row[:]
            for j, y in enumerate(b, 1):
                row[j] = before[j - 1] + 1 if x == y else max(before[j], row[j - 1])
        return row[-1]

    return min(len(trace) + len(run) - 2 * common(trace, run) for run in runs)


@settings(max_examples=250)
@given(st.integers(0, 10**6), st.integers(2, 5))
def test_nested_blocks_have_the_traces_of_their_algebra(tmp_path_factory, seed, size):
    more, random = {}, Random(seed)
    paths, first, last, expected, _ = Blocks(random).block(size, more)
    path = drawn(tmp_path_factory.getbasetemp(), f"{paths} start>{first} {last}>end", **more)
    process = process_of(path)
    assert traces_of(process, LONGEST) == expected

    log = {tuple(random.choices("abcd", k=random.randint(0, 4))): 1 for _ in range(4)}
    aligned, graph = align_log(process, variants_from_counts(log)), process.graph
    for codes, alignment in zip(aligned.variants.traces, aligned.alignments, strict=True):
        trace = [aligned.variants.activities[code] for code in codes]
        tasks = [node for _, node in alignment.moves if node is not None]
        run = "".join(graph.nodes[node].label for node in tasks)
        assert alignment.cost == cost_against(trace, {run, *expected})
        # The flows are those of the drawing: each leaves a node that a token has reached.
        reached = [graph.start]
        for source, target in (graph.flows[flow] for flow in alignment.flows):
            assert source in reached
            reached.append(target)
        assert [node for node in reached if graph.nodes[node].kind is Kind.TASK] == tasks
        assert reached[-1] == graph.end


def played(flows):
    """The traces of a flat drawing, with up to two tokens on a flow. None if it can stall."""
    into = {node: [f for f in flows if f[1] == node] for _, node in flows}

    def leads_to(goal):
        found = [goal]
        for flow in found:
            found += [f for f in into.get(flow[0], ()) if f not in found and flow[0] != goal[1]]
        return set(found)

    def firings(marking):
        for node in {target for _, target in marking}:
            full = [flow for flow in into[node] if flow in marking]
            out = [flow for flow in flows if flow[0] == node]
            takes, gives = [[flow] for flow in full], [out]
            if node.startswith("and"):
                takes = [full] * (full == into[node])
            elif node.startswith("x"):
                gives = [[flow] for flow in out]
            elif node.startswith("or"):
                awaited = set().union(*(leads_to(f) for f in into[node] if f not in full))
                awaited -= set().union(*map(leads_to, full))
                takes = [full] * awaited.isdisjoint(marking)
                gives = [c for n in range(len(out)) for c in combinations(out, n + 1)]
            for taken, put in product(takes, gives):
                going_on = [flow for flow in put if not flow[1].startswith("end")]
                tokens = Counter(marking) - Counter(taken) + Counter(going_on)
                if max(tokens.values(), default=0) <= 2:  # or a slow gateway lets them pile up
                    yield node * (len(node) == 1), tuple(sorted(tokens.elements()))

    first = tuple(sorted(flow for flow in flows if flow[0] == "start"))
    moves, pending = {}, [first]
    while pending:
        if (marking := pending.pop()) not in moves:
            at_tasks = [flow for flow in marking if len(flow[1]) == 1]
            assert len(set(at_tasks)) == len(at_tasks), "A model that is not safe was judged."
            moves[marking] = list(firings(marking))
            pending += [following for _, following in moves[marking]]
    if any(marking and not found for marking, found in moves.items()):
        return None
    runs, pending = set(), [("", first)]
    while pending:
        if (run := pending.pop()) not in runs and len(run[0]) <= LONGEST:
            runs.add(run)
            pending += [(run[0] + label, following) for label, following in moves[run[1]]]
    return {trace for trace, marking in runs if not marking}


def random_flows(random):
    kinds = ["x", "x", "and", "or", "or"]
    nodes = [*"abcd", *(f"{random.choice(kinds)}{n}" for n in range(random.randint(2, 4)))]
    random.shuffle(nodes)
    flows = {("start", nodes[0])}
    for place, node in enumerate(nodes):
        if place:
            flows.add((random.choice(nodes[:place]), node))
    for place, node in enumerate(nodes):
        onward = [*nodes[place + 1 :], "end1", "end2"]
        if not any(source == node for source, _ in flows) or random.random() < 0.2:
            flows.add((node, random.choice(onward)))
        if node.startswith("x") and place and random.random() < 0.3:
            flows.add((node, random.choice(nodes[:place])))
    return sorted(flows)


def test_drawings_of_no_structure_have_the_traces_of_the_token_game(tmp_path):
    random, judged = Random(0), 0
    for _ in range(400):
        flows = random_flows(random)
        process = process_of(drawn(tmp_path, " ".join(map(">".join, flows))))
        if process.flaw is None:
            judged += 1
            assert traces_of(process, LONGEST) == played(flows), flows
    assert judged > 100
