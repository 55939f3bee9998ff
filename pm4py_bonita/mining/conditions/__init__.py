"""Decision mining: find guards for choices that depend on an earlier activity of the case.

A *flag* records that a case has done some activity. A *guard* lets a flow be taken only at one
value of a flag. Begin with `search.py`. `docs/conditions.md` tells how it works.
"""
