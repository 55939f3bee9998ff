"""Known processes, and logs simulated from them."""

import random
from functools import cache

import pm4py
from hypothesis import given, seed
from hypothesis import strategies as st
from support import frame_of

from pm4py_bonita import explain


def seq(*parts):
    return ("->", *parts)


def xor(*parts):
    return ("X", *parts)


def par(*parts):
    return ("+", *parts)


def loop(body, redo=None):
    return ("*", body, redo)


def as_tree(process):
    def text(part):
        if isinstance(part, tuple):
            return f"{part[0]}( {', '.join(map(text, part[1:]))} )"
        return f"'{part}'" if part else "tau"

    return pm4py.parse_process_tree(text(process))


def one_case(process, rng):
    match process:
        case ("->", *parts):
            return [event for part in parts for event in one_case(part, rng)]
        case ("X", *parts):
            return one_case(rng.choice(parts), rng)
        case ("*", body, redo):
            again = rng.random() < 0.35
            return one_case(seq(body, redo, process) if again else body, rng)
        case ("+", *parts):
            queues = [one_case(part, rng) for part in parts]
            turns = [index for index, queue in enumerate(queues) for _ in queue]
            return [queues[index].pop(0) for index in rng.sample(turns, len(turns))]
    return [process] if process else []


def cases_of(process, count, noise=0.0):
    """In a share of the cases, an event is lost, or repeated at a random place."""
    rng = random.Random(1)
    cases = [one_case(process, rng) for _ in range(count)]
    for case in rng.sample(cases, int(noise * count)):
        if rng.random() < 0.5 and len(case) > 1:
            del case[rng.randrange(len(case))]
        else:
            case.insert(rng.randrange(len(case)), rng.choice(case))
    return cases


_traces = st.text("abcdef", min_size=1, max_size=8)
chaotic_logs = st.lists(
    st.tuples(_traces, st.sampled_from([1, 2, 9, 40])), min_size=1, max_size=10
).map(lambda variants: [trace for trace, count in variants for _ in range(count)])


def given_chaotic_logs(test):
    """The tests with this decorator all get the same logs, so `explained` mines each only once."""
    return seed(0)(given(chaotic_logs.map(tuple))(test))


@cache
def explained(cases):
    return explain(frame_of(cases))
