"""What a picture shows on top of the notation: figures, and how strongly to draw each part."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Mark:
    figure: str = ""
    notes: tuple[str, ...] = ()  # a line each, below the figure
    strength: float = 0.0  # from 0 to 1
    is_faint: bool = False  # for a flow that is only inferred


@dataclass(frozen=True)
class Overlay:
    """With no marks, this is the plain notation."""

    nodes: Mapping[int, Mark] = field(default_factory=dict)
    flows: Mapping[int, Mark] = field(default_factory=dict)
    tints: tuple[str, str] = ("#ffffff", "#ffffff")  # of the weakest and the strongest task
    legend: str = ""
