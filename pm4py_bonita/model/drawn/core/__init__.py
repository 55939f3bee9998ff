"""Turn an `Outline` into a plain graph with the same traces. Begin with `building.py`."""
