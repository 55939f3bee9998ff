"""The calls that judge models: check the options, project the log, and measure."""

from __future__ import annotations

from numbers import Real
from typing import Any, Unpack

import pandas as pd
from pm4py.objects.bpmn.obj import BPMN

from pm4py_bonita.api.aligning import align_with_progress, warn_if_unrelated
from pm4py_bonita.api.compared_miners import miners_for
from pm4py_bonita.conformance.accuracy import Accuracy
from pm4py_bonita.conformance.comparison import compare_miners
from pm4py_bonita.conformance.measures import Evaluation, check_method, evaluation_of, measure
from pm4py_bonita.conformance.token_replay import by_token_replay
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.key_signatures import takes_keys
from pm4py_bonita.logs.keys import KeyOptions, Keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.model.convert import from_bpmn
from pm4py_bonita.model.soundness import flaw


@takes_keys(KeyOptions)
def evaluate(
    log: Any,
    model: BPMN,
    *,
    method: str = "alignments",
    **keys: Unpack[KeyOptions],
) -> Evaluation:
    """Measure how well a model fits a log, how hard it is to read, and whether it is sound.

    :param log: any log that `discover` takes.
    :param model: any pm4py BPMN of tasks and exclusive or parallel gateways, from any miner.
    :param method: `"alignments"` is exact, and needs a sound model. `"token_replay"` is pm4py's
        approximation, which the Bonita Miner paper reports.

    >>> import pandas as pd, pm4py
    >>> log = pd.DataFrame({"case:concept:name": [1, 1, 2], "concept:name": ["a", "b", "a"]})
    >>> result = evaluate(log, pm4py.convert_to_bpmn(pm4py.parse_process_tree("->('a', 'b')")))
    >>> round(result.fitness, 3), result.fitting_cases, result.precision, result.sound
    (0.833, 0.5, 1.0, True)
    """
    check_method(method)
    if isinstance(log, BPMN):
        raise TypeError("The log comes first and the model second: evaluate(log, model).")
    graph = from_bpmn(model)
    variants = variants_of(log, Keys(**keys))
    warn_if_unrelated(graph, variants)
    if method == "token_replay":
        return evaluation_of(graph, by_token_replay(model, variants))
    if flaw(graph):
        return evaluation_of(graph, Accuracy())
    return measure(align_with_progress(graph, variants))


@takes_keys(KeyOptions)
def compare(
    log: Any,
    *,
    method: str = "alignments",
    timeout: float | None = 60,
    **keys: Unpack[KeyOptions],
) -> pd.DataFrame:
    """Mine the log with both variants and pm4py's Split, Inductive and Heuristics Miner.

    The table has a row for each miner, with the measures of `evaluate`, the `seconds` that mining
    took, and a `problem` that says why figures are missing or the model is not sound.

    :param method: as in `evaluate`.
    :param timeout: the seconds that each miner may take, and then the measuring of its model.
        None waits for ever.
    """
    check_method(method)
    check_timeout(timeout)
    variants = variants_of(log, Keys(**keys))
    return compare_miners(variants, miners_for(variants), method, timeout)


def check_timeout(timeout: object) -> None:
    if timeout is not None and (
        isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) > 0
    ):
        raise OptionError(f"timeout must be a number of seconds above 0, not {timeout!r}.")
