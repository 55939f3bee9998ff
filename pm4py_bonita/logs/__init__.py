"""From a log of any kind to `Variants`, the projection that the miner sees.

Begin with `projection.py`.
"""
