"""A model's behaviour as states and labelled transitions, with no silent steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pm4py_bonita.logs.packed import Flags, Ints

Transition = tuple[int, int, int]  # source state, activity, target state


@dataclass(frozen=True)
class Automaton:
    """State 0 is the start. Several transitions out of one state may have the same activity."""

    transitions: Ints  # a row for each `Transition`
    final: Flags  # for each state, whether a case may end there


def automaton_of(
    states: int, transitions: Sequence[Transition], finals: Iterable[int]
) -> Automaton:
    final = np.zeros(states, np.bool_)
    final[list(finals)] = True
    rows = np.fromiter(chain.from_iterable(transitions), np.int64, 3 * len(transitions))
    return Automaton(rows.reshape(-1, 3), final)
