"""`FlowGraph`, and what can be done with one: simplify, check, replay and convert."""
