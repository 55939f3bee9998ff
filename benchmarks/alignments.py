"""Time `evaluate` beside pm4py's alignments, on one log and its default model.

python benchmarks/alignments.py LOG
"""

import argparse
import time

import pm4py

import pm4py_bonita


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("log", metavar="LOG")
    log = pm4py_bonita.read_log(parser.parse_args().log)
    model = pm4py_bonita.discover(log)
    began = time.perf_counter()
    ours = pm4py_bonita.evaluate(log, model).fitness
    between = time.perf_counter()
    theirs = pm4py.fitness_alignments(log, *pm4py.convert_to_petri_net(model))
    our_seconds, their_seconds = between - began, time.perf_counter() - between
    print(f"evaluate, all measures: {our_seconds:.2f} s, fitness {ours:.6f}")
    print(f"pm4py, fitness alone: {their_seconds:.2f} s, fitness {theirs['averageFitness']:.6f}")
    print(f"{their_seconds / our_seconds:.0f} times as fast")


if __name__ == "__main__":
    main()
