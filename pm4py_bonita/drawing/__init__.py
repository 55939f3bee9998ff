"""Layout, edge routing and SVG output for BPMN diagrams. Nothing here reads a log.

Begin with `layout.py`.
"""
