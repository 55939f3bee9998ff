"""From a table to ordered events, with their labels coded and their times parsed.

Begin with `events.py`.
"""
