"""Decision mining: find guards for choices that depend on an earlier activity of the case.

Begin with `search.py`. `docs/conditions.md` tells how it works.
"""
