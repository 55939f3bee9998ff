"""Pure functions from `Variants` to a `FlowGraph`, with no pandas and no pm4py.

Begin with `miner.py`, which picks the variant.
"""
