"""The public calls, kept thin: each checks its options and calls the packages below.

Begin with `discovery.py`.
"""
