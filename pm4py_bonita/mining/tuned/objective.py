"""The one objective: the bits that it takes to write down the model, and the log with its help."""

from __future__ import annotations

from math import e, log2, sqrt

import numpy as np

from pm4py_bonita.logs.packed import Floats, Ints, Packed
from pm4py_bonita.mining.tuned.alignment.alignments import DeviationBits
from pm4py_bonita.mining.tuned.alignment.tables import Tables
from pm4py_bonita.mining.tuned.alignment.tallies import KINDS, Tallies
from pm4py_bonita.mining.tuned.constants import (
    COPY_ELEMENTS,
    ELEMENT_BITS_PER_CASE,
    ELEMENT_BITS_PER_ROOT,
    FEWEST_SHARE,
    FREEDOM_WEIGHT,
    MISFIT_BITS,
    MISSED_RULES_BITS,
    MOST_NOISE,
)


def bits_without_rules(log: Packed, tables: Tables, tallies: Tallies, detail: float) -> float:
    """The description length is this plus `missed_rules_bits`, which is dearer to work out.

    `detail` is the weight of deviations: 1, unless a `noise_threshold` asks for another.
    """
    return (
        element_bits(log) * _elements(tables)
        + choice_bits(tables.sources, tallies.uses)
        + FREEDOM_WEIGHT * _freedom_bits(log, tables, tallies)
        + detail * _deviation_bits(log, tallies.deviations)
    )


def missed_rules_bits(log: Packed, missed: float) -> float:
    """`missed` is the share of the log's rules that the model does not state."""
    return MISSED_RULES_BITS * log.cases * missed


def element_bits(log: Packed) -> float:
    return ELEMENT_BITS_PER_CASE * log.cases + ELEMENT_BITS_PER_ROOT * sqrt(log.cases)


def _elements(tables: Tables) -> float:
    """Each node needs one flow to be reached, and any other is one more way out of a choice."""
    copies = len(tables.tasks) - int(np.count_nonzero(np.diff(tables.task_bounds)))
    return len(tables.flows) - len(tables.scopes) + COPY_ELEMENTS * copies


def choice_bits(choices: Ints, uses: Floats) -> float:
    """To say which way each case takes at each choice, by how often each way is taken."""

    def weighted_logs(counts: Floats) -> float:
        counts = counts[counts > 0]
        return float(counts @ np.log2(counts))

    return weighted_logs(np.bincount(choices, uses).astype(np.float64)) - weighted_logs(uses)


def _freedom_bits(log: Packed, tables: Tables, tallies: Tallies) -> float:
    """To say the same, and how branches interleave, to a reader who takes all ways as equal."""
    return float(tallies.uses @ np.log2(tables.ways) + log.weights @ tallies.turn_bits)


def bits_for_one_more_way(ways: int) -> float:
    """What each case at a choice with so many ways pays for a further one."""
    return FREEDOM_WEIGHT * log2(1 + 1 / max(ways, 1))


def deviation_prices(log: Packed, deviations: Floats, detail: float) -> DeviationBits:
    """What one more deviation costs, given those of each trace by kind."""
    counts, misfits = log.weights @ deviations, _misfits(log, deviations)
    own = code_lengths(log, counts)
    one_more_misfit = bits_for_more_misfits(log, misfits - 1, 1)
    share = one_more_misfit * (misfits + 1) / (float(counts.sum()) + 1)
    each = (own.gap + share, own.longer_gap, own.extra + share, own.swap + share)
    return DeviationBits(*(detail * bits for bits in each))


def code_lengths(log: Packed, counts: Floats) -> DeviationBits:
    """The commoner a kind of deviation, the shorter its code."""
    gaps, longer_gaps, extras, swaps, disorders = counts.tolist()

    def bits(count: float) -> float:
        return -log2(min((count + 1) / (log.weighted_events + 1), MOST_NOISE))

    return DeviationBits(
        gap=bits(gaps),
        longer_gap=max(1, log2((gaps + longer_gaps + 2) / (longer_gaps + 1))),
        extra=bits(extras) + log2(log.activities or 1),
        swap=bits(swaps + disorders),
    )


def _deviation_bits(log: Packed, deviations: Floats) -> float:
    counts = log.weights @ deviations
    own = code_lengths(log, counts)
    # Saying that all other events do not deviate comes to log2(e) bits for each one that does.
    each = np.array([own.gap, own.longer_gap, own.extra, own.swap, own.swap]) + log2(e)
    return float(counts @ each) + _misfit_bits(log, _misfits(log, deviations))


def _misfits(log: Packed, deviations: Floats) -> float:
    return float(log.weights @ (deviations @ np.ones(KINDS) > 0))


def bits_for_more_misfits(log: Packed, misfits: float, more: float) -> float:
    return _misfit_bits(log, misfits + more) - _misfit_bits(log, misfits)


def _misfit_bits(log: Packed, misfits: float) -> float:
    """`FEWEST_SHARE` keeps the number of halvings finite where no case fits."""
    return MISFIT_BITS * log.cases * -log2(1 - misfits / log.cases / (1 + FEWEST_SHARE))
