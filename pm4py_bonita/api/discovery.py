"""The discovery calls: check the options, project the log, mine, and hand over pm4py objects.

This module is loaded while pm4py itself may still be loading (see `plugin.py`), so everything
that needs pm4py or pandas is imported inside the calls.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from pm4py_bonita.logs.keys import KeyOptions, Keys, takes_keys

if TYPE_CHECKING:
    from pm4py.objects.bpmn.obj import BPMN
    from pm4py.objects.petri_net.obj import Marking, PetriNet

    from pm4py_bonita.explanation import Explanation


@takes_keys(KeyOptions)
def discover_bpmn_bonita(
    log: Any,
    *,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    duplicate_tasks: bool = True,
    coverage: float | None = None,
    keep: Iterable[str] | None = None,
    **keys: Unpack[KeyOptions],
) -> BPMN:
    """Discover a sound BPMN model. The same log always gives the same model, ids included.

    :param log: a pandas DataFrame, an EventLog, an EventStream, a Polars DataFrame or LazyFrame,
        or a PySpark DataFrame. It is never changed.
    :param variant: `"tuned"` decides by evidence and copes with noise; `"classic"` is the
        algorithm of the Bonita Miner paper.
    :param noise_threshold: with `x`, the model's alignment fitness on the log is at least `1 - x`,
        so with 0 every case fits. `None` finds the balance by itself. Not for `"classic"`.
    :param duplicate_tasks: whether an activity that stands at several places may have a task at
        each. `False` keeps one task for each activity, as `"classic"` always does.
    :param coverage: with `0.8`, the simplest model that is found in which at least 80% of the cases
        fit exactly. Below the default model's own share, its guarantees about rules and activities
        give way, and `explain` says which. Not with `noise_threshold`, nor for `"classic"`.
    :param keep: activities that get a task however rare they are. The commonest cases that have
        them then fit. Not for `"classic"`.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"case:concept:name": [1, 1, 2, 2], "concept:name": list("abba")})
    >>> log["time:timestamp"] = pd.date_range("2024-01-01", periods=4)
    >>> sorted(node.get_id().split("_")[0] for node in discover_bpmn_bonita(log).get_nodes())
    ['end', 'parallel', 'parallel', 'start', 'task', 'task']
    """
    from pm4py_bonita.api.running import mine_log
    from pm4py_bonita.mining.options import checked_options
    from pm4py_bonita.model.convert import to_bpmn

    options = checked_options(variant, noise_threshold, duplicate_tasks, coverage, keep)
    mined = mine_log(log, options, Keys(**keys))
    return to_bpmn(mined.graph)


discover = discover_bpmn_bonita


@takes_keys(KeyOptions)
def discover_petri_net_bonita(
    log: Any,
    *,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    duplicate_tasks: bool = True,
    coverage: float | None = None,
    keep: Iterable[str] | None = None,
    **keys: Unpack[KeyOptions],
) -> tuple[PetriNet, Marking, Marking]:
    """The model of `discover_bpmn_bonita` as a Petri net, with its initial and final marking.

    Where the model names a condition on a flow, such as "if Express was chosen", this net also
    enforces it. The net that `pm4py.convert_to_petri_net` makes of the model does not.
    """
    import pm4py

    from pm4py_bonita.api.running import mine_log
    from pm4py_bonita.mining.options import checked_options
    from pm4py_bonita.model.convert import to_bpmn, to_petri_net
    from pm4py_bonita.model.guards.nets import guarded_net

    options = checked_options(variant, noise_threshold, duplicate_tasks, coverage, keep)
    mined = mine_log(log, options, Keys(**keys))
    if mined.guards:
        return to_petri_net(guarded_net(mined.graph, mined.guards))
    net, initial, final = pm4py.convert_to_petri_net(to_bpmn(mined.graph))
    return net, initial, final


@takes_keys(KeyOptions)
def explain(
    log: Any,
    *,
    variant: str = "tuned",
    noise_threshold: float | None = None,
    duplicate_tasks: bool = True,
    coverage: float | None = None,
    keep: Iterable[str] | None = None,
    **keys: Unpack[KeyOptions],
) -> Explanation:
    """The model of `discover_bpmn_bonita`, with the reasons for it and what it leaves out."""
    from pm4py_bonita.api.outputs import discovered
    from pm4py_bonita.explanation import Explanation
    from pm4py_bonita.logs.projection import variants_of
    from pm4py_bonita.mining.options import checked_options
    from pm4py_bonita.model.convert import to_bpmn

    options = checked_options(variant, noise_threshold, duplicate_tasks, coverage, keep)
    outputs = discovered(variants_of(log, Keys(**keys)), options)
    return Explanation(**vars(outputs.reasons), model=to_bpmn(outputs.graph))
