"""Writes the HTML report, and shows results in a notebook or as text.

Begin with `page.py`.
"""
