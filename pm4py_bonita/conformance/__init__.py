"""A log against a model: alignments, measures, and the comparison of miners.

Begin with `aligned_log.py`.
"""
