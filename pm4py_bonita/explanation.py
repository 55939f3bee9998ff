"""What `explain` returns: the model with its reasons, able to draw itself."""

from __future__ import annotations

from dataclasses import dataclass

import graphviz
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.mining.reasons import Reasons
from pm4py_bonita.model.convert import from_bpmn


@dataclass(frozen=True)
class Explanation(Reasons):
    """A model, the graph at each stage on the way to it, and what it leaves out."""

    model: BPMN

    def draw(self, stage: str = "directly_follows") -> graphviz.Digraph:
        """Draw the stage `"directly_follows"`, `"filtered"` or `"acyclic"`."""
        from pm4py_bonita.report.algorithm_steps import draw_stage

        return draw_stage(self, stage)

    def _repr_html_(self) -> str:
        from pm4py_bonita.report.notebook import explanation_html

        return explanation_html(from_bpmn(self.model), self)
