"""All the measures of one model on one log."""

from __future__ import annotations

from dataclasses import dataclass

from pm4py_bonita.conformance.accuracy import Accuracy, by_alignments
from pm4py_bonita.conformance.aligned_log import Advance, AlignedLog
from pm4py_bonita.conformance.complexity import as_counted, control_flow_complexity, structuredness
from pm4py_bonita.errors import OptionError
from pm4py_bonita.model.process import Process

METHODS = ("alignments", "token_replay")


@dataclass(frozen=True)
class Evaluation:
    """The quality of a model. Every float lies from 0 to 1, and higher is better.

    Alignments need a sound BPMN, or a net that can finish. Else the first five figures are NaN.

    :ivar fitness: how much of a case the model can replay.
    :ivar fitting_cases: the share of cases that it replays exactly.
    :ivar precision: how much of what the model allows is seen in the log.
    :ivar f_score: the harmonic mean of fitness and precision.
    :ivar generalization: high when every part of the model is used often.
    :ivar size: the number of nodes.
    :ivar cfc: control-flow complexity: the ways in which the splits can go.
    :ivar structuredness: the share of nodes in well-structured fragments.
    :ivar sound: whether every case can finish cleanly, and every task can happen.
    :ivar flaw: why the model is not sound, or None.
    """

    fitness: float
    fitting_cases: float
    precision: float
    f_score: float
    generalization: float
    size: int
    cfc: int
    structuredness: float
    sound: bool
    flaw: str | None


def check_method(method: object) -> None:
    if method not in METHODS:
        raise OptionError(f"Unknown method {method!r}. Use 'alignments' or 'token_replay'.")


def measure(aligned: AlignedLog, advance: Advance = lambda traces: None) -> Evaluation:
    return evaluation_of(aligned.process, by_alignments(aligned, advance))


def evaluation_of(process: Process, accuracy: Accuracy) -> Evaluation:
    """Add the measures that need no log."""
    drawn, reason = as_counted(process), process.flaw
    return Evaluation(
        **vars(accuracy),
        f_score=accuracy.f_score,
        size=len(drawn.nodes),
        cfc=control_flow_complexity(drawn),
        structuredness=structuredness(drawn),
        sound=reason is None,
        flaw=reason,
    )
