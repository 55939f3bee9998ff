"""The bytes of BPMN, PNML and picture files, and a write that never leaves half a file.

Begin with `bpmn.py`.
"""
