"""Figures for people, read from an aligned log: counts, times, rework and deviations. No markup.

Begin with `counts.py`.
"""
