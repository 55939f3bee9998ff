"""The objective: the description length of the model, and of the log with the model's help.

It is a sum of bits: `model_bits`, `missed_rules_bits`, and `deviation_bits` times a weight that is
1 unless an option asks for more detail or less.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import e, log2, sqrt

import numpy as np

from pm4py_bonita.mining.packed import Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.tables import LABEL, Tables
from pm4py_bonita.mining.tuned.alignment.tallies import Tallies
from pm4py_bonita.mining.tuned.alignment.viterbi import Prices
from pm4py_bonita.mining.tuned.constants import (
    DUPLICATE_ELEMENTS,
    ELEMENT_BITS_PER_CASE,
    ELEMENT_BITS_PER_ROOT,
    FEWEST_SHARE,
    FREEDOM_WEIGHT,
    MISFIT_BITS,
    MISSED_RULES_BITS,
    MOST_NOISE,
)


def model_bits(log: Packed, tables: Tables, tallies: Tallies) -> float:
    """The bits for the model itself, and for the runs that the cases take in it.

    The runs are coded twice. Once by how often each way is taken. And once, as *freedom*, for a
    reader who takes all ways and all interleavings as equally likely, but see `width_of_way`. A
    flow that no case takes counts as gone.
    """
    size, taken = tables.nodes.shape[1], tallies.uses.nonzero()[0]
    sources, targets, uses = tables.sources[taken], tables.targets[taken], tallies.uses[taken]
    ways, visits = np.bincount(sources, minlength=size), np.bincount(sources, uses).astype(float)
    odds = uses * ways[sources] / visits[sources]  # 1 for a way with an even share of its choice
    widths = np.maximum(np.minimum(odds, 1), width_of_way(log, tables.nodes[LABEL][targets], uses))
    shares = widths / np.bincount(sources, widths)[sources]
    freedom = float(log.weights @ tallies.turn_bits - uses @ np.log2(shares))
    return (
        element_bits(log) * _elements(tables, ways)
        + _weighted_logs(visits)
        - _weighted_logs(uses)
        + FREEDOM_WEIGHT * freedom
    )


def width_of_way(log: Packed, labels: Ints | int, uses: Floats | float) -> Floats:
    """The least weight of a flow in the freedom of its choice, from 0 to 1, by its target.

    Noise is scattered, so a flow for it takes few of its activity's events, and misleads as much as
    a busy flow informs. An exception such as a rejection comes at one steady place. Its flow takes
    most events of its activity, and a reader sees it for the rare way that it is.
    """
    is_notable = log.cases_per_activity >= FEWEST_SHARE * log.cases
    events = np.where(is_notable, log.events_per_activity, np.inf)
    events = np.append(events, (np.inf, np.inf))  # for the negative labels of blocks and scopes
    widths: Floats = np.maximum(1 - uses / events[labels], 0) ** 2
    return widths


def missed_rules_bits(log: Packed, missed: float) -> float:
    """`missed` is the share of the log's rules that the model does not state."""
    return MISSED_RULES_BITS * log.cases * missed


def element_bits(log: Packed) -> float:
    return ELEMENT_BITS_PER_CASE * log.cases + ELEMENT_BITS_PER_ROOT * sqrt(log.cases)


def _elements(tables: Tables, ways: Ints) -> float:
    """The model's size: a flow into each node, each further way out of a choice, and duplicates."""
    labels = tables.nodes[LABEL][tables.tasks[ways[tables.tasks] > 0]]
    duplicates = np.count_nonzero(labels[1:] == labels[:-1])
    scopes = np.count_nonzero(ways[tables.scopes])
    return float(ways.sum() - scopes + DUPLICATE_ELEMENTS * duplicates)


def entropy_bits(counts: Iterable[float]) -> float:
    """The bits to code all visits to one choice: their number times its Shannon entropy."""
    taken = [count for count in counts if count > 0]
    total = sum(taken)
    return sum(count * log2(total / count) for count in taken)


def _weighted_logs(counts: Floats) -> float:
    counts = counts[counts > 0]
    return float(counts @ np.log2(counts))


def bits_for_one_more_way(ways: Ints | Floats | int, width: Floats) -> Floats:
    """What each case at a choice with so many ways pays for a further one."""
    bits: Floats = FREEDOM_WEIGHT * np.log2(1 + width / np.maximum(ways, 1))
    return bits


def deviation_bits(log: Packed, counts: Floats, misfits: float) -> float:
    """The bits for `counts` deviations of each kind, and for `misfits` cases that do not fit."""
    # Saying that all other events do not deviate comes to log2(e) bits for each one that does.
    own = code_lengths(log, counts)
    return float(counts @ (np.array([*own, own.swap]) + log2(e))) + _misfit_bits(log, misfits)


def deviation_prices(log: Packed, counts: Floats, misfits: float, detail: float) -> Prices:
    """What one more deviation costs, with its share in making a case a misfit."""
    own = code_lengths(log, counts)
    share = bits_for_more_misfits(log, misfits - 1, 1) * (misfits + 1) / (float(counts.sum()) + 1)
    each = (own.model_move + share, own.next_model_move, own.log_move + share, own.swap + share)
    return Prices(*(detail * bits for bits in each))


def code_lengths(log: Packed, counts: Floats) -> Prices:
    """The commoner a kind of deviation, the shorter its code."""
    model_moves, next_moves, log_moves, swaps, disorders = counts.tolist()

    def bits(count: float) -> float:
        return -log2(min((count + 1) / (log.weighted_events + 1), MOST_NOISE))

    return Prices(
        model_move=bits(model_moves),
        next_model_move=max(1.0, log2((model_moves + next_moves + 2) / (next_moves + 1))),
        log_move=bits(log_moves) + log2(log.activities or 1),
        swap=bits(swaps + disorders),
    )


def bits_for_more_misfits(log: Packed, misfits: float, more: float) -> float:
    return _misfit_bits(log, misfits + more) - _misfit_bits(log, misfits)


def _misfit_bits(log: Packed, misfits: float) -> float:
    """`FEWEST_SHARE` keeps the number of halvings finite where no case fits."""
    return MISFIT_BITS * log.cases * -log2(1 - misfits / log.cases / (1 + FEWEST_SHARE))
