"""Alignments: for each trace, the run of a structure that matches it at the least cost.

Where a trace is no run, its alignment has log moves (events that the model does not take), model
moves (tasks with no event) and swaps. Begin with `alignments.py`. The search aligns thousands of
times, so the loops are compiled.
"""
