"""The numbers and colours that a picture shows on top of a model, such as counts or times."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from pm4py_bonita.drawing.symbols import blend

_LESS = "#7fb2ea"


@dataclass(frozen=True)
class Mark:
    """What an overlay shows on one node or flow. `figure` is its main number, as text."""

    figure: str = ""
    notes: tuple[str, ...] = ()  # a line each, below the figure
    strength: float = 0.0  # from 0 to 1
    is_faint: bool = False  # for a flow that is only inferred
    is_less: bool = False  # for a figure that lies below the one that it is compared with

    def __setstate__(self, state: dict[str, object]) -> None:
        note = state.pop("note", "")  # a pickle of release 0.2 has a single one
        vars(self).update(state, **({"notes": (note,)} if note else {}))


@dataclass(frozen=True)
class Overlay:
    """With no marks, this is the plain notation."""

    nodes: Mapping[int, Mark] = field(default_factory=dict)
    flows: Mapping[int, Mark] = field(default_factory=dict)
    tints: tuple[str, str] = ("#ffffff", "#ffffff")  # of the weakest and the strongest task
    legend: str = ""

    def fill(self, mark: Mark) -> str:
        return blend(self.tints[0], _LESS if mark.is_less else self.tints[1], mark.strength)
