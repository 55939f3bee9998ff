"""Choices that follow from an earlier step: a last phase of the default variant, on its model.

Begin with `search.py`. `docs/conditions.md` tells how it works.
"""
