"""From a file to a table: a reader for each format, and the search for the key columns.

Begin with `reading.py`.
"""
