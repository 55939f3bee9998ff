"""The cheapest way to tell each trace as a run of a structure, with deviations where needed.

Begin with `alignments.py`. The search does this thousands of times, so the loops are compiled.
"""
