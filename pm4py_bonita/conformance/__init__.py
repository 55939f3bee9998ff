"""Conformance checking: align a log with a model, measure the two, and compare miners.

Begin with `aligned_log.py`.
"""
