"""The models that users give: one of pm4py's BPMN objects, or the path of a BPMN file."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from pm4py_bonita.conformance.vocabulary import warn_if_unrelated, warn_of_unmatched
from pm4py_bonita.errors import OptionError
from pm4py_bonita.logs.variants import Variants
from pm4py_bonita.model.drawn.elements import Document
from pm4py_bonita.model.drawn.from_file import read_document
from pm4py_bonita.model.drawn.labels import as_given, matched_names
from pm4py_bonita.model.drawn.translation import translated
from pm4py_bonita.model.graph import FlowGraph, Kind, Node
from pm4py_bonita.model.process import Core, Process

if TYPE_CHECKING:
    from pm4py.objects.bpmn.obj import BPMN

    Model: TypeAlias = BPMN | str | os.PathLike[str]


def opened_model(model: Model | Document) -> BPMN | Document:
    """Read a path now, so that a bad file is refused before the log is worked on."""
    if isinstance(model, Document):
        return model
    if isinstance(model, str | os.PathLike):
        return read_document(Path(model).expanduser())
    from pm4py.objects.bpmn.obj import BPMN

    if not isinstance(model, BPMN):
        raise TypeError(
            f"The model must be a pm4py BPMN object or the path of a BPMN file, not "
            f"{type(model).__name__}. The log comes first and the model second. "
            "Use pm4py.convert_to_bpmn for another kind of model."
        )
    return model


def optional_model(model: Model | None, labels: object, pool: object) -> BPMN | Document | None:
    """For the calls that discover a model unless they are given one."""
    if model is None and (labels is not None or pool is not None):
        raise OptionError("labels and pool are for a given model. Pass one as model.")
    return None if model is None else opened_model(model)


def given_model(
    model: Model | Document,
    variants: Variants | None,
    labels: Mapping[str, str] | None = None,
    pool: str | None = None,
    *,
    doubts_names: bool = False,
) -> Process:
    """The model with its tasks named as the log names them.

    A miner leaves activities out on purpose, so names that do not match are doubted only in a
    file, unless `doubts_names`.
    """
    check_model_options(labels, pool)
    source = opened_model(model)
    events = Counter[str]() if variants is None else _events_per_activity(variants)
    if isinstance(source, Document):
        process = translated(source, events, labels or {}, pool)
    else:
        process = _of_object(source, events, labels or {}, pool)
    is_related = events and not warn_if_unrelated(process.graph, events)
    if is_related and (doubts_names or isinstance(source, Document)):
        warn_of_unmatched(process.graph, events)
    return process


def check_model_options(labels: object, pool: object) -> None:
    pairs = labels.items() if isinstance(labels, Mapping) else () if labels is None else [[None]]
    if not all(isinstance(name, str) for pair in pairs for name in pair):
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
    from pm4py_bonita.model.drawn.from_object import document_of, plain_process

    if pool is None and (process := plain_process(model)):
        graph = _renamed(process.graph, events, labels)
        return replace(process, graph=graph, core=Core(graph))
    return translated(document_of(model), events, labels, pool)


def _renamed(graph: FlowGraph, events: Mapping[str, int], labels: Mapping[str, str]) -> FlowGraph:
    names = sorted({node.label for node in graph.nodes if node.kind is Kind.TASK})
    new = matched_names(names, events, as_given(names, events, labels))
    nodes = (Node(n.kind, new.get(n.label, n.label)) if n.label else n for n in graph.nodes)
    return replace(graph, nodes=tuple(nodes))
