"""Guesses what each column of a table holds, and the order of events that share a time.

An option decides first; then a usual name, unless the content contradicts it; then the content.
The user is warned of a guess, and if two are about as good the file is refused.

Begin with `columns.py`.
"""
