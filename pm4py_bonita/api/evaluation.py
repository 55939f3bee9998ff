"""The calls that judge models: check the options, project the log, and measure."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from pm4py_bonita.api.compared_miners import further_miners, miners_for
from pm4py_bonita.api.models import model_and_log
from pm4py_bonita.api.running import checked_alignment, measured
from pm4py_bonita.conformance.accuracy import Accuracy
from pm4py_bonita.conformance.comparison import Miner, compare_miners
from pm4py_bonita.conformance.measures import Evaluation, check_method, evaluation_of
from pm4py_bonita.conformance.token_replay import by_token_replay
from pm4py_bonita.conformance.vocabulary import warn_of_ignored_activities
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.keys import KeyOptions, Keys, takes_keys
from pm4py_bonita.logs.projection import variants_of
from pm4py_bonita.model.sources import opened_model

if TYPE_CHECKING:
    from pm4py_bonita.model.sources import Model


@takes_keys(KeyOptions)
def evaluate(
    log: Any,
    model: Model,
    *,
    method: str = "alignments",
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    ignore_unmodelled: bool = False,
    **keys: Unpack[KeyOptions],
) -> Evaluation:
    """Measure how well a model fits a log, how hard it is to read, and whether it is sound.

    :param log: any log that `discover` takes.
    :param model: a pm4py BPMN, Petri net with its markings, or process tree from any miner, or
        the path of a BPMN or PNML file from any tool.
    :param method: `"alignments"` is exact, and needs a sound BPMN or a net that can finish.
        `"token_replay"` is pm4py's approximation, which the Bonita Miner paper reports.
    :param labels: as in `check_conformance`, and so are `pool` and `ignore_unmodelled`.

    >>> import pandas as pd, pm4py
    >>> log = pd.DataFrame({"case:concept:name": [1, 1, 2], "concept:name": ["a", "b", "a"]})
    >>> result = evaluate(log, pm4py.convert_to_bpmn(pm4py.parse_process_tree("->('a', 'b')")))
    >>> round(result.fitness, 3), result.fitting_cases, result.precision, result.sound
    (0.833, 0.5, 1.0, True)
    """
    check_method(method)
    source = opened_model(model)
    variants = variants_of(log, Keys(**keys))
    process, variants = model_and_log(source, variants, labels, pool, ignore_unmodelled)
    if method == "token_replay":
        warn_of_ignored_activities(process.graph, variants)
        return evaluation_of(process, by_token_replay(process, variants))
    if process.core is None:
        return evaluation_of(process, Accuracy())
    return measured(checked_alignment(process, variants))


@takes_keys(KeyOptions)
def compare(
    log: Any,
    *,
    miners: Mapping[str, Miner | Model] | None = None,
    method: str = "alignments",
    timeout: float | None = 60,
    **keys: Unpack[KeyOptions],
) -> pd.DataFrame:
    """Mine the log with both variants and pm4py's Split, Inductive and Heuristics Miner.

    The table has a row for each miner, with the measures of `evaluate`, the `seconds` that mining
    took, and a `problem` that says why figures are missing or the model is not sound.

    :param miners: further rows, by name. Each is a model that `evaluate` takes, or a function that
        gives one for a log. A lambda, or a function of your script or notebook, runs in this
        process, so `timeout` cannot stop it.
    :param method: as in `evaluate`.
    :param timeout: the seconds that each miner may take, and then the measuring of its model.
        None waits for ever.
    """
    check_method(method)
    check_timeout(timeout)
    further = further_miners(miners)
    variants = variants_of(log, Keys(**keys))
    return compare_miners(variants, miners_for(variants) | further, method, timeout)


def check_timeout(timeout: object) -> None:
    if timeout is not None and (
        isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) > 0
    ):
        raise OptionError(f"timeout must be a number of seconds above 0, not {timeout!r}.")
