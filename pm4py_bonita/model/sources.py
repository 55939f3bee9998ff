"""Accept a model in any form that users give: a file, or one of pm4py's objects."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.reading.from_file import read_document
from pm4py_bonita.model.nets.from_file import read_net
from pm4py_bonita.model.nets.marked_net import MarkedNet

if TYPE_CHECKING:
    from pm4py.objects.bpmn.obj import BPMN
    from pm4py.objects.petri_net.obj import Marking, PetriNet
    from pm4py.objects.process_tree.obj import ProcessTree

    Model: TypeAlias = (
        BPMN | tuple[PetriNet, Marking, Marking] | ProcessTree | str | os.PathLike[str]
    )
    Source: TypeAlias = BPMN | Document | MarkedNet


def opened_model(model: Model | Source) -> Source:
    """Read a path now, so that a bad file is refused before the log is worked on."""
    if isinstance(model, Document | MarkedNet):
        return model
    if isinstance(model, str | os.PathLike):
        path = Path(model).expanduser()
        return read_net(path) if path.suffix.lower() == ".pnml" else read_document(path)
    from pm4py_bonita.model.nets.from_object import source_of

    if (source := source_of(model)) is None:
        raise TypeError(
            "The model must be a pm4py BPMN, a (net, initial_marking, final_marking), a process "
            f"tree, or the path of a BPMN or PNML file, not {type(model).__name__}. The log comes "
            "first and the model second. Use pm4py.convert_to_bpmn for another kind of model."
        )
    return source
