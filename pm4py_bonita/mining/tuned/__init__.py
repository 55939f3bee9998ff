"""The default miner, which decides by evidence what the paper decides by fixed rules.

Begin with `miner.py`.
"""
