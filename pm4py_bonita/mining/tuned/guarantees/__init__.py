"""What must hold of every model, whatever it costs in bits.

It states no rule that the log refutes: begin with `rules.py`. And its copies of a task do not
mislead pm4py's token replay. `search/repair.py` mends a model that falls short.
"""
