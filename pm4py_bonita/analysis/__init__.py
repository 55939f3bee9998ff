"""Computes the figures of a log as tables: counts, waits, choices, rework, groups and drivers.

Begin with `tables.py`.
"""
