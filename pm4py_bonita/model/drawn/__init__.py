"""Translate the BPMN models that users draw into plain graphs, by BPMN's own semantics.

    file or object ─► Document ─► Outline ─► core

A `Document` holds what was drawn. An `Outline` says the same with a few kinds of node, and the core
is a plain `FlowGraph` with the same traces, which the aligner runs on.

The steps are `reading/`, `preparing/`, `semantics/` and `core/`. Begin with `translation.py`.
"""
