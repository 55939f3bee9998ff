"""The graph at each stage of the algorithm, as in the paper: red is what the stage finds."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import graphviz

from pm4py_bonita.drawing.text import wrapped
from pm4py_bonita.errors import OptionError
from pm4py_bonita.mining.reasons import Reasons, Step

STAGES = ("directly_follows", "filtered", "acyclic")

_RED, _GREY, _INK = "#c62828", "#566173", "#1f2937"
_FONT = {"fontname": "Arial", "fontsize": "11"}
_LABEL_WIDTH = 130


def draw_stage(reasons: Reasons, stage: str) -> graphviz.Digraph:
    """Building the graph needs no `dot` program; rendering it does."""
    if stage == "directly_follows":
        title = "Directly-follows graph. Parallel pairs are red."
        return _graph(title, reasons.directly_follows, pairs=reasons.parallel_pairs)
    if stage == "filtered":
        title = "Filtered graph. Looping edges are red."
        return _graph(title, reasons.filtered, looping=reasons.looping_edges)
    if stage == "acyclic":
        return _graph("Acyclic graph: the filtered graph less its looping edges.", reasons.acyclic)
    raise OptionError(f"Unknown stage {stage!r}. Use one of {', '.join(map(repr, STAGES))}.")


def _graph(
    title: str,
    steps: Mapping[Step, int],
    pairs: Collection[tuple[str, str]] = (),
    looping: Collection[Step] = (),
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
    activities = sorted({name for ends in (*steps, *pairs) for name in ends if name is not None})
    ids = {activity: f"activity_{index}" for index, activity in enumerate(activities)}
    event = {"label": "", "shape": "circle", "width": "0.3", "style": "filled"}
    graph.node("start", fillcolor="#e6f5ea", color="#2b7a43", **event)
    for activity, id_ in ids.items():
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
    """Graphviz reads backslashes, entities and angle brackets in a label, so all are disarmed."""
    lines = (
        graphviz.escape(line.replace("&", "&amp;")) for line in wrapped(activity, _LABEL_WIDTH)
    )
    label: str = graphviz.nohtml("\\n".join(lines))
    return label
