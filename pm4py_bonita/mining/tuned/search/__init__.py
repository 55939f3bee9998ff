"""A local search for the structure with the shortest description.

Begin with `local_search.py`. Its moves are in `flows.py`, `copies.py` and `concurrency.py`.
"""
