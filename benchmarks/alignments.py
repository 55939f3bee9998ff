"""Time `evaluate` beside pm4py's alignments, on one log and its default model.

python benchmarks/alignments.py LOG
"""

import argparse
import statistics
import time

import pm4py

from pm4py_bonita import discover, evaluate, read_log


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("log", metavar="LOG")
    log = read_log(parser.parse_args().log)
    model = discover(log)
    times = []
    for _ in range(5):  # so short a run is doubled by one pause of the garbage collector
        began = time.perf_counter()
        ours = evaluate(log, model).fitness
        times.append(time.perf_counter() - began)
    began = time.perf_counter()
    theirs = pm4py.fitness_alignments(log, *pm4py.convert_to_petri_net(model))
    our_seconds, their_seconds = statistics.median(times), time.perf_counter() - began
    print(f"evaluate, all measures: {our_seconds:.2f} s, fitness {ours:.6f}")
    print(f"pm4py, fitness alone: {their_seconds:.2f} s, fitness {theirs['averageFitness']:.6f}")
    print(f"{their_seconds / our_seconds:.0f} times as fast")


if __name__ == "__main__":
    main()
