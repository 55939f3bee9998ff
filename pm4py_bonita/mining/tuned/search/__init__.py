"""A local search for the structure with the shortest description.

Begin with `local_search.py`. Its moves are in `flows.py`, `duplicates.py` and `concurrency.py`, and
`repair.py` makes each result keep the guarantees.
"""
