"""The algorithm of the Bonita Miner paper: its seven steps, and a repair that keeps it sound.

Begin with `miner.py`, which calls the steps in order.
"""
