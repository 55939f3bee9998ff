"""Models from process trees, and Hypothesis strategies for both."""

from itertools import pairwise

import pm4py
from hypothesis import strategies as st

from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.graph import Draft, Kind

LABELS = "abcdef"


def bpmn_of_tree(tree):
    return pm4py.convert_to_bpmn(pm4py.parse_process_tree(tree))


def graph_of_tree(tree):
    return from_bpmn(bpmn_of_tree(tree))


def graph_of_paths(*paths):
    """Paths such as `start>x1>a>end x1>+1`, where x1 is an exclusive gateway and +1 a parallel."""
    kinds = {"start": Kind.START, "end": Kind.END, "x": Kind.EXCLUSIVE, "+": Kind.PARALLEL}
    draft, index = Draft(), {}
    for path in " ".join(paths).split():
        for name in path.split(">"):
            if name not in index:
                kind = kinds.get(name.rstrip("0123456789"), Kind.TASK)
                index[name] = draft.add(kind, name if kind is Kind.TASK else "")
        draft.flows += pairwise(index[name] for name in path.split(">"))
    return draft.finished()


@st.composite
def trees(draw, leaves=8):
    """Labels repeat, and some leaves are silent."""

    def grow(size):
        if size == 1:
            return draw(st.sampled_from([*(f"'{label}'" for label in LABELS), "tau"]))
        left, operator = (
            draw(st.integers(1, size - 1)),
            draw(st.sampled_from(["+", "*", "X", "->"])),
        )
        return f"{operator}({grow(left)}, {grow(size - left)})"

    return grow(draw(st.integers(2, leaves)))


traces = st.lists(st.text(LABELS + "z", min_size=1, max_size=6), min_size=1, max_size=5)
