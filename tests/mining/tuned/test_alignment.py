import pm4py
from hypothesis import assume, given
from hypothesis import strategies as st
from pm4py.objects.log.obj import Event, EventLog, Trace
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

from pm4py_bonita.logs.packed import pack
from pm4py_bonita.mining.tuned.alignment import align_all
from pm4py_bonita.mining.tuned.automaton import automaton_of

STATES = 5
states, activities = st.integers(0, STATES - 1), st.integers(0, 3)


def net_of(transitions, finals):
    net = PetriNet()
    places = [PetriNet.Place(str(state)) for state in range(STATES + 1)]
    net.places.update(places)
    steps = [(source, str(activity), target) for source, activity, target in transitions]
    for number, (source, label, target) in enumerate(steps + [(s, None, STATES) for s in finals]):
        transition = PetriNet.Transition(f"t{number}", label)
        net.transitions.add(transition)
        add_arc_from_to(places[source], transition, net)
        add_arc_from_to(transition, places[target], net)
    return net, Marking({places[0]: 1}), Marking({places[STATES]: 1})


@given(
    st.lists(st.tuples(states, activities, states), max_size=10, unique=True),
    st.sets(states, min_size=1),
    st.lists(st.lists(st.integers(0, 4), max_size=7), min_size=1, max_size=5),
)
def test_alignments_are_runs_of_the_model_and_cost_what_pm4py_finds(transitions, finals, traces):
    reached = {0}
    for _ in range(STATES):
        reached |= {target for source, _, target in transitions if source in reached}
    assume(reached & finals)
    traces.sort()  # neighbours with a common prefix share work
    log = pack(traces, [1] * len(traces))
    found = align_all(automaton_of(STATES, transitions, finals), log)

    cases = EventLog(Trace(Event({"concept:name": str(a)}) for a in trace) for trace in traces)
    theirs = pm4py.conformance_diagnostics_alignments(cases, *net_of(transitions, finals))
    assert found.costs.tolist() == [alignment["cost"] // 10000 for alignment in theirs]

    for number, trace in enumerate(traces):
        run = [transitions[t] for t in found.runs[slice(*found.run_bounds[number : number + 2])]]
        visited = [0, *(target for _, _, target in run)]
        assert [source for source, _, _ in run] == visited[:-1]
        assert visited[-1] in finals
        matched = log.events[found.matched & (log.owners == number)].tolist()
        rest = iter(activity for _, activity, _ in run)
        assert all(activity in rest for activity in matched)
        assert len(trace) + len(run) - 2 * len(matched) == found.costs[number]
