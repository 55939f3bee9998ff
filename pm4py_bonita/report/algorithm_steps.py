"""Draws the graph at each stage of the miner with Graphviz. Red is what the stage finds."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import graphviz

from pm4py_bonita.drawing.text import wrapped
from pm4py_bonita.errors import OptionError
from pm4py_bonita.mining.reasons import Reasons, Step, Task

STAGES = ("directly_follows", "filtered", "acyclic")

_RED, _GREY, _INK = "#c62828", "#566173", "#1f2937"
_FONT = {"fontname": "Arial", "fontsize": "11"}
_LABEL_WIDTH = 130

_Ends = tuple[Task | None, Task | None]


def draw_stage(reasons: Reasons, stage: str) -> graphviz.Digraph:
    """Building the graph needs no `dot` program; rendering it does."""
    if stage == "directly_follows":
        title = "Directly-follows graph. Parallel pairs are red."
        pairs = [((a, 1), (b, 1)) for a, b in reasons.parallel_pairs]
        return _graph(title, _on_one_task_each(reasons.directly_follows), pairs=pairs)
    if reasons.task_steps:
        steps = {(step.source, step.target): step.count for step in reasons.task_steps}
        looping = {(step.source, step.target) for step in reasons.task_steps if step.leads_back}
    else:
        steps = _on_one_task_each(reasons.filtered)
        looping = set(_on_one_task_each(reasons.looping_edges))
    if stage == "filtered":
        return _graph("Filtered graph. Looping edges are red.", steps, looping=looping)
    if stage == "acyclic":
        acyclic = {ends: times for ends, times in steps.items() if ends not in looping}
        return _graph("Acyclic graph: the filtered graph less its looping edges.", acyclic)
    raise OptionError(f"Unknown stage {stage!r}. Use one of {', '.join(map(repr, STAGES))}.")


def _on_one_task_each(steps: Mapping[Step, int]) -> dict[_Ends, int]:
    return {
        (None if a is None else (a, 1), None if b is None else (b, 1)): times
        for (a, b), times in steps.items()
    }


def _graph(
    title: str,
    steps: Mapping[_Ends, int],
    pairs: Collection[tuple[Task, Task]] = (),
    looping: Collection[_Ends] = (),
) -> graphviz.Digraph:
    graph = graphviz.Digraph(
        graph_attr={
            "rankdir": "LR",
            "label": title,
            "fontcolor": _GREY,
            "nodesep": "0.45",
            **_FONT,
        },
        node_attr={"shape": "box", "style": "rounded,filled", "fillcolor": "#f3f7fc", **_FONT},
        edge_attr={"color": _GREY, "fontcolor": _GREY, "arrowsize": "0.7", **_FONT},
    )
    tasks = sorted({task for ends in (*steps, *pairs) for task in ends if task is not None})
    ids = {task: f"activity_{index}" for index, task in enumerate(tasks)}
    event = {"label": "", "shape": "circle", "width": "0.3", "style": "filled"}
    graph.node("start", fillcolor="#e6f5ea", color="#2b7a43", **event)
    for (activity, _), id_ in ids.items():
        graph.node(id_, _label(activity), color=_INK, fontcolor=_INK)
    graph.node("end", fillcolor="#fdecea", color="#a8322a", penwidth="3", **event)

    red = {"color": _RED, "fontcolor": _RED, "style": "dashed"}  # dashed for the colour-blind
    paired = {ends for a, b in pairs for ends in ((a, b), (b, a))}
    most = max(steps.values(), default=0) or 1
    for (source, target), times in steps.items():
        if (source, target) not in paired:
            graph.edge(
                "start" if source is None else ids[source],
                "end" if target is None else ids[target],
                f" {times:,} ",
                penwidth=f"{0.8 + 1.8 * times / most:.1f}",
                **(red if (source, target) in looping else {}),
            )
    for a, b in pairs:
        label = f" {steps.get((a, b), 0):,} / {steps.get((b, a), 0):,} "
        graph.edge(ids[a], ids[b], label, dir="both", constraint="false", **red)
    return graph


def _label(activity: str) -> str:
    """Graphviz reads backslashes, entities and angle brackets in a label, so all are escaped."""
    lines = (
        graphviz.escape(line.replace("&", "&amp;")) for line in wrapped(activity, _LABEL_WIDTH)
    )
    label: str = graphviz.nohtml("\\n".join(lines))
    return label
