"""Turn BPMN elements into an `Outline`, which says how tokens move. Begin with `scopes.py`."""
