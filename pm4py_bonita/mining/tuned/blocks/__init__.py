"""Propose parallel blocks, by a quick count of the bits that they save. The search decides.

Begin with `nesting.py`. An activity here is any symbol of a log: a task, or a whole block.
"""
