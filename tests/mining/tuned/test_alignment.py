"""The compiled alignments, against the language and the alignments of pm4py's net."""

from dataclasses import replace

import numpy as np
import pm4py
from hypothesis import given, settings
from hypothesis import strategies as st
from structures import NAMES, model_of, structures
from support import frame_of, language

from pm4py_bonita.mining.packed import pack
from pm4py_bonita.mining.tuned.alignment.alignments import aligned, forced, unaligned
from pm4py_bonita.mining.tuned.alignment.tables import tables_of
from pm4py_bonita.mining.tuned.alignment.tallies import DISORDER, SWAP, tallies_of
from pm4py_bonita.mining.tuned.alignment.viterbi import Prices

any_traces = st.lists(st.text(NAMES, min_size=1, max_size=6), min_size=1, max_size=5, unique=True)


def log_of(traces):
    return pack([[NAMES.index(name) for name in trace] for trace in traces], [1] * len(traces))


def deviations_of(structure, traces):
    log, tables = log_of(traces), tables_of(structure, len(NAMES))
    every, prices = np.ones(len(log), np.bool_), Prices(8.0, 8.0, 8.0, 15.0)
    found = aligned(log, tables, np.ones(len(tables.sources)), prices, unaligned(log), every, every)
    return tallies_of(log, tables, found).deviations


@settings(max_examples=150)
@given(structures(nodes=4))
def test_the_runs_of_a_model_do_not_deviate(structure):
    runs = sorted(language(model_of(structure), 4))
    assert not np.delete(deviations_of(structure, runs), DISORDER, axis=1).any()


@given(structures(), any_traces)
def test_no_trace_is_said_to_be_nearer_than_it_is(structure, traces):
    for trace, found in zip(traces, deviations_of(structure, traces), strict=True):
        net = pm4py.convert_to_petri_net(model_of(structure))
        (best,) = pm4py.conformance_diagnostics_alignments(frame_of([trace]), *net)
        if found[DISORDER]:  # then its steps are no run, but they are one without the order
            assert structure.order
            net = pm4py.convert_to_petri_net(model_of(replace(structure, order=frozenset())))
            (best,) = pm4py.conformance_diagnostics_alignments(frame_of([trace]), *net)
        assert found.sum() - found[DISORDER] + found[SWAP] >= best["cost"] // 10_000


@given(structures(nodes=4), any_traces)
def test_a_trace_fits_once_the_flows_for_it_are_added(structure, traces):
    trace = tuple(name for name in traces[0] if NAMES.index(name) in structure.tasks)
    edit = structure.edit()
    log, tables = log_of([traces[0]]), tables_of(structure, len(NAMES))
    found = forced(log, tables, unaligned(log), np.ones(1, np.bool_))
    edit.flows.update(*found.flows_beyond(tables).values())
    edit.order.clear()
    assert trace in language(model_of(edit.finished()), len(trace))
