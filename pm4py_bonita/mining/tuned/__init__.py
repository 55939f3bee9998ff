"""The default miner: minimum description length, among models whose rules the log supports.

Begin with `miner.py`, then `objective.py` and `search/`. `docs/algorithm.md` tells how it works.
"""
