"""Guards, which let a choice depend on an earlier activity, and the Petri net that enforces them.

Begin with `flags.py`, then `nets.py`.
"""
