"""The models that users give, paired with the names of a log."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from pm4py_bonita.conformance.vocabulary import tasks_of, warn_if_unrelated, warn_of_unmatched
from pm4py_bonita.errors import OptionError, warn
from pm4py_bonita.logs.timeline import Timeline
from pm4py_bonita.logs.variants import Variants, with_only
from pm4py_bonita.mining.options import check_flag
from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.labels import as_given, matched_names
from pm4py_bonita.model.drawn.translation import translated
from pm4py_bonita.model.graph import FlowGraph, Node
from pm4py_bonita.model.nets.marked_net import MarkedNet
from pm4py_bonita.model.nets.translation import process_of_net
from pm4py_bonita.model.process import Core, Process
from pm4py_bonita.model.sources import opened_model
from pm4py_bonita.phrases import counted, listed

if TYPE_CHECKING:
    from pm4py.objects.bpmn.obj import BPMN

    from pm4py_bonita.model.sources import Model, Source

_Log = TypeVar("_Log", bound=Variants | Timeline)


def optional_model(
    model: Model | None, labels: object, pool: object, ignore_unmodelled: object
) -> Source | None:
    """For the calls that discover a model unless they are given one."""
    if model is None and (labels is not None or pool is not None or ignore_unmodelled):
        raise OptionError(
            "ignore_unmodelled, labels and pool are for a given model. Pass one as model."
        )
    return None if model is None else opened_model(model)


def given_model(
    model: Model | Source,
    variants: Variants | None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    *,
    doubts_names: bool | None = False,
) -> Process:
    """The model with its tasks named as the log names them.

    A miner leaves activities out on purpose, so names that do not match are doubted only in a
    file, unless `doubts_names`. With None they are never doubted.
    """
    check_model_options(labels, pool)
    source = opened_model(model)
    events = Counter[str]() if variants is None else _events_per_activity(variants)
    if isinstance(source, Document):
        process = translated(source, events, labels or {}, pool)
    elif isinstance(source, MarkedNet):
        process = _of_net(source, events, labels or {}, pool)
    else:
        process = _of_object(source, events, labels or {}, pool)
    is_related = events and not warn_if_unrelated(process.graph, events)
    if is_related and doubts_names is not None and (doubts_names or isinstance(source, Document)):
        warn_of_unmatched(process.graph, events)
    return process


def model_and_log(
    model: Model | Source,
    log: _Log,
    labels: Mapping[str, str] | None,
    pool: str | None,
    ignore_unmodelled: object,
    *,
    doubts_names: bool = False,
) -> tuple[Process, _Log]:
    """The `given_model`, and the part of the log that is to be held against it."""
    check_flag("ignore_unmodelled", ignore_unmodelled)
    variants = log.variants if isinstance(log, Timeline) else log
    if not ignore_unmodelled:
        return given_model(model, variants, labels, pool, doubts_names=doubts_names), log
    process = given_model(model, variants, labels, pool, doubts_names=None)
    events, tasks = _events_per_activity(variants), tasks_of(process.graph)
    if tasks.isdisjoint(events):
        raise OptionError("ignore_unmodelled leaves no event. Pair the names with labels.")
    if unknown := [name for name, _ in events.most_common() if name not in tasks]:
        left_out = counted(sum(map(events.__getitem__, unknown)), "event")
        warn(
            f"Left out {left_out} of {events.total():,}, which the model has no task for: "
            f"{listed(unknown, 10)}."
        )
    warn_of_unmatched(process.graph, {name: events[name] for name in tasks & events.keys()})
    part: Any = log.with_only(tasks) if isinstance(log, Timeline) else with_only(log, tasks)[0]
    return process, part


def check_model_options(labels: object, pool: object) -> None:
    if labels is not None and not (
        isinstance(labels, Mapping)
        and all(isinstance(name, str) for name in (*labels, *labels.values()))
    ):
        raise OptionError("labels must map names to names, as in {'Task': 'its activity'}.")
    if pool is not None and not isinstance(pool, str):
        raise OptionError(f"pool must be the name or the id of a pool, not {pool!r}.")


def _events_per_activity(variants: Variants) -> Counter[str]:
    events = [0] * len(variants.activities)
    for trace, count in zip(variants.traces, variants.counts, strict=True):
        for activity in trace:
            events[activity] += count
    return Counter(dict(zip(variants.activities, events, strict=True)))


def _of_object(
    model: BPMN, events: Mapping[str, int], labels: Mapping[str, str], pool: str | None
) -> Process:
    """A miner's model keeps its own graph, so its pictures are the same from any call."""
    from pm4py_bonita.model.drawn.reading.from_object import document_of, plain_process

    if pool is None and (process := plain_process(model)):
        graph = _renamed(process.graph, events, labels)
        return replace(process, graph=graph, core=Core(graph))
    return translated(document_of(model), events, labels, pool)


def _of_net(
    net: MarkedNet, events: Mapping[str, int], labels: Mapping[str, str], pool: str | None
) -> Process:
    if pool is not None:
        raise OptionError("A Petri net or a process tree has no pools. Leave out pool.")
    given = as_given(net.labels, events, labels)
    return process_of_net(net.renamed(matched_names(net.labels, events, given)))


def _renamed(graph: FlowGraph, events: Mapping[str, int], labels: Mapping[str, str]) -> FlowGraph:
    names = sorted(tasks_of(graph))
    new = matched_names(names, events, as_given(names, events, labels))
    nodes = (Node(n.kind, new.get(n.label, n.label)) if n.label else n for n in graph.nodes)
    return replace(graph, nodes=tuple(nodes))
