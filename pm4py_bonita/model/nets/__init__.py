"""Petri nets and process trees that users give as models.

    PNML file, pm4py's net or tree ─► MarkedNet ─► Process

Begin with `translation.py`.
"""
