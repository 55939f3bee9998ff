"""Figures for people, as tables: counts, waits, choices, rework and deviations. No markup.

Begin with `tables.py`.
"""
