"""Random structures of the default miner, and the five kinds of rule by their definitions."""

from collections import Counter
from itertools import pairwise, permutations, product

import pm4py
from hypothesis import strategies as st
from pm4py.objects.petri_net import semantics

from pm4py_bonita.mining.tuned.building import graph_of
from pm4py_bonita.mining.tuned.structure import BLOCK, SCOPE, TOP, Structure
from pm4py_bonita.model.convert import to_bpmn

NAMES = "abcdefgh"


@st.composite
def structures(draw, nodes=6):
    """Labels repeat, scopes have skips and loops, and some branches wait for others."""
    edit = Structure().edit()

    def fill(scope, size):
        own = []
        while size:
            taken = draw(st.integers(1, size))
            size -= taken
            if taken == 1:
                own.append(edit.add(draw(st.integers(0, len(NAMES) - 1)), scope))
                continue
            own.append(block := edit.add(BLOCK, scope))
            parts = [1, 1, taken - 2] if taken > 2 and draw(st.booleans()) else [1, taken - 1]
            branches = [edit.add(SCOPE, block) for _ in parts]
            if len(branches) == 3 and draw(st.booleans()):
                edit.order.add((branches[0], branches[2]))
            for branch, part in zip(branches, parts, strict=True):
                fill(branch, part)
        ends = st.sampled_from([scope, *own])
        edit.flows.update(pairwise([scope, *own, scope]))
        edit.flows.update(draw(st.lists(st.tuples(ends, ends), max_size=2)))

    fill(TOP, draw(st.integers(1, nodes)))
    return edit.finished()


def structure_of(process, names):
    """For a process of `simulated.py` in which no loop or block may be empty."""
    edit = Structure().edit()

    def ends(part, scope):
        """The nodes that the part may begin with and end with, and whether it may be empty."""
        if part is None:
            return set(), set(), True
        if isinstance(part, str):
            return {(task := edit.add(names.index(part), scope))}, {task}, False
        operator, *parts = part
        if operator == "+":
            block = edit.add(BLOCK, scope)
            for branch in parts:
                fill(branch, edit.add(SCOPE, block))
            return {block}, {block}, False
        (first, last, is_empty), *others = (ends(each, scope) for each in parts)
        for begins, closes, skips in others:
            if operator == "X":
                first, last, is_empty = first | begins, last | closes, is_empty or skips
                continue
            edit.flows.update(product(last, begins))
            if operator == "*":
                edit.flows.update(product(closes | last if skips else closes, first))
            else:
                first, last = (
                    first | begins if is_empty else first,
                    closes | last if skips else closes,
                )
                is_empty = is_empty and skips
        return first, last, is_empty

    def fill(part, scope):
        first, last, is_empty = ends(part, scope)
        edit.flows.update(product([scope], first | {scope} if is_empty else first))
        edit.flows.update(product(last, [scope]))

    fill(process, TOP)
    return edit.finished()


def model_of(structure):
    return to_bpmn(graph_of(structure, NAMES))


def rule_counts(cases, activities):
    """For each rule, the cases that it concerns and those among them that break it."""
    concerned, broken = Counter(), Counter()

    def note(rule, is_concerned, is_broken):
        concerned[rule] += is_concerned
        broken[rule] += is_concerned and is_broken

    for case in cases:
        for a in activities:
            note(("always", a, a), True, a not in case)
            note(("once", a, a), a in case, case.count(a) > 1)
        for a, b in permutations(activities, 2):
            has_both = a in case and b in case
            note(("needs", a, b), a in case, not has_both)
            note(("excludes", a, b), a in case, has_both)
            note(("before", a, b), has_both, has_both and a in case[case.index(b) :])
    for a, b in permutations(activities, 2):
        concerned["excludes", a, b] = min(concerned["once", a, a], concerned["once", b, b])
    return concerned, broken


def refuted_by(cases, activities):
    concerned, broken = rule_counts(cases, activities)
    return {
        (kind, a, b)
        for (kind, a, b), count in concerned.items()
        if count >= max(20, len(cases) / 100)
        and 5 * broken[kind, a, b] >= count
        and (
            kind != "needs"
            or (("always", b, b) in broken and 5 * broken["always", b, b] > len(cases))
        )
    }


def stated_by(model):
    """The rules that every run of the model obeys, read from all the states of pm4py's net."""
    net, initial, final = pm4py.convert_to_petri_net(model)
    activities = sorted({t.label for t in net.transitions if t.label})
    steps, markings = {}, [initial]
    for marking in markings:
        if (key := frozenset(marking)) not in steps:
            enabled = semantics.enabled_transitions(net, marking)
            fired = [(t.label, semantics.execute(t, net, marking)) for t in enabled]
            steps[key] = [(label, frozenset(after)) for label, after in fired]
            markings += [after for _, after in fired]

    def has_run(subsequence, without=()):
        states = [(frozenset(initial), 0)]
        seen = set(states)
        for key, done in states:
            for label, after in steps[key]:
                state = (after, done + (subsequence[done : done + 1] == [label]))
                if label not in without and state not in seen:
                    seen.add(state)
                    states.append(state)
        return (frozenset(final), len(subsequence)) in seen

    follows = {(a, b): has_run([a, b]) for a in activities for b in activities}
    holds = {("always", a, a): not has_run([], [a]) for a in activities}
    holds |= {("once", a, a): not follows[a, a] for a in activities}
    for a, b in permutations(activities, 2):
        holds["needs", a, b] = not has_run([a], [b])
        holds["excludes", a, b] = not follows[a, b] and not follows[b, a]
        holds["before", a, b] = follows[a, b] and not follows[b, a]
    return {rule for rule, is_stated in holds.items() if is_stated}
