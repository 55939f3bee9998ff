"""The default miner: the shortest description of the log that states no false rule.

Begin with `miner.py`, then `objective.py` and `search/`. `docs/algorithm.md` tells how it works.
"""
