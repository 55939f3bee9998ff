"""Variants counted inside Polars or Spark. An engine is imported only when it is used.

Begin with `in_polars.py`.
"""
