"""`FlowGraph`, and what needs no log: simplifying, soundness, the token game and conversion.

Begin with `graph.py`.
"""
