"""Where a pickle of release 0.1.0 looks for `Evaluation`."""

from pm4py_bonita.conformance.measures import Evaluation

__all__ = ["Evaluation"]
