"""The HTML report, and the views of an explanation in a notebook.

Begin with `page.py`.
"""
