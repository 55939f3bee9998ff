"""Layout, routing and SVG. It is handed its captions, and sees no log.

Begin with `layout.py`.
"""
