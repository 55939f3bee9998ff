"""Process models, and what needs no log: reading, converting, simplifying and checking them.

Begin with `graph.py`.
"""
