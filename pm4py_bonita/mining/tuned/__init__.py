"""The default miner: the shortest description of the log that says nothing false.

Begin with `miner.py`, then `objective.py` and `search/`. `docs/algorithm.md` tells how it works.
"""
